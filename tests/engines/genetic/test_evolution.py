from random import Random

import numpy as np
import photos
import pytest
from camouflage import strangeness

from texloom.engines.errors import TexloomError
from texloom.engines.genetic import measures
from texloom.engines.genetic.breeding import Breeder
from texloom.engines.genetic.choosing import next_grid
from texloom.engines.genetic.evolution import generations
from texloom.engines.genetic.game.camouflage import Population
from texloom.engines.genetic.game.predator import Predator
from texloom.engines.genetic.goals import GOALS, MEASURES, colours_of, weights_of
from texloom.engines.genetic.language.notation import parse, to_line
from texloom.engines.genetic.language.operators import size_of, walk
from texloom.engines.genetic.settings import BreedSettings, EvolveSettings
from texloom.engines.genetic.survey import Survey

ROWS, COLUMNS = np.mgrid[:300, :300] / 300
HISS = np.random.default_rng(0).random((300, 300))
RED, GREEN, BLUE, YELLOW, GREY = (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (0.5, 0.5, 0.5)


def bands(*colours):
    return np.array(colours)[(COLUMNS * len(colours)).astype(int)]


def seen(values):
    values = np.atleast_3d(values * np.ones((300, 300))) if np.ndim(values) < 3 else values
    return Survey.of_picture(np.broadcast_to(values, (300, 300, 3)).astype(np.float32))


# For each measure, a picture that meets it and one that does not.
CASES = {
    "saturated": (bands(RED, BLUE), HISS),
    "full-range": (ROWS, 0.4 + ROWS / 5),
    "variable": (HISS, ROWS),
    "shaped": (0.5 + 0.5 * np.sin(40 * COLUMNS) * np.sin(40 * ROWS), HISS),
    "grey-or-vivid": (bands(GREY, RED), bands((0.7, 0.5, 0.5))),
    "accent-share": (bands(RED, *[GREY] * 19), bands(RED, GREY)),
    "accent-variety": (bands(RED, GREEN, BLUE), bands(RED, GREY)),
    "dark": (0.2, 0.6),
    "midrange": (0.5, 0.9),
    "bright": (0.8, 0.4),
    "busy-above": (HISS * (ROWS < 0.25), HISS * (ROWS > 0.25)),
    "calm-below": (HISS * (ROWS < 0.75), HISS * (ROWS > 0.75)),
    "varied-below": (COLUMNS, COLUMNS * (ROWS < 0.75)),
    "three-hues": (bands(RED, RED, RED, GREEN, BLUE), bands(RED, GREEN)),
    "no-other-hues": (
        bands(RED, GREEN, BLUE),
        bands(RED, GREEN, BLUE, YELLOW, (0, 1, 1), (1, 0, 1)),
    ),
    "triplet": (bands(RED, RED, GREEN, BLUE), bands(RED, RED, YELLOW, BLUE)),
    "palette": (bands(RED, GREY), bands(RED)),
    "photo": (np.roll(HISS, 9, 0)[:, :1], np.roll(HISS, 9, 0)[:1]),
}


@pytest.mark.parametrize("name", MEASURES)
def test_a_measure_tells_what_meets_it_from_what_does_not(name):
    photo = np.broadcast_to(HISS[:, :1, None], (300, 300, 3)).astype(np.float32)
    fitness = measures.Fitness({name: 1}, [RED, GREY], photo)
    good, bad = (fitness.scores(seen(one))[name] for one in CASES[name])
    assert good > 0.7 and bad < 0.35


def test_goals_are_weighed_and_combined():
    weights = weights_of("Colourful=2 + busy_top, variable=0, dark = 0.5")
    assert (weights["saturated"], weights["shaped"], weights["dark"]) == (2, 2.7, 0.5)
    assert "variable" not in weights and "calm-below" in weights
    assert colours_of("#f00, 0000ff") == [RED, BLUE]
    for goal, message in ("colorfull", "mean colorful"), ("dark=nan", "0 to 1000"), ("", "nothing"):
        with pytest.raises(TexloomError, match=message):
            weights_of(goal)
    with pytest.raises(TexloomError, match="needs a photo"):
        measures.Fitness(weights_of("photo"))


def test_children_keep_their_types_and_the_size_limit():
    breeder, rng = Breeder(Random(0), 12), Random(1)
    programs = [breeder.founder() for _ in range(20)]
    for _ in range(600):
        programs.append(breeder.child(rng.choice(programs), rng.choice(programs), rng.random()))
    assert all(parse(to_line(one)) == one and size_of(one) <= 12 for one in programs)
    assert len(set(programs)) > 550


def test_evolution_never_loses_its_best_beats_chance_and_follows_its_seed(monkeypatch):
    def run(population, count):
        settings = EvolveSettings(population=population, generations=count, limit=16)
        return list(generations(measures.Fitness(GOALS["gray-accent"]), settings))

    bests = run(40, 13)
    scores = [one.fitness for one in bests]
    assert scores == sorted(scores) and scores[-1] > run(40 * 13, 1)[0].fitness
    monkeypatch.setenv("TEXLOOM_THREADS", "1")
    assert run(40, 3) == bests[:3]


def test_a_grid_keeps_the_favourites_and_takes_after_them():
    first = next_grid([], BreedSettings())
    second = next_grid(first[:1], BreedSettings(change=0.2))
    assert second[0] == first[0] and len(set(second)) == len(set(first)) == 12
    names = {call.name for call in walk(first[0])}
    assert all(names & {call.name for call in walk(one)} for one in second)


def test_only_the_eaten_are_replaced_and_a_saved_game_goes_on_alike():
    population = Population.founded(3)
    assert [len(deme) for deme in population.demes] == [30] * 4
    for _ in range(40):
        copy, cohort = Population.from_text(population.to_text()), population.cohort()
        for one in (population, copy):
            one.end_round({0, 2, 4, 6, 8})
        alive = {id(one) for one in population.veterans()}
        assert [id(one) in alive for one in cohort] == [False, True] * 5 and copy == population
    spots = np.array(population.spots((240, 240), 48))
    gaps = np.hypot(*(spots[:, None] - spots).T) + 99 * np.eye(10)
    assert gaps.min() > 48 and spots.min() >= 0 and spots.max() <= 192


@pytest.mark.slow
def test_hunted_prey_grow_harder_to_see():
    predator = Predator(np.repeat(photos.load("gravel"), 3, axis=2), 0.14)
    population = Population.founded(0)
    before = strangeness(population, predator.ground)
    list(predator.hunt(population, 100))
    assert strangeness(population, predator.ground) < 0.7 * before
