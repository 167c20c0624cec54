"""The wave of Wave Function Collapse: each cell's domain of tiles, and constraint propagation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compute.jit import inlined, subkernel
from .rules import Bits, Rules, bit_sets
from .tileset import Grid

Integers = NDArray[np.int64]

WAITING, CHANGED, CHOICE, CONTRADICTION = range(4)  # the places in `Wave.marks`
_ONE, _BYTE = np.uint64(1), np.uint64(255)


class Wave(NamedTuple):
    cells: Bits  # (cells, words)
    height: int
    width: int
    supports: Bits
    full: Bits
    allowed: Bits  # scratch
    waiting: Integers  # the worklist: a stack of cells whose neighbours may narrow
    is_waiting: NDArray[np.bool_]
    changed: Integers  # the trail: cells narrowed since the last choice, for backtracking
    before: Bits
    changed_by: Integers
    marks: Integers


def new_wave(rules: Rules, height: int, width: int) -> Wave:
    full, count = bit_sets(np.ones((1, rules.count), bool))[0], height * width
    cells = np.tile(full, (count, 1))
    return Wave(
        cells,
        height,
        width,
        rules.supports,
        full,
        np.empty(4 * len(full), np.uint64),
        np.empty(count, np.int64),
        np.zeros(count, bool),
        np.empty(count, np.int64),
        np.empty_like(cells),
        np.full(count, -1, np.int64),
        np.zeros(4, np.int64),
    )


def grid_of(wave: Wave) -> Grid:
    """The tiles of a wave that has collapsed."""
    word = (wave.cells != 0).argmax(axis=1)
    bit = np.frexp(wave.cells.max(axis=1).astype(float))[1] - 1
    return (64 * word + bit).reshape(wave.height, wave.width)


@inlined
def has(bits: Bits, row: int, tile: int) -> bool:
    """Whether `tile` is in the bit set in this row of `bits`, (rows, words)."""
    return bits[row, tile >> 6] >> np.uint64(tile & 63) & _ONE != 0


@inlined
def is_open(cells: Bits, cell: int) -> bool:
    """Whether more than one tile is left."""
    seen = False
    for word in range(cells.shape[1]):
        bits = cells[cell, word]
        if bits and (seen or bits & (bits - _ONE)):
            return True
        seen |= bits != 0
    return False


@inlined
def enqueue(wave: Wave, cell: int) -> None:
    """Put a cell on the worklist of `propagate`, unless it is there."""
    if not wave.is_waiting[cell]:
        wave.is_waiting[cell] = True
        wave.waiting[wave.marks[WAITING]] = cell
        wave.marks[WAITING] += 1


@subkernel
def narrow(wave: Wave, cell: int, first: int, last: int, keep: bool) -> bool:
    """Keep only the tiles from `first` to `last`, or all but those, and propagate.

    On a contradiction it changes nothing, and returns False.
    """
    cells, marks, left = wave.cells, wave.marks, np.uint64(0)
    marks[CHOICE] += 1
    marks[CHANGED], marks[CONTRADICTION] = 1, cell
    wave.changed[0], wave.changed_by[cell] = cell, marks[CHOICE]
    for word in range(cells.shape[1]):
        wave.before[0, word], named = cells[cell, word], np.uint64(0)
        for tile in range(max(first, 64 * word), min(last + 1, 64 * word + 64)):
            named |= _ONE << np.uint64(tile & 63)
        cells[cell, word] &= named if keep else ~named
        left |= cells[cell, word]
    if left:
        enqueue(wave, cell)
        if propagate(wave):
            return True
    backtrack(wave)
    return False


@subkernel
def backtrack(wave: Wave) -> None:
    """Undo the last `narrow`, from its trail of changed cells."""
    cells, changed, before = wave.cells, wave.changed, wave.before
    for entry in range(wave.marks[CHANGED]):
        for word in range(cells.shape[1]):
            cells[changed[entry], word] = before[entry, word]
    wave.marks[CHANGED] = 0


@subkernel
def propagate(wave: Wave) -> bool:
    """Restore arc consistency (AC-3) on the torus, starting from the cells on the worklist.

    Then every tile left has a neighbour on each side. False if a cell's domain runs empty.
    """
    cells, height, width, supports, _, allowed, waiting, is_waiting = wave[:8]
    changed, before, changed_by, marks = wave[8:]
    words, holds = cells.shape[1], True
    while marks[WAITING]:
        marks[WAITING] -= 1
        cell = waiting[marks[WAITING]]
        is_waiting[cell] = False
        if not holds:
            continue
        for slot in range(4 * words):
            allowed[slot] = 0
        for part in range(len(supports)):
            value = cells[cell, part >> 3] >> np.uint64(8 * (part & 7)) & _BYTE
            if value:
                for slot in range(4 * words):
                    allowed[slot] |= supports[part, value, slot]
        x, count = cell % width, height * width
        around = (
            cell + 1 if x + 1 < width else cell - x,
            cell + width if cell + width < count else x,
            cell - 1 if x else cell + width - 1,
            cell - width if cell >= width else count - width + x,
        )
        for side in range(4):
            other, lost, left = around[side], np.uint64(0), np.uint64(0)
            for word in range(words):
                lost |= cells[other, word] & ~allowed[side * words + word]
                left |= cells[other, word] & allowed[side * words + word]
            if not left:
                holds, marks[CONTRADICTION] = False, other
                break
            if not lost:
                continue
            if changed_by[other] != marks[CHOICE]:
                changed_by[other], changed[marks[CHANGED]] = marks[CHOICE], other
                for word in range(words):
                    before[marks[CHANGED], word] = cells[other, word]
                marks[CHANGED] += 1
            for word in range(words):
                cells[other, word] &= allowed[side * words + word]
            if not is_waiting[other]:
                is_waiting[other], waiting[marks[WAITING]] = True, other
                marks[WAITING] += 1
    return holds
