"""The engine's entries."""

from functools import partial

import numpy as np

from ..compute.jit import parallel_map
from ..estimate.pipeline import missing_maps
from ..imaging.colour import as_shown
from ..io.encode import encode
from ..maps import Inputs, Map, Result, images_in
from ..progress import NOBODY, Progress, Watcher, part, silent
from ..roles import BASE_COLOR
from . import rendering
from .choosing import next_grid
from .evolution import generations
from .game.camouflage import Population
from .game.predator import Predator
from .goals import colours_of, weights_of
from .language.notation import parse, to_line, to_text
from .language.splitting import baked_parts
from .language.tracing import taps_for
from .language.vocabulary import Call
from .measures import Fitness
from .settings import (
    POPULATION,
    PROGRAMS,
    BreedSettings,
    EvolveSettings,
    HuntSettings,
    RenderSettings,
)
from .survey import Survey


def render(inputs: Inputs, settings: RenderSettings, progress: Progress = silent) -> Result:
    share = 0.7 if settings.estimate else 1
    pixels = rendering.render(parse(settings.program), settings, part(progress, 0, share))
    made = {BASE_COLOR: Map(pixels)}
    if settings.estimate:
        wraps = (settings.seamless, settings.seamless)
        made |= missing_maps(made, settings, wraps, part(progress, share, 1))
    return Result(made)


def bake_parts(inputs: Inputs, settings: RenderSettings, progress: Progress = silent) -> Result:
    """An EXR for each of the `baked_parts`, named by its place among them."""
    program = parse(settings.program)
    parts = baked_parts(program, taps_for(program))
    baked = rendering.render_parts(program, parts, settings, progress) if parts else []
    return Result(
        {}, files={str(n): encode(Map(one, depth="float")) for n, one in enumerate(baked)}
    )


def thumbnails(inputs: Inputs, settings: RenderSettings, progress: Progress = silent) -> Result:
    """One for each line of `PROGRAMS`, named by its place, and `settings.width` a side."""
    made = parallel_map(partial(rendering.thumbnail, side=settings.width), _programs(inputs))
    return Result({str(number): Map(one) for number, one in enumerate(made)})


def evolve(
    inputs: Inputs, settings: EvolveSettings, progress: Progress = silent, watcher: Watcher = NOBODY
) -> Result:
    """The input, if any, is a photo to resemble."""
    photo = next(map(as_shown, images_in(inputs).values()), None)
    fitness = Fitness(weights_of(settings.goal), colours_of(settings.palette), photo)
    progress(0, "Generation 1")
    for number, best in enumerate(generations(fitness, settings), 1):
        progress(number / settings.generations, f"Generation {number}, fitness {best.fitness:.2f}")
        watcher.show(partial(rendering.thumbnail, best.program, 128))
        if watcher.has_seen_enough():
            break
    scores = fitness.scores(Survey.of_program(best.program))
    listed = ", ".join(f"{name} {score:.2f}" for name, score in scores.items())
    note = f"Fitness {best.fitness:.2f} after {number} generations: {listed}"
    return Result({}, [note], files={PROGRAMS: f"{to_text(best.program)}\n".encode()})


def breed(inputs: Inputs, settings: BreedSettings, progress: Progress = silent) -> Result:
    grid = next_grid(_programs(inputs), settings)
    return Result({}, files={PROGRAMS: "\n".join(map(to_line, grid)).encode()})


def hunt(
    inputs: Inputs, settings: HuntSettings, progress: Progress = silent, watcher: Watcher = NOBODY
) -> Result:
    population = Population.from_text(inputs[POPULATION].as_bytes())
    predator, scores = Predator(as_shown(images_in(inputs)[BASE_COLOR]), settings.prey_size), []
    for score in predator.hunt(population, settings.rounds):
        scores.append(score)
        progress(len(scores) / settings.rounds, "Hunting")
        watcher.show(partial(predator.view, population))
        if watcher.has_seen_enough():
            break
    first, last = np.mean(scores[:8]), np.mean(scores[-8:])
    note = f"To the predator, prey stood out by {first:.1f} at first, and by {last:.1f} now"
    return Result({}, [note], files={POPULATION: population.to_text().encode()})


def _programs(inputs: Inputs) -> list[Call]:
    return [parse(line) for line in inputs[PROGRAMS].as_bytes().decode().splitlines()]
