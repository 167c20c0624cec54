"""The shortlist for a slot: the patches that fit best, once reuse and chance have had their say."""

from dataclasses import dataclass

import numpy as np

from ..chance import uniform, uniforms
from ..filters import box_sums
from .canvas import Canvas, Slot, Window
from .cut import Flags
from .layout import Shape
from .search import Positions, Scores, Search, Target, lowest
from .variety import Variety

_NEAR_BEST = 0.15  # a match within this share of the best may be chosen instead
_MOST_POSITIONS = 200  # a side; in a larger photo, each slot searches one block
_SPACING = 2  # coarse pixels between two entries of a shortlist


@dataclass(frozen=True)
class Effort:
    cells: int  # a patch is at least this many pixels across where the search begins
    followed: int  # matches followed from there
    listed: int  # matches that reach the shortlist


QUICK = Effort(cells=12, followed=12, listed=2)
THOROUGH = Effort(cells=16, followed=48, listed=10)


class Matcher:
    def __init__(
        self, guide: Flags, canvas: Canvas, patch: Shape, effort: Effort, seed: int
    ) -> None:
        self._effort, self._seed = effort, seed
        self._last = np.subtract(guide.shape[1:], patch)  # the last position that fits
        self._level = max(0, (min(patch) // effort.cells).bit_length() - 1)
        self._search = Search(guide, self._level)
        scale, planes = 1 << self._level, self._search.planes
        self.variety = Variety(planes, patch, scale, canvas.shape, bool(canvas.known.any()))

        cells = (-(-patch[0] // scale), -(-patch[1] // scale))
        area = cells[0] * cells[1]
        spreads = [box_sums(p * p, cells) / area - (box_sums(p, cells) / area) ** 2 for p in planes]
        self._variance = np.sum(spreads, axis=0).astype(np.float32)

    def shortlist(self, slot: Slot, window: Window) -> tuple[Positions, Scores]:
        """Positions in the photo, best first, and the factor that each one's error must bear."""
        target = Target(window, self._level)
        positions, weights = self._coarse_matches(slot, target)
        for level in reversed(range(max(self._level, 1))):
            positions = np.minimum(positions << min(self._level, 1), self._last >> level)
            errors = self._search.climb(target, level, positions)
            count = max(self._effort.listed, len(positions) // 2 if level else 0)
            best = np.argsort((errors + 1) * weights, kind="stable")[:count]
            positions, weights = positions[best], weights[best]
        return positions, weights

    def _coarse_matches(self, slot: Slot, target: Target) -> tuple[Positions, Scores]:
        rows, columns = self._block(slot, 0), self._block(slot, 1)
        weights = self.variety.penalty(slot, rows, columns)
        variance, known = target.variance()
        if known:
            # Plain error favours bland patches, and a texture built from them goes soft.
            weights /= self._variance[rows, columns] + np.float32(variance + 1)
            scores = (self._search.all_errors(target, rows, columns) + known) * weights
            positions = lowest(scores, self._effort.followed, _SPACING)
        else:
            plain = np.argwhere(weights <= 1.1 * weights.min())
            positions = plain[[int(uniform(self._seed, "first") * len(plain))]]
        luck = uniforms(len(positions), self._seed, slot.y, slot.x)
        factors = weights[positions[:, 0], positions[:, 1]] * (1 + _NEAR_BEST * luck)
        return positions + np.array([rows.start, columns.start]), factors

    def _block(self, slot: Slot, axis: int) -> slice:
        count = self._variance.shape[axis]
        if count <= _MOST_POSITIONS:
            return slice(0, count)
        luck = uniform(self._seed, slot.y, slot.x, "block", axis)
        start = int(luck * (count - _MOST_POSITIONS + 1))
        return slice(start, start + _MOST_POSITIONS)
