"""Filling a torus: row by row, and the last rows as a band, column by column.

Rows rarely get stuck, since they grow into the open. The trouble is where the last rows meet the
first. In a band, only a short front has to fit both, and a few columns are soon done again.
"""

import numpy as np
from numpy.typing import NDArray

from ..compute.jit import inlined, kernel, subkernel
from ..errors import TexloomError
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

AHEAD = 3  # cells; messages depend on it
# Rows, tried in turn. A taller band has more freedom, but its own two ends meet less easily.
_BANDS = (0, 6, 8, 8, 12, 12, 16, 16, *(24, 32, 16, 24, 48) * 6, 64, 96, 128)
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
    means = np.array(
        [int(wishes.sum(dtype=np.uint64)) | 1, max(_LEAST_WORK, _WORK * wishes.size)], np.int64
    )
    tables = (
        rules.weights,
        rules.look.astype(np.int64),
        rules.followers,
    )
    for attempt, band in enumerate(min(band, free_rows) for band in _BANDS):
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


@inlined
def _leader(cells: Bits, cell: int, followers: Bits, first: int, tile: int) -> int:
    """A tile that this cell may be, and that `tile` may follow; with no `tile`, its first."""
    for leader in range(len(followers) // 2):
        if has(cells, cell, leader) and (tile < 0 or has(followers, first + leader, tile)):
            return first + leader
    return first


@subkernel
def _offer(wave: Wave, cell: int, followers: Bits, likely: int, offered: Bits) -> None:
    """Into the first row: the tiles that a reader will think were possible.

    They follow the left and the upper neighbour, and the row can go on from them for `AHEAD` cells.
    A neighbour that is still open is taken as one that suits the `likely` tile.
    """
    cells, width, count, words = wave.cells, wave.width, len(followers) // 2, offered.shape[1]
    x, upper = cell % width, (cell - cell % width - width) % len(cells)
    ahead = 0
    while ahead < AHEAD and not is_open(cells, upper + (x + ahead + 1) % width):
        ahead += 1
    for step in range(ahead, -1, -1):
        over = _leader(cells, upper + (x + step) % width, followers, count, -1 if step else likely)
        for word in range(words):
            offered[step, word] = followers[over, word]
        for tile in range(count if step < ahead else 0):
            if has(offered, step, tile):
                goes_on = np.uint64(0)
                for word in range(words):
                    goes_on |= followers[tile, word] & offered[step + 1, word]
                if not goes_on:
                    offered[step, tile >> 6] ^= np.uint64(1) << np.uint64(tile & 63)
    beside = _leader(cells, cell - x + (x - 1) % width, followers, 0, likely)
    for word in range(words):
        offered[0, word] &= followers[beside, word]


@subkernel
def _granted(cells: Bits, cell: int, look: Whole, wished: int, otherwise: int) -> int:
    """If the wave has ruled the wished look out, a reader takes what comes instead for noise."""
    if has(cells, cell, wished):
        return wished
    for tile in range(len(look)):
        if look[tile] == look[wished] and has(cells, cell, tile):
            return tile
    return otherwise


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
    rows, offered = height - band, np.empty((AHEAD + 1, cells.shape[1]), np.uint64)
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
        wish = wishes[cell] * 1 if _roll(means) % (8 + repairs) < 8 else _roll(means)
        by_dice = _pick(cells, cell, weights, _roll(means))
        _offer(wave, cell, followers, by_dice, offered)
        tile = _granted(cells, cell, look, _pick(offered, 0, weights, wish), by_dice)
        means[1] -= 1
        if narrow(wave, cell, tile, tile, True):
            is_first = False
            continue
        if narrow(wave, cell, tile, tile, False):
            continue
        if is_first:
            return _IMPOSSIBLE
        repairs += 1
        if repairs > _PATIENCE or means[1] <= 0 or (not band and y >= height - 8):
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
