"""Filling a torus: row by row, and the last rows as a band, column by column.

Rows rarely get stuck, since they grow into the open. The trouble is where the last rows meet the
first. In a band, only a short front has to fit both, and a few columns are soon done again.
"""

import numpy as np
from numpy.typing import NDArray

from ..errors import TexloomError
from ..jit import inlined, kernel, subkernel
from .rules import Bits, Rules
from .tileset import Grid
from .wave import (
    CHANGED,
    CHOICE,
    CLASH,
    Wave,
    Whole,
    grid_of,
    has,
    is_open,
    narrow,
    new_wave,
    propagate,
    wait,
)

Wishes = NDArray[np.uint32]  # for each cell, a number below 2³² that picks its tile by weight

BANDS = (6, 8, 8, 12, 12, 16, 16, 24, 24, 32, 32, 48, 64, 96, 128)  # rows, tried in turn
_DONE, _STUCK, _IMPOSSIBLE = 0, 1, 2
_PATIENCE = 400  # repairs without getting further
_WORK, _LEAST_WORK = 150, 1_500_000  # choices a cell, and in all
_STALE = 12  # cells ahead of a repair that may have been narrowed by what it removes


class Unsolved(TexloomError):
    """At this size."""


def solve(
    rules: Rules, wishes: Wishes, wave: Wave | None = None, fixed: int = 0
) -> tuple[Grid, int]:
    """The tiles, and the height of the band that closed them.

    `wave` may be begun, and then its first `fixed` cells stay as they are.
    """
    height, width = wishes.shape
    wave = wave or new_wave(rules, height, width)
    free_rows = height - -(-fixed // width)
    # The state of the dice, and the choices that are left.
    means = np.array([int(wishes.sum()) | 1, max(_LEAST_WORK, _WORK * wishes.size)], np.int64)
    tables = (
        rules.weights,
        rules.look.astype(np.int64),
        rules.followers.reshape(2 * rules.count, -1),
    )
    for attempt, band in enumerate(min(band, free_rows) for band in BANDS):
        outcome = _fill(wave, *tables, wishes.ravel(), band, fixed, attempt > 0, means)
        if outcome == _DONE:
            return grid_of(wave), band
        if outcome == _IMPOSSIBLE or means[1] <= 0:
            break
    is_odd = height % 2 or width % 2
    raise Unsolved(
        f"The tiles of {rules.tiles.name} {'cannot' if outcome == _IMPOSSIBLE else 'would not'} "
        f"wrap round {width}×{height} cells. Try {'an even' if is_odd else 'another'} size, "
        "or allow more neighbours"
    )


@inlined
def _roll(means: Whole) -> int:
    """32 random bits."""
    means[0] = means[0] * 6364136223846793005 + 1442695040888963407
    return means[0] >> 31 & 0xFFFFFFFF


@inlined
def _pick(bits: Bits, row: int, weights: Whole, number: int) -> int:
    """The tile whose share of the weight `number` falls in."""
    total = 0
    for tile in range(len(weights)):
        total += weights[tile] * has(bits, row, tile)
    rest = number * total >> 32
    for tile in range(len(weights)):
        rest -= weights[tile] * has(bits, row, tile)
        if rest < 0:
            return tile
    return 0


@subkernel
def _wished(
    wave: Wave,
    cell: int,
    weights: Whole,
    look: Whole,
    followers: Bits,
    wish: int,
    offered: Bits,
    means: Whole,
) -> int:
    """The wish picks among what the left and upper neighbours allow, which a reader can see.

    If the wave has ruled that tile out, the dice pick; a reader takes it for noise.
    """
    cells, width, count = wave.cells, wave.width, len(weights)
    by_dice = _pick(cells, cell, weights, _roll(means))
    left = cell - 1 if cell % width else cell + width - 1
    above = cell - width if cell >= width else cell + len(cells) - width
    beside, over = 0, 0
    while beside < count - 1 and not (has(cells, left, beside) and has(followers, beside, by_dice)):
        beside += 1
    while over < count - 1 and not (
        has(cells, above, over) and has(followers, count + over, by_dice)
    ):
        over += 1
    for word in range(cells.shape[1]):
        offered[0, word] = followers[beside, word] & followers[count + over, word]
    wished = _pick(offered, 0, weights, wish)
    if has(cells, cell, wished):
        return wished
    for tile in range(count):
        if look[tile] == look[wished] and has(cells, cell, tile):
            return tile
    return by_dice


@subkernel
def _reopen(wave: Wave, top: int, bottom: int, left: int, right: int, fixed: int) -> None:
    """Forget the cells of a window, which wraps sideways."""
    height, width = wave.height, wave.width
    right = min(right, left + width)
    for y in range(top - 1, bottom + 1):
        for x in range(left - 1, right + 1):
            cell = y % height * width + x % width
            if top <= y < bottom and left <= x < right and cell >= fixed:
                for word in range(len(wave.full)):
                    wave.cells[cell, word] = wave.full[word]
            wait(wave, cell)
    wave.marks[CHOICE] += 1
    wave.marks[CHANGED] = 0
    propagate(wave)


@kernel
def _fill(
    wave: Wave,
    weights: Whole,
    look: Whole,
    followers: Bits,
    wishes: Wishes,
    band: int,
    fixed: int,
    again: bool,
    means: Whole,
) -> int:
    height, width, cells = wave.height, wave.width, wave.cells
    rows, offered = height - band, np.empty((1, cells.shape[1]), np.uint64)
    if again:
        _reopen(wave, rows, height, 0, width, fixed)
    step, furthest, repairs, is_first = 0, -1, 0, not again and not fixed
    while step < len(cells):
        in_band = step >= rows * width
        x, y = (step - rows * width) // max(band, 1), rows + (step - rows * width) % max(band, 1)
        x, y = (x, y) if in_band else (step % width, step // width)
        cell = y * width + x
        if not is_open(cells, cell):
            step += 1
            continue
        if step > furthest:
            furthest, repairs = step, 0
        # The same wishes would end in the same clash.
        wish = np.int64(wishes[cell]) if _roll(means) % (8 + repairs) < 8 else _roll(means)
        tile = _wished(wave, cell, weights, look, followers, wish, offered, means)
        means[1] -= 1
        if narrow(wave, cell, tile, tile, True):
            is_first = False
            continue
        if narrow(wave, cell, tile, tile, False):
            continue
        if is_first:
            return _IMPOSSIBLE
        repairs += 1
        if repairs > _PATIENCE or means[1] <= 0:
            return _STUCK
        reach = 1 + _roll(means) % (2 + int(np.sqrt(repairs)))
        if in_band:
            left = max(x - reach, 0)
            _reopen(wave, rows, height, left, min(x + _STALE, width), fixed)
            step = rows * width + left * band
        else:
            clash = wave.marks[CLASH] % width if _roll(means) & 1 else x
            top = max(y - reach, 0)
            _reopen(wave, top, min(y + _STALE, height), clash - reach - 1, clash + reach + 2, fixed)
            step = top * width
    return _DONE
