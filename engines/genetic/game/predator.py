"""A predator that needs no player. It eats what differs most from its surroundings.

As early vision does, it compares colours, and the strength of edges by size and direction. It
also sees a disc's outline.
"""

from collections.abc import Iterator

import numpy as np

from ...compute.jit import parallel_map
from ...imaging.colour import to_lab
from ...imaging.filters import resize
from ...maps import Pixels
from ..breeding import DRAFT_TAPS
from ..language.vocabulary import Call
from ..rendering import thumbnail
from .board import board_of, disc, with_prey
from .camouflage import EATEN, Population

SIDE = 64  # pixels across a prey

_QUANTILES = np.linspace(0.04, 0.96, 9)
_REACHES = (1, 2, 5, 11)  # of an edge, in pixels
_REMEMBERED = 1000


class Predator:
    def __init__(self, photo: Pixels, prey_size: float) -> None:
        crop, shape = board_of((photo.shape[0], photo.shape[1]), prey_size, SIDE)
        self.ground = resize(photo[crop], shape).clip(0, 1)
        self._lab = to_lab(self.ground).astype(np.float32)
        cover = disc(SIDE)[..., 0]
        self._inside = np.flatnonzero(cover == 1)[::2]
        self._rim = (cover > 0) & (np.pad(disc(SIDE - 6)[..., 0], 3) == 0)
        self._picks = (_QUANTILES * len(self._inside)).astype(int)
        self._known: dict[Call, tuple[Pixels, Pixels, Pixels]] = {}

    def hunt(self, population: Population, rounds: int) -> Iterator[float]:
        """After each round, how much its cohort stood out."""
        for _ in range(rounds):
            programs = [one.program for one in population.cohort()]
            self._learn(programs)
            spots = population.spots((len(self.ground), self.ground.shape[1]), SIDE)
            scores = [self._saliency(*pair) for pair in zip(programs, spots, strict=True)]
            population.end_round(np.argsort(scores, kind="stable")[-EATEN:].tolist())
            yield float(np.mean(scores))

    def view(self, population: Population) -> Pixels:
        """The next round's board."""
        programs = [one.program for one in population.cohort()]
        self._learn(programs)
        spots = population.spots((len(self.ground), self.ground.shape[1]), SIDE)
        return with_prey(self.ground, [self._known[one][0] for one in programs], spots)

    def _learn(self, programs: list[Call]) -> None:
        def look(program: Call) -> tuple[Pixels, Pixels, Pixels]:
            pixels = thumbnail(program, SIDE, DRAFT_TAPS)
            lab = to_lab(pixels).astype(np.float32)
            return pixels, lab[self._rim], self._features(lab)

        if len(self._known) > _REMEMBERED:
            self._known.clear()
        new = [one for one in programs if one not in self._known]
        self._known.update(zip(new, parallel_map(look, new), strict=True))

    def _saliency(self, program: Call, spot: tuple[int, int]) -> float:
        _, rim, features = self._known[program]
        hidden = self._lab[spot[0] : spot[0] + SIDE, spot[1] : spot[1] + SIDE]
        outline = np.abs(rim.mean(axis=0) - hidden[self._rim].mean(axis=0)).mean()
        return float(np.abs(features - self._features(hidden)).sum() + outline / 40)

    def _features(self, lab: Pixels) -> Pixels:
        """Scaled so that a sum of differences of about 1 is plain to see."""
        colours = np.sort(lab.reshape(-1, 3)[self._inside], axis=0)[self._picks] / 160
        light, edges = np.ascontiguousarray(lab[..., 0]), []
        for n in _REACHES:
            for steps in (
                light[n:] - light[:-n],
                light[:, n:] - light[:, :-n],
                light[n:, n:] - light[:-n, :-n],
                light[n:, :-n] - light[:-n, n:],
            ):
                edges.append(np.abs(steps).sum() / steps.size)
        strengths = np.log(np.add(edges, 1)).reshape(len(_REACHES), -1)
        overall = strengths.mean(axis=1, keepdims=True)
        return np.concatenate([colours, overall / 2, (strengths - overall) / 2], axis=None)
