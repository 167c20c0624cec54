"""Where a patch meets what is already there: the minimum-error cut, found coarse to fine.

This is the graph cut of Kwatra et al. (2003). An old seam leaves its cost as a scar, and covering
a scar is a gain, so a patch can mend the seams beneath it.
"""

from dataclasses import dataclass

import numpy as np

from ...compute.jit import kernel
from ...maps import Flags
from .maxflow import EMPTY, FREE, PINNED, Grid, minimum_cut

_COARSEST = 40  # cells across; finer levels only move the cut within a band
_LENGTH_COST = 2  # keeps a cut short where both sides agree
_MAX_COST = 4000  # four of these, one for each neighbour, fit a scar's 16 bits
_COST_UNIT = 8  # squared levels a channel: a smaller difference costs nothing
_CROWDED = 3  # cells from the overlap's end, within which a cut costs more


@dataclass(frozen=True)
class Cut:
    taken: Flags  # 1 where the patch replaces the canvas
    cost: Grid  # how much the two differ at each pixel


@dataclass(frozen=True)
class Draft:
    """A cut at the coarsest scale, which is enough to compare patches by."""

    energy: int  # of the new cut and the scars that stay
    taken: Flags
    costs: list[Grid]  # at each scale


class Cutter:
    """Cuts patches into one window of the canvas."""

    def __init__(self, pixels: Flags, state: Flags, gain: Grid) -> None:
        self._pixels = pixels
        self._states, self._gains = [state], [gain]
        while max(self._states[-1].shape) > _COARSEST and min(self._states[-1].shape) > 8:
            self._states.append(halve_state(self._states[-1]))
            self._gains.append(_halve_sum(self._gains[-1], 0))
        self._crowding = np.empty(self._states[-1].shape, np.int32)
        _crowding(self._states[-1], self._crowding)
        self._scarred = int(self._gains[-1].sum())

    def draft(self, patch: Flags) -> Draft:
        costs = [np.empty(self._states[0].shape, np.int32)]
        _difference(self._pixels, patch, self._states[0], costs[0])
        for _ in self._states[1:]:
            costs.append(_halve_sum(costs[-1], 1))
        crowded = costs[-1] * self._crowding >> 2
        taken, energy = minimum_cut(crowded, self._gains[-1], self._states[-1])
        return Draft(energy + self._scarred, taken, costs)

    def finish(self, draft: Draft) -> Cut:
        """Move a coarse cut to the best pixels near it."""
        taken, costs = draft.taken, draft.costs
        for level in reversed(range(len(costs) - 1)):
            band = np.empty_like(self._states[level])
            _band_around_cut(taken, self._states[level], band)
            taken, _ = minimum_cut(costs[level], self._gains[level], band)
        return Cut(taken, costs[0])


def halve_state(state: Flags) -> Flags:
    half = np.empty(((state.shape[0] + 1) // 2, (state.shape[1] + 1) // 2), np.uint8)
    _halve_state(state, half)
    return half


def _halve_sum(grid: Grid, shift: int) -> Grid:
    half = np.empty(((grid.shape[0] + 1) // 2, (grid.shape[1] + 1) // 2), np.int32)
    _sum_blocks(grid, shift, half)
    return half


@kernel
def _difference(old: Flags, new: Flags, state: Flags, cost: Grid) -> None:
    """`cost` (h, w): the zero-mean SSD over channels, since blending removes the mean difference.

    It runs from `_LENGTH_COST` to `_MAX_COST`. Empty pixels get the mean of the others.
    """
    channels = len(old)
    flags, squares = state.reshape(state.size), cost.reshape(cost.size)
    known = 0
    for i in range(len(flags)):
        known += flags[i] != EMPTY
        squares[i] = 0
    for c in range(channels):
        ours, theirs = new[c].reshape(state.size), old[c].reshape(state.size)
        total = 0
        for i in range(len(flags)):
            total += (np.int32(ours[i]) - np.int32(theirs[i])) * (flags[i] != EMPTY)
        mean = np.int32(round(total / max(known, 1)))
        for i in range(len(flags)):
            step = np.int32(np.int32(ours[i]) - np.int32(theirs[i]) - mean)
            squares[i] += np.int32(step * step)

    share, total = np.float32(1 / (_COST_UNIT * channels)), 0
    for i in range(len(flags)):
        squares[i] = min(_LENGTH_COST + int(np.float32(squares[i]) * share), _MAX_COST)
        total += squares[i] * (flags[i] != EMPTY)
    typical = total // max(known, 1)
    for i in range(len(flags)):
        squares[i] = typical if flags[i] == EMPTY else squares[i]


@kernel
def _crowding(state: Flags, factor: Grid) -> None:
    """A factor in quarters, 4 to 13, rising toward the overlap's end, where no tone can fade."""
    height, width = state.shape
    for y in range(height):
        for x in range(width):
            nearest = _CROWDED
            for v in range(max(y - _CROWDED + 1, 0), min(y + _CROWDED, height)):
                for u in range(max(x - _CROWDED + 1, 0), min(x + _CROWDED, width)):
                    if state[v, u] != FREE:
                        nearest = min(nearest, max(abs(v - y), abs(u - x)))
            factor[y, x] = 4 + (_CROWDED - nearest) ** 2


@kernel
def _sum_blocks(grid: Grid, shift: int, half: Grid) -> None:
    """The sum of each 2×2 block of (h, w), shifted right by `shift`. An odd edge is repeated."""
    height, width = grid.shape
    for y in range(half.shape[0]):
        upper, lower = grid[2 * y], grid[min(2 * y + 1, height - 1)]
        for x in range(width // 2):
            total = upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]
            half[y, x] = total >> shift
        if width % 2:
            half[y, width // 2] = 2 * (upper[width - 1] + lower[width - 1]) >> shift


@kernel
def _halve_state(state: Flags, half: Flags) -> None:
    """Downsample (h, w): a 2×2 cell is pinned if any of its pixels is, or else empty if any is."""
    height, width = state.shape
    for y in range(half.shape[0]):
        v = min(2 * y + 1, height - 1)
        for x in range(half.shape[1]):
            u = min(2 * x + 1, width - 1)
            a, b, c, d = state[2 * y, 2 * x], state[2 * y, u], state[v, 2 * x], state[v, u]
            half[y, x] = PINNED if (a | b | c | d) & PINNED else a & b & c & d


@kernel
def _band_around_cut(coarse: Flags, state: Flags, band: Flags) -> None:
    """`band` (h, w): `state`, settled as in the half-size cut except in cells that touch it."""
    rows, columns = coarse.shape
    settled = np.empty(2 * columns, np.uint8)
    for y in range(rows):
        above, row, below = coarse[max(y - 1, 0)], coarse[y], coarse[min(y + 1, rows - 1)]
        left = middle = above[0] + row[0] + below[0]
        for x in range(columns):
            u = min(x + 1, columns - 1)
            right = above[u] + row[u] + below[u]
            near = left + middle + right
            settled[2 * x] = settled[2 * x + 1] = EMPTY if near == 9 else FREE if near else PINNED
            left, middle = middle, right
        for v in range(2 * y, min(2 * y + 2, len(state))):
            given, out = state[v], band[v]
            for x in range(len(given)):
                ours, theirs = settled[x], given[x]
                out[x] = ours if theirs == FREE else theirs
