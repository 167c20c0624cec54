"""The prey of the camouflage game: a steady-state population, in which one lives until eaten."""

import json
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from random import Random

from ..breeding import Breeder
from ..language.notation import parse, to_line
from ..language.vocabulary import Call
from ..stored import read_stored

FORMAT = 1
DEMES, DEME, COHORT, EATEN = 4, 30, 10, 5

_LIMIT = 24
_MIGRATION = 0.1  # the chance in a round that a survivor changes places with one of the next deme


@dataclass
class Prey:
    program: Call
    escapes: int = 0


@dataclass
class Population:
    """Its RNG is seeded by the seed and the round, so a saved game goes on as it would have."""

    demes: list[list[Prey]]
    seed: int
    rounds: int = 0

    @classmethod
    def founded(cls, seed: int) -> "Population":
        breeder = Breeder(Random(seed), _LIMIT)
        return cls([[Prey(breeder.founder()) for _ in range(DEME)] for _ in range(DEMES)], seed)

    @classmethod
    def from_text(cls, text: str | bytes) -> "Population":
        with read_stored(text, "The population", FORMAT) as stored:
            demes = [[Prey(parse(line), int(n)) for line, n in deme] for deme in stored["demes"]]
            if [len(deme) for deme in demes] != [DEME] * DEMES:
                raise ValueError
            return cls(demes, int(stored["seed"]), int(stored["rounds"]))

    def to_text(self) -> str:
        demes = [[(to_line(one.program), one.escapes) for one in deme] for deme in self.demes]
        stored = {"format": FORMAT, "seed": self.seed, "rounds": self.rounds, "demes": demes}
        return json.dumps(stored)

    def cohort(self) -> list[Prey]:
        """This round's."""
        return [self._deme[place] for place in self._places()]

    def spots(self, shape: tuple[int, int], side: int) -> list[tuple[int, int]]:
        """For each of the cohort, the top left of its square on the board. No two touch."""
        rng, spots, gap = self._rng("spots"), list[tuple[int, int]](), 1.25 * side
        while len(spots) < COHORT:
            spot = rng.randint(0, shape[0] - side), rng.randint(0, shape[1] - side)
            if all(math.dist(spot, other) > gap for other in spots):
                spots.append(spot)
            gap *= 0.9995  # so that it ends on any board
        return spots

    def end_round(self, eaten: Collection[int]) -> None:
        """Those of the cohort that were eaten give way to children of those that were not."""
        rng, deme, places = self._rng("breeding"), self._deme, self._places()
        breeder = Breeder(rng, _LIMIT)
        living = [place for number, place in enumerate(places) if number not in eaten]
        for place in living:
            deme[place].escapes += 1
        for number in sorted(eaten):
            mother, father = (deme[place].program for place in rng.sample(living, 2))
            deme[places[number]] = Prey(breeder.child(mother, father))
        if rng.random() < _MIGRATION:
            other = self.demes[(self.rounds + 1) % DEMES]
            here, there = rng.choice(living), rng.randrange(DEME)
            deme[here], other[there] = other[there], deme[here]
        self.rounds += 1

    def veterans(self) -> Sequence[Prey]:
        """All, with those first that have escaped most often."""
        return sorted((one for deme in self.demes for one in deme), key=lambda one: -one.escapes)

    @property
    def _deme(self) -> list[Prey]:
        return self.demes[self.rounds % DEMES]

    def _places(self) -> list[int]:
        return self._rng("cohort").sample(range(DEME), COHORT)

    def _rng(self, purpose: str) -> Random:
        return Random(f"{self.seed} {self.rounds} {purpose}")
