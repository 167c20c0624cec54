"""Wave Function Collapse on a torus: row by row, and the last rows as a band, column by column.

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
    CONTRADICTION,
    Integers,
    Wave,
    enqueue,
    grid_of,
    has,
    is_open,
    narrow,
    new_wave,
    propagate,
)

Draws = NDArray[np.uint32]  # for each cell, a number below 2³² that picks its tile by weight

AHEAD = 3  # cells of lookahead; messages depend on it
# Rows, tried in turn. A taller band has more freedom, but its own two ends meet less easily.
_BANDS = (0, 6, 8, 8, 12, 12, 16, 16, *(24, 32, 16, 24, 48) * 6, 64, 96, 128)
_DONE, _STUCK, _IMPOSSIBLE = 0, 1, 2
_RNG, _BUDGET = 0, 1  # in the solver's state: the RNG's, and the choices that are left
_LCG_FACTOR, _LCG_STEP = 6364136223846793005, 1442695040888963407  # Knuth's, from MMIX
_LOYALTY = 8  # after this many repairs, half the draws are random
_CLOSING = 8  # last rows, in which a contradiction calls for a band and not for repairs
_PATIENCE = 400  # repairs without getting further
_WORK, _LEAST_WORK = 150, 1_500_000  # choices a cell, and in all
_STALE = 12  # cells ahead of a repair that may have been narrowed by what it removes


class Unsolved(TexloomError):
    """At this size."""


def solve(rules: Rules, draws: Draws, wave: Wave | None = None, fixed: int = 0) -> tuple[Grid, int]:
    """The tiles, and the height of the band that closed them.

    `wave` may be begun, and then its first `fixed` cells stay as they are.
    """
    height, width = draws.shape
    wave = wave or new_wave(rules, height, width)
    free_rows = height - -(-fixed // width)
    state = np.array(
        [int(draws.sum(dtype=np.uint64)) | 1, max(_LEAST_WORK, _WORK * draws.size)], np.int64
    )
    tables = (rules.weights, rules.look.astype(np.int64), rules.followers)
    for attempt, band in enumerate(min(band, free_rows) for band in _BANDS):
        outcome = _fill(wave, *tables, draws.ravel(), band, fixed, attempt > 0, state)
        if outcome == _DONE:
            return grid_of(wave), band
        if outcome == _IMPOSSIBLE or state[_BUDGET] <= 0:
            break
    is_odd = height % 2 or width % 2
    raise Unsolved(
        f"The tiles of {rules.tiles.name} {'cannot' if outcome == _IMPOSSIBLE else 'would not'} "
        f"wrap round {width}×{height} cells. Try {'an even' if is_odd else 'another'} size, "
        "or allow more neighbours"
    )


@inlined
def _next_random(state: Integers) -> int:
    """32 bits from a 64-bit linear congruential RNG."""
    state[_RNG] = state[_RNG] * _LCG_FACTOR + _LCG_STEP
    return state[_RNG] >> 31 & 0xFFFFFFFF


@inlined
def _pick(bits: Bits, row: int, weights: Integers, number: int) -> int:
    """Weighted choice: the tile of this bit set in whose share `number`, below 2³², falls."""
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
def _allowed_tile(cells: Bits, cell: int, look: Integers, drawn: int, otherwise: int) -> int:
    """The drawn tile, or one of its look. A reader takes `otherwise` for noise."""
    if has(cells, cell, drawn):
        return drawn
    for tile in range(len(look)):
        if look[tile] == look[drawn] and has(cells, cell, tile):
            return tile
    return otherwise


@subkernel
def _reopen(wave: Wave, top: int, bottom: int, left: int, right: int, fixed: int) -> None:
    """Local repair: reset the domains in a window, which wraps sideways, and propagate into it."""
    height, width = wave.height, wave.width
    right = min(right, left + width)
    for y in range(top - 1, bottom + 1):
        for x in range(left - 1, right + 1):
            cell = y % height * width + x % width
            if top <= y < bottom and left <= x < right and cell >= fixed:
                for word in range(len(wave.full)):
                    wave.cells[cell, word] = wave.full[word]
            enqueue(wave, cell)
    wave.marks[CHOICE] += 1
    wave.marks[CHANGED] = 0
    propagate(wave)


@kernel
def _fill(
    wave: Wave,
    weights: Integers,
    look: Integers,
    followers: Bits,
    draws: Draws,
    band: int,
    fixed: int,
    again: bool,
    state: Integers,
) -> int:
    """Collapse every open cell by its draw: in scanline order, and the last `band` rows by column.

    A contradiction bans the tile, and if that fails too, reopens a window that grows with each
    repair. `again` first reopens the band. Returns `_DONE`, `_STUCK` or `_IMPOSSIBLE`.
    """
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
        # The same draws would end in the same contradiction.
        is_loyal = _next_random(state) % (_LOYALTY + repairs) < _LOYALTY
        draw = draws[cell] * 1 if is_loyal else _next_random(state)
        at_random = _pick(cells, cell, weights, _next_random(state))
        _offer(wave, cell, followers, at_random, offered)
        tile = _allowed_tile(cells, cell, look, _pick(offered, 0, weights, draw), at_random)
        state[_BUDGET] -= 1
        if narrow(wave, cell, tile, tile, True):
            is_first = False
            continue
        if narrow(wave, cell, tile, tile, False):
            continue
        if is_first:
            return _IMPOSSIBLE
        repairs += 1
        if repairs > _PATIENCE or state[_BUDGET] <= 0 or (not band and y >= height - _CLOSING):
            return _STUCK
        reach = 1 + _next_random(state) % (2 + int(np.sqrt(repairs)))
        if in_band:
            left = max(x - reach, 0)
            _reopen(wave, rows, height, left, min(x + _STALE, width), fixed)
            step = rows * width + left * band
        else:
            middle = wave.marks[CONTRADICTION] % width if _next_random(state) & 1 else x
            top, bottom = max(y - reach, 0), min(y + _STALE, height)
            _reopen(wave, top, bottom, middle - reach - 1, middle + reach + 2, fixed)
            step = top * width
    return _DONE
