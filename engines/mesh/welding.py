"""Finding the rows of an array that are equal, in linear time."""

import numpy as np
from numpy.typing import NDArray

from ..compute.jit import kernel
from ..maps import Reals
from .surface import Indices


def weld(rows: Reals, hints: Indices | None = None) -> Indices:
    """For each of `rows` (n, columns), the first that is equal to it as float32.

    Rows with different `hints` (n,) stay apart. Where most with one hint are equal, as a vertex's
    corners are, hints save most of the time.
    """
    bits = np.add(rows, 0, dtype=np.float32, order="C").view(np.int32)  # adding makes -0 into 0
    hints = np.zeros(len(rows), np.int32) if hints is None else hints
    latest = np.full(hints.max(initial=0) + 1, -1, np.int32)
    table = np.full(2 << len(rows).bit_length(), -1, np.int32)
    first = np.empty(len(rows), np.int32)
    _first_equal(bits, np.ascontiguousarray(hints, np.int32), latest, table, first)
    return first


@kernel
def _first_equal(
    bits: NDArray[np.int32], hints: Indices, latest: Indices, table: Indices, first: Indices
) -> None:
    """Fill `first` (n,). `latest` (hints,) and the hash `table` (a power of 2) start at -1."""
    for n in range(len(bits)):
        other, slot = latest[hints[n]], -1
        while True:
            if other >= 0:
                same = hints[other] == hints[n]
                for column in range(bits.shape[1]):
                    same &= bits[other, column] == bits[n, column]
                if same:
                    break
            elif slot >= 0:
                other = table[slot] = n
                break
            if slot < 0:
                slot = hints[n]
                for column in range(bits.shape[1]):
                    slot = ((slot & 0x7FFFFFFF) ^ bits[n, column]) * 0x5BD1E995
                    slot ^= slot >> 29
            slot = (slot + 1) & (len(table) - 1)
            other = table[slot]
        first[n] = latest[hints[n]] = other
