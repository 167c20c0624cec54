"""Where patches go, and which of them can be worked on at the same time."""

import math
from dataclasses import dataclass

import numpy as np

from ..maps import Shape
from .canvas import Slot


@dataclass(frozen=True)
class Sizes:
    patch: Shape
    overlap: Shape


def grid_slots(shape: Shape, sizes: Sizes, wraps: tuple[bool, bool]) -> list[Slot]:
    """Slots that cover the whole canvas, each after its neighbours to the left and above."""
    rows, columns = (_starts(shape[a], sizes.patch[a], sizes.overlap[a], wraps[a]) for a in (0, 1))
    cells = sorted(np.ndindex(len(rows), len(columns)), key=lambda cell: 2 * cell[0] + cell[1])
    return [Slot(rows[i], columns[j], *sizes.patch) for i, j in cells]


def border_slots(
    shape: Shape, sizes: Sizes, wraps: tuple[bool, bool], seams: tuple[bool, bool]
) -> list[Slot]:
    """Slots astride the edges that `seams` names (top and bottom, left and right), corner first."""
    rows, columns = (_starts(shape[a], sizes.patch[a], sizes.overlap[a], wraps[a]) for a in (0, 1))
    cells = {(0, j) for j in range(len(columns)) if seams[0]}
    cells |= {(i, 0) for i in range(len(rows)) if seams[1]}

    def from_corner(cell: Shape) -> tuple[int, Shape]:
        return min(cell[0], len(rows) - cell[0]) + min(cell[1], len(columns) - cell[1]), cell

    return [Slot(rows[i], columns[j], *sizes.patch) for i, j in sorted(cells, key=from_corner)]


def waves(slots: list[Slot], shape: Shape) -> list[list[Slot]]:
    """Wavefronts for a parallel map: no slots in one overlap, and those that do keep order."""
    # The slots' own edges divide the torus into cells that each slot covers wholly or not at all.
    rows = _cell_numbers([(slot.y, slot.height) for slot in slots], shape[0])
    columns = _cell_numbers([(slot.x, slot.width) for slot in slots], shape[1])
    sides = (max(max(cells) for cells in axis.values()) + 1 for axis in (rows, columns))
    depth = np.zeros(tuple(sides), np.int32)
    groups: list[list[Slot]] = []
    for slot in slots:
        cells = np.ix_(rows[slot.y, slot.height], columns[slot.x, slot.width])
        wave = int(depth[cells].max())
        depth[cells] = wave + 1
        if wave == len(groups):
            groups.append([])
        groups[wave].append(slot)
    return groups


def slot_count(shape: Shape, sizes: Sizes) -> int:
    return math.prod(-(-shape[a] // (sizes.patch[a] - sizes.overlap[a])) for a in (0, 1))


def _starts(length: int, patch: int, overlap: int, wraps: bool) -> list[int]:
    """Evenly spaced. On a torus the first lies astride the wrap, to keep cuts off it."""
    span, first = (length, -(patch // 2)) if wraps else (length - patch, 0)
    count = -(-span // (patch - overlap))
    return [first + i * span // max(count, 1) for i in range(count + (not wraps))]


def _cell_numbers(spans: list[Shape], length: int) -> dict[Shape, list[int]]:
    unique = set(spans)
    edges = np.unique([(start + end) % length for start, size in unique for end in (0, size)])
    return {
        (start, size): np.flatnonzero((edges - start) % length < size).tolist()
        for start, size in unique
    }
