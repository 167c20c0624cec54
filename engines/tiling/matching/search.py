"""Template matching on an image pyramid: the patches of a photo that fit a slot.

The overlap error (Hartanto 2007, equation 1) is the sum of squared differences (SSD) over the known
pixels. `Search` tries every position at a small scale, then follows the best to full size.
"""

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import kernel, subkernel
from ...maps import Flags, Pixels
from ..canvas import Window
from ..seams.cut import halve_state
from ..seams.maxflow import EMPTY

Positions = NDArray[np.int64]  # (n, 2): y, x
Scores = NDArray[np.float64]
Runs = NDArray[np.int32]  # (n, 3): row, first column, end column

_ENOUGH_ROWS = 56  # of a larger patch, a sample of the rows tells a good match from a better one
_CACHED_SUMS = 4096  # 16 kB of floats, which stay in the L1 cache


def halve(pixels: Flags) -> Flags:
    channels, height, width = pixels.shape
    half = np.empty((channels, (height + 1) // 2, (width + 1) // 2), np.uint8)
    _downsample(pixels, half)
    return half


class Target:
    """A window at every scale of the search, with its known pixels as runs."""

    def __init__(self, window: Window, levels: int) -> None:
        self.pixels, self.runs = [window.pixels], []
        known = np.minimum(window.state, 1)
        for level in range(levels + 1):
            if level:
                self.pixels.append(halve(self.pixels[-1]))
                known = halve_state(known)
            runs = np.empty((known.size // 2 + len(known), 3), np.int32)
            self.runs.append(runs[: _find_runs(known, 1 + len(known) // _ENOUGH_ROWS, runs)])

    def variance(self) -> tuple[float, int]:
        """At the coarsest scale: the known pixels' variance over all channels, and their number."""
        return _variance(self.pixels[-1], self.runs[-1])


class Search:
    """A photo's guide at full size and at `levels` halvings of it."""

    def __init__(self, guide: Flags, levels: int) -> None:
        self._pyramid = [guide]
        for _ in range(levels):
            self._pyramid.append(halve(self._pyramid[-1]))
        self.planes = self._pyramid[-1].astype(np.float32)

    def ssd_map(
        self, target: Target, rows: slice, columns: slice, wanted: NDArray[np.bool_] | None = None
    ) -> Pixels:
        """The overlap error in a block of the coarsest scale; 0 in rows that are not `wanted`."""
        errors = np.zeros((rows.stop - rows.start, columns.stop - columns.start), np.float32)
        pixels, runs = target.pixels[-1], target.runs[-1]
        edges = np.diff(np.ones(len(errors)) if wanted is None else wanted, prepend=0, append=0)
        for first, last in np.flatnonzero(edges).reshape(-1, 2).tolist():
            top = rows.start + first
            _ssd_of_block(self.planes, pixels, runs, top, columns.start, errors[first:last])
        return errors

    def refine(self, target: Target, level: int, positions: Positions, bounds: Positions) -> Scores:
        """Move each position to the best of its neighbours within its (first, last) bounds."""
        errors = np.empty(len(positions))
        guide, pixels, runs = self._pyramid[level], target.pixels[level], target.runs[level]
        _best_nearby(guide, pixels, runs, positions, bounds, errors)
        return errors


def lowest(scores: Pixels, count: int, spacing: int) -> Positions:
    """The lowest finite scores, by non-maximum suppression within `spacing`. Uses `scores` up."""
    positions = np.empty((count, 2), np.int64)
    return positions[: _pick_lowest(scores, spacing, positions)]


@kernel
def _downsample(pixels: Flags, half: Flags) -> None:
    """The rounded mean of each 2×2 block of (channels, h, w). An odd edge is repeated."""
    channels, height, width = pixels.shape
    for c in range(channels):
        for y in range(half.shape[1]):
            upper, lower, out = pixels[c, 2 * y], pixels[c, min(2 * y + 1, height - 1)], half[c, y]
            for x in range(width // 2):
                total = upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]
                out[x] = (total + 2) // 4
            if width % 2:
                out[width // 2] = (upper[width - 1] + lower[width - 1] + 1) // 2


@kernel
def _find_runs(known: Flags, step: int, runs: Runs) -> int:
    """Run-length encode every `step`th row of `known` into `runs`, and return their number."""
    count = 0
    for y in range(step // 2, len(known), step):
        start = 0
        for x in range(known.shape[1] + 1):
            if x == known.shape[1] or known[y, x] == EMPTY:
                if x > start:
                    runs[count, 0], runs[count, 1], runs[count, 2] = y, start, x
                    count += 1
                start = x + 1
    return count


@kernel
def _variance(pixels: Flags, runs: Runs) -> tuple[float, int]:
    """The variance of (channels, h, w) over the runs, summed over channels; their pixel count."""
    variance, count = 0.0, 0
    for c in range(len(pixels)):
        total = squares = count = 0
        for run in range(len(runs)):
            for x in range(runs[run, 1], runs[run, 2]):
                value = pixels[c, runs[run, 0], x] + 0
                total += value
                squares += value * value
                count += 1
        variance += squares / max(count, 1) - (total / max(count, 1)) ** 2
    return variance, count


@kernel
def _ssd_of_block(
    planes: Pixels, target: Flags, runs: Runs, top: int, left: int, errors: Pixels
) -> None:
    """Equation 1 over the runs, for each origin in the block `errors` at (top, left).

    One long row of sums for the whole block, gaps included, keeps the SIMD lanes full.
    """
    channels, height, width = planes.shape
    rows, columns = errors.shape
    flat = planes.reshape(planes.size)
    batch = max(1, _CACHED_SUMS // width) if 2 * columns > width else 1
    sums = np.empty(batch * width, np.float32)
    for first in range(0, rows, batch):
        count = min(batch, rows - first)
        length = (count - 1) * width + columns
        for i in range(length):
            sums[i] = 0
        for run in range(len(runs)):
            y = runs[run, 0]
            for c in range(channels):
                for x in range(runs[run, 1], runs[run, 2]):
                    line = flat[(c * height + top + first + y) * width + left + x :]
                    value = np.float32(target[c, y, x])
                    for i in range(length):
                        step = line[i] - value
                        sums[i] += step * step
        for y in range(count):
            for x in range(columns):
                errors[first + y, x] = sums[y * width + x]


@kernel
def _best_nearby(
    guide: Flags, target: Flags, runs: Runs, positions: Positions, bounds: Positions, errors: Scores
) -> None:
    """Move each position to the least SSD of its 3×3 neighbours in bounds; `errors` gets it."""
    for n in range(len(positions)):
        top, left, first, last = positions[n, 0], positions[n, 1], bounds[n, 0], bounds[n, 1]
        errors[n] = np.inf
        for turn in range(4, 13):  # the centre goes first, and so wins a tie
            y, x = top + turn % 9 // 3 - 1, left + turn % 3 - 1
            if not (first[0] <= y <= last[0] and first[1] <= x <= last[1]):
                continue
            total = 0
            for run in range(len(runs)):
                v, start, end = runs[run, 0], runs[run, 1], runs[run, 2]
                total += _ssd_of_run(guide, y + v, x + start, target, v, start, end - start)
                if total >= errors[n]:
                    break
            if total < errors[n]:
                errors[n], positions[n, 0], positions[n, 1] = total, y, x


@subkernel
def _ssd_of_run(first: Flags, y: int, x: int, second: Flags, v: int, u: int, length: int) -> int:
    """Equation 1 for `length` pixels from (y, x) and from (v, u). It stays in int32 for SIMD."""
    total = np.int32(0)
    for c in range(len(first)):
        a, b = first[c, y, x:], second[c, v, u:]
        for i in range(length):
            step = np.int32(np.int32(a[i]) - np.int32(b[i]))
            total = np.int32(total + np.int32(step * step))
    return int(total)


@kernel
def _pick_lowest(scores: Pixels, spacing: int, positions: Positions) -> int:
    """Fill `positions` with minima of `scores` (h, w), which are 0 or more. Returns how many."""
    height, width = scores.shape
    least = np.full(height, -1.0, np.float32)  # of each row; negative when out of date
    for n in range(len(positions)):
        top = 0
        for y in range(height):
            if least[y] < 0:
                value = np.float32(np.inf)
                for x in range(width):
                    value = min(value, scores[y, x])
                least[y] = value
            if least[y] < least[top]:
                top = y
        if least[top] == np.inf:
            return n
        left = 0
        while scores[top, left] > least[top]:
            left += 1
        positions[n, 0], positions[n, 1] = top, left
        for y in range(max(top - spacing, 0), min(top + spacing + 1, height)):
            least[y] = -1
            for x in range(max(left - spacing, 0), min(left + spacing + 1, width)):
                scores[y, x] = np.inf
    return len(positions)
