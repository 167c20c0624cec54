"""Packing islands into a square, each dropped onto the horizon of those before it.

After Lévy et al., "Least Squares Conformal Maps for Automatic Texture Atlas Generation", 2002.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..compute.jit import kernel, parallel_map
from ..maps import Reals
from .islands import Islands

_COLUMNS = 512, 2048  # the least and most in the horizon
_SEARCH = 1_000_000  # places tried in one packing, for each turn
_ROUNDS = 4


@dataclass(frozen=True)
class Packing:
    """A point u + vi of an island goes to (u + vi) * turn + shift, in the unit square."""

    turns: NDArray[np.complex128]
    shifts: NDArray[np.complex128]


def likely_scale(islands: Islands, side: int, gap: int) -> float:
    """Texels a unit, if the islands and their gaps filled most of the square. 0 if none would do."""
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
    if scale <= 0:
        return None
    pad = gap / scale
    orders = [
        real[np.argsort(-key, kind="stable")]
        for key in ((width + pad) * (height + pad), width + height)
    ]
    columns = int(np.clip(4 * room / max(gap, 1), *_COLUMNS))
    window = max(_SEARCH // len(real), 32)

    def attempt(trial: tuple[float, NDArray[np.intp]]) -> tuple[float, Reals]:
        places = np.zeros((len(islands.areas), 3))
        top = _drop(
            islands.outlines, islands.starts, islands.sizes, trial[1], trial[0], float(room),
            float(gap), window, np.zeros(columns), np.empty((8, columns)), places,
        )  # fmt: skip
        return top / room, places

    best, places, failed = 0.0, None, np.inf
    for turn in range(3 * _ROUNDS):
        found = parallel_map(attempt, [(scale, order) for order in orders])
        top, tried = min(found, key=lambda result: result[0])
        if top <= 1:
            best, places = scale, tried
        else:
            failed = scale
        if places is not None and (turn >= _ROUNDS or best >= largest or failed < best * 1.004):
            break
        scale = min(scale * top**-0.6 * (0.997 if places is not None else 0.99**turn), largest)
        if places is not None and not best < scale < failed:
            scale = (best + failed) / 2 if failed < np.inf else min(best * 1.01, largest)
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
    horizon: Reals,
    profiles: Reals,
    places: Reals,
) -> float:
    """Fill `places` (islands, 3) with each box's x, y and turn. Returns the height reached.

    `profiles` (8, columns) takes an island's underside and top for 0°, 180°, 90° and 270°.
    """
    columns = len(horizon)
    cell = room / columns
    reach, top, cursor = int(np.ceil(gap / cell)), 0.0, 0
    for island in order:
        least, best_x, best_y, best_turn, best_count = np.inf, 0, 0.0, 0, 0
        for turn in range(4):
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
            choices, blocker = columns - count + 1, 0
            for step in range(min(choices, window)):
                x = step if window >= choices else (cursor + step) % choices
                limit = least - middle - 0.5 * height
                y, blocker = 0.0, max(blocker - 1, 0)
                if horizon[x + blocker] - under[blocker] >= limit:
                    continue
                for k in range(count):
                    if horizon[x + k] - under[k] > y:
                        y, blocker = horizon[x + k] - under[k], k
                        if y >= limit:
                            break
                if y < limit:
                    least = y + middle + 0.5 * height - 1e-6
                    best_x, best_y, best_turn, best_count = x, y, turn, count
        for k in range(best_count):
            y = best_y + profiles[2 * best_turn + 1, k]
            top = max(top, y)
            for x in range(max(best_x + k - reach, 0), min(best_x + k + reach + 1, columns)):
                aside = max(abs(x - best_x - k) - 1, 0) * cell
                horizon[x] = max(horizon[x], y + np.sqrt(gap * gap - aside * aside))
        places[island, 0], places[island, 1], places[island, 2] = best_x * cell, best_y, best_turn
        cursor = best_x + best_count
    return top
