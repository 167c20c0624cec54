"""Packing islands into a square, each at the lowest place that those before it leave free.

After Lévy et al., "Least Squares Conformal Maps for Automatic Texture Atlas Generation", 2002,
with the holes under their horizon kept.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import kernel, parallel_map, subkernel
from ...maps import Reals
from .islands import Islands

_COLUMNS = 512, 2048  # the least and most that the square is cut into
_HOLES = 24  # kept in a column
_SEARCH = 80_000  # places tried in one packing, for each turn
_RESCUES = 9  # further rounds, while nothing has fitted
_ROUNDS = 3, 12  # the least and most, of two packings each


@dataclass(frozen=True)
class Packing:
    """A point u + vi of an island goes to (u + vi) * turn + shift, in the unit square."""

    turns: NDArray[np.complex128]
    shifts: NDArray[np.complex128]


def likely_scale(islands: Islands, side: int, gap: int) -> float:
    """Texels a unit at which islands and gaps would fill most of the square, or 0."""
    real = islands.areas > 0
    area = (islands.areas + islands.sizes.prod(1))[real].sum() / 2
    rim = gap * islands.sizes[real].sum()
    room = 0.9 * side * side - real.sum() * gap * gap
    return float((np.sqrt(rim * rim + 4 * area * room) - rim) / (2 * area)) if room > 0 else 0.0


def pack(islands: Islands, side: int, gap: int) -> Packing | None:
    """At the largest scale found, `gap` texels apart and half that from the border."""
    room = side - gap
    real = np.flatnonzero(islands.areas > 0)
    width, height = islands.sizes[real].T
    largest = room / width.max() * (1 - 1e-6)
    scale = min(likely_scale(islands, side, gap), largest)
    if not scale > 0:
        return None
    pad = gap / scale
    keys = (width + pad) * (height + pad), (width + pad) * (height + pad) ** 0.25
    columns = int(np.clip(max(4 * room / max(gap, 1), 10_000 / len(real)), *_COLUMNS))
    window, rounds = max(_SEARCH // len(real), 24), int(np.clip(1200 // len(real), *_ROUNDS))

    def attempt(trial: tuple[float, int]) -> tuple[float, Reals]:
        scale, number = trial
        # Where there is time for many rounds, the later ones shuffle the order a little.
        shuffle = np.sin(np.arange(len(real)) * (number * 12.9898) + number) * (number >= 8)
        order = real[np.argsort(-keys[number % 2] * (1 + 0.4 * shuffle), kind="stable")]
        places, free = np.zeros((len(islands.areas), 3)), np.zeros((columns, _HOLES, 2))
        free[:, 0, 1] = np.inf
        top = _drop(
            islands.outlines, islands.starts, islands.sizes, order, scale, float(room),
            float(gap), window, free, np.zeros((10, columns + 1)), places,
        )  # fmt: skip
        return top / room, places

    best, places, failed = 0.0, None, np.inf
    for turn in range(rounds + _RESCUES):
        found = parallel_map(attempt, [(scale, 2 * turn), (scale, 2 * turn + 1)])
        top, tried = min(found, key=lambda result: result[0])
        if top <= 1:
            best, places = scale, tried
        else:
            failed = scale
        if places is not None and (turn + 1 >= rounds or best >= largest):
            break
        scale *= top**-0.6 * (0.995 if places is not None else 0.99 ** (turn + 1))
        if places is not None and not best * 1.002 < scale < failed:
            scale = (best + failed) / 2 if best * 1.004 < failed < np.inf else best * 1.01
        scale = min(scale, largest)
    if places is None:
        return None
    turns = np.array([1, -1, 1j, -1j])[places[:, 2].astype(int)] * best
    diagonal = turns * (islands.sizes[:, 0] + 1j * islands.sizes[:, 1])
    shifts = places[:, 0] - diagonal.real.clip(max=0) + gap / 2
    shifts = shifts + 1j * (places[:, 1] - diagonal.imag.clip(max=0) + gap / 2)
    return Packing(turns / side * (islands.areas > 0), shifts / side * (islands.areas > 0))


@kernel
def _drop(
    outlines: Reals,
    starts: NDArray[np.intp],
    sizes: Reals,
    order: NDArray[np.intp],
    scale: float,
    room: float,
    gap: float,
    window: int,
    free: Reals,
    profiles: Reals,
    places: Reals,
) -> float:
    """Fill `places` (islands, 3) with each box's x, y and turn. Returns the height reached.

    `free` (columns, holes, 2) holds the rising intervals that are free, the last without end.
    `profiles` (10, columns + 1), zeroed, takes an island's underside and top for 0°, 180°, 90° and
    270°, the height of the gap's disc at each column from its middle, and the horizon.

    `window` places are tried: half at the horizon's lowest, and half at a cursor that roams.
    """
    columns = len(free)
    cell = room / columns
    reach, top, cursor = min(int(gap / cell) + 1, columns), 0.0, 0
    disc, horizon = profiles[8], profiles[9]
    for k in range(reach + 1):
        aside = max(k - 1, 0) * cell
        disc[k] = np.sqrt(max(gap * gap - aside * aside, 0.0))
    for island in order:
        least, best_x, best_y, best_turn, best_count = np.inf, 0, 0.0, 0, 0
        valley = cursor % 8
        for x in range(valley, columns, 8):
            valley = x if horizon[x] < horizon[valley] else valley
        # To turn a speck over gains nothing.
        for turn in range(0, 4, 1 if sizes[island, 1] * scale > gap / 2 else 2):
            upright = turn >> 1
            width, height = sizes[island, upright] * scale, sizes[island, 1 - upright] * scale
            count = min(int(width / cell) + 1, columns)
            under, over = profiles[2 * turn], profiles[2 * turn + 1]
            for k in range(count):
                under[k], over[k] = height, 0.0
            for n in range(starts[island], starts[island + 1]):
                x0, x1 = outlines[n, 0, upright] * scale, outlines[n, 1, upright] * scale
                y0, y1 = outlines[n, 0, 1 - upright] * scale, outlines[n, 1, 1 - upright] * scale
                if turn == 1 or turn == 2:
                    x0, x1 = width - x0, width - x1
                if turn & 1:
                    y0, y1 = height - y0, height - y1
                if x1 < x0:
                    x0, y0, x1, y1 = x1, y1, x0, y0
                last, y = min(int(x1 / cell), count - 1), y0
                for k in range(min(max(int(x0 / cell), 0), last), last + 1):
                    end = y1 if k == last else y0 + (y1 - y0) * ((k + 1) * cell - x0) / (x1 - x0)
                    under[k], over[k], y = min(under[k], y, end), max(over[k], y, end), end
            middle = 0.0
            for k in range(count):
                middle += under[k] / count
            choices, k = columns - count + 1, 0
            for step in range(min(choices, window)):
                x = step
                if window < choices and step < window // 2:
                    x = (cursor + step) % choices
                elif window < choices:
                    x = min(max(valley - count // 2 + step - 3 * window // 4, 0), choices - 1)
                limit = least - middle - 0.5 * height
                y, clear, k = 0.0, 0, max(k - 1, 0)  # what was in the way is likely to be so again
                while clear < count:
                    hole = 0
                    while free[x + k, hole, 1] < max(y, free[x + k, hole, 0] - under[k]) + over[k]:
                        hole += 1
                    clear += 1
                    if free[x + k, hole, 0] - under[k] > y:
                        y, clear = free[x + k, hole, 0] - under[k], 1
                    if y >= limit:
                        break
                    k = k + 1 if k + 1 < count else 0
                if y < limit:
                    least = y + middle + 0.5 * height - 1e-6
                    best_x, best_y, best_turn, best_count = x, y, turn, count
        first, last = max(best_x - reach, 0), min(best_x + best_count + reach, columns)
        for x in range(first, last):
            low, high = np.inf, -np.inf
            for k in range(max(x - best_x - reach, 0), min(x - best_x + reach + 1, best_count)):
                lift = disc[abs(x - best_x - k)]
                low = min(low, best_y + profiles[2 * best_turn, k] - lift)
                high = max(high, best_y + profiles[2 * best_turn + 1, k] + lift)
            _carve(free[x], low, high, gap / 4)
            horizon[x] = max(horizon[x], high)
        top = max(top, best_y + sizes[island, 1 - (best_turn >> 1)] * scale)
        places[island, 0], places[island, 1], places[island, 2] = best_x * cell, best_y, best_turn
        cursor = (cursor + window // 2 + 1) % columns
    return top


@subkernel
def _carve(free: Reals, low: float, high: float, useful: float) -> None:
    """Take `low` to `high` out of a column's `free` (holes, 2). Only `useful` heights are kept."""
    first = 0
    while free[first, 1] <= low:
        first += 1
    last = first
    while free[last, 1] < high + useful:
        last += 1
    end = last
    while free[end, 1] < np.inf:
        end += 1
    bottom = free[first, 0]
    free[last, 0] = max(free[last, 0], high)
    keep = low - bottom > useful and (last > first or end + 1 < len(free))
    move = first + keep - last
    for step in range(end - last + 1 if move else 0):
        n = end - step if move > 0 else last + step
        free[n + move, 0], free[n + move, 1] = free[n, 0], free[n, 1]
    if keep:
        free[first, 0], free[first, 1] = bottom, low
