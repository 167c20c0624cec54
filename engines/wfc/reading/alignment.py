"""Registration: where the cells' borders lie in a picture, and which way up its tiles may be."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...imaging.filters import resize
from ...imaging.homography import UNIT_SQUARE, Points, from_unit_square
from ...imaging.warp import warp
from ...maps import Map, Pixels
from ..tileset import Grid, turned
from .likeness import Feature
from .pitch import Extent

_SCANNED, _SAMPLED = 20, 48  # cells


class Alignment:
    """One guess at the picture's extent. `score` is how far its best offset stands out."""

    def __init__(
        self, picture: Pixels, extent: Extent, templates: Pixels, feature: Feature
    ) -> None:
        self._extent, self._side, self.feature = extent, templates.shape[1], feature
        self.is_whole = extent[0] % 1 == extent[1] % 1 == 0
        self.shape = (math.ceil(extent[0] - 0.5), math.ceil(extent[1] - 0.5))
        size = np.rint(np.multiply(extent, self._side)).astype(int)
        self._picture = Map(resize(picture, (size[0], size[1])), depth="float")
        stack = templates.transpose(1, 2, 0, 3)
        undone = np.array([turned(stack, turn if turn > 3 else -turn % 4) for turn in range(8)])
        self._templates = feature(undone.transpose(0, 3, 1, 2, 4))
        scores = self._scan()
        best = scores.max(axis=2)
        phase = np.array(np.unravel_index(best.argmax(), best.shape))
        usual, by_turn = float(np.median(best)), scores[phase[0], phase[1]]
        self.score = (float(best.max()) - usual) / (1.0001 - usual)
        order = np.argsort(-by_turn.round(3), kind="stable")
        self.turns = [int(t) for t in order if by_turn[t] - usual >= 0.7 * (best.max() - usual)]
        phase = (phase + self._side // 2) % self._side - self._side // 2
        self._corners = UNIT_SQUARE * size[::-1] + phase[::-1]

    def refine(self, slanted: bool) -> None:
        """Coordinate ascent on the homography's corners, while the cells look more like tiles."""
        numbers = np.arange(4 * _SAMPLED)
        cells = np.stack(
            [numbers * step % 1 * n for step, n in zip((0.7549, 0.5698), self.shape, strict=True)]
        ).astype(int)
        contrast = self._cut(cells, self._corners).std(axis=(1, 2)).sum(axis=1)
        cells = cells[:, np.argsort(-contrast)[: 2 * _SAMPLED : 2]]
        templates = self._templates[self.turns[0]].T

        def likeness(corners: Points) -> float:
            return float((self.feature(self._cut(cells, corners)) @ templates).max(axis=1).mean())

        moves = [np.tile(move, (4, 1)) for move in np.eye(2)]
        if slanted or not self.is_whole:
            moves += [(UNIT_SQUARE - 0.5) * axes for axes in ((2, 0), (0, 2))]
        if slanted:
            moves += list(np.eye(8).reshape(8, 4, 2))
        best = likeness(self._corners)
        for step in (3, 2, 2, 1, 1, 1, 0.5, 0.5, 0.25) if slanted else (0.5, 0.5, 0.25, 0.125):
            for move in moves:
                for trial in (self._corners + step * move, self._corners - step * move):
                    if (score := likeness(trial)) > best + 1e-4:
                        best, self._corners = score, trial

    def cells(self) -> Pixels:
        """(rows, columns, side, side, 3)."""
        cut = self._cut(np.indices(self.shape).reshape(2, -1), self._corners)
        return cut.reshape(*self.shape, *cut.shape[1:])

    def _cut(self, cells: Grid, corners: Points) -> Pixels:
        side, matrix = self._side, from_unit_square(corners)
        inner = (np.indices((side, side)).reshape(2, -1) + 0.5) / side

        def places(numbers: Pixels, _: Pixels) -> tuple[Pixels, Pixels]:
            chosen = cells[:, numbers.astype(int)]
            v, u = ((chosen[axis] + inner[axis]) / self._extent[axis] for axis in (0, 1))
            x, y, w = (a * u + b * v + c for a, b, c in matrix)
            return y / w - 0.5, x / w - 0.5

        cut = warp(self._picture, (cells.shape[1], side * side), places, wraps=True).pixels
        return cut.reshape(-1, side, side, 3)

    def _scan(self) -> Pixels:
        """For each offset within a cell and each turn: how like tiles the middle cells are."""
        side, pixels = self._side, self._picture.pixels
        near = [range(max(n // 2 - 4, 0), min(n // 2 + 4, n)) for n in self.shape]
        span = np.arange(2 * side - 1)
        blocks = [
            pixels[
                np.ix_((row * side + span) % len(pixels), (column * side + span) % pixels.shape[1])
            ]
            for row in near[0]
            for column in near[1]
        ]
        blocks.sort(key=lambda block: -float(block.std(axis=(0, 1)).sum()))
        blocks = blocks[: 2 * (_SCANNED if self._templates.shape[1] < 200 else _SCANNED // 2) : 2]
        templates = self._templates.reshape(-1, self._templates.shape[2]).T
        scores = np.zeros((side, side, 8), np.float32)
        for block in blocks:
            windows = sliding_window_view(block, (side, side, 3))[:, :, 0]
            found = self.feature(windows).reshape(side * side, -1) @ templates
            scores += found.reshape(side, side, 8, -1).max(axis=3)
        return scores / len(blocks)
