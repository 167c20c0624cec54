"""Several textures in one picture: the marks in the cells of a grid of up to 4×4."""

from itertools import product

import numpy as np

from ...compute.jit import parallel_map
from ...maps import Shape
from ...progress import Progress
from .. import folding, periods
from ..carriers import TILE
from ..folding import Period
from .autocorrelation import Autocorrelation
from .probing import Lattice, Probe
from .search import Find, Search

Cell = tuple[slice, slice]

_MOST = 4  # cells a side
_SIDES = range(1, _MOST + 1)
_GRIDS = sorted(product(_SIDES, _SIDES), key=lambda grid: -grid[0] * grid[1])[:-1]
_GUTTERS = (2, 4, 6, 8, 12, 16)  # pixels around each texture
_FIRST_SIGN, _WORTH_A_LOOK = 5.45, 5.1  # a probe's score, before and after a first find
_PRESENT = 2.5  # standard deviations of a known mark


def messages_in(search: Search, found: Find | None, progress: Progress) -> list[str]:
    """After a search of the whole picture, with what that has found."""
    # The cells of a turned atlas lie on no grid.
    if found and (_is_turned(found) or _is_everywhere(search, found)):
        return [found.message]
    known = [*_repeats(search), *([found.period] if found else [])]
    # Cells of other proportions are rare, so they wait for a sign that this is an atlas.
    square = [n for n in _GRIDS if 0.9 < search.shape[0] * n[1] / (search.shape[1] * n[0]) < 1.1]
    places: dict[str, tuple[float, float]] = {}
    for number, grid in enumerate([*square, *(grid for grid in _GRIDS if grid not in square)]):
        if square and grid not in square and not (search.thorough or search.tally.messages):
            break
        progress(0.6 + 0.4 * number / len(_GRIDS), "Searching")
        read = set()
        for (rows, columns), period in _promising(search, grid, known):
            scales = folding.Scales(search.scales.plane[rows, columns])
            if one := Search(scales, search.carriers, tally=search.tally).as_marked([period]):
                places.setdefault(one.message, (rows.start, columns.start))
                read.add(one.message)
                known.append(period)
        if len(read) == len(search.tally.messages) == grid[0] * grid[1]:
            break  # each cell has a mark of its own
    return sorted(search.tally.messages, key=lambda message: places.get(message, (0, 0)))


def _repeats(search: Search) -> list[Period]:
    """Gutters between the cells leave tiles that fit them no whole number of times."""
    side = min(search.shape)
    first, last = (Lattice((side / tiles,) * 2).level for tiles in (5 * _MOST, 4))
    probes = [search.pyramid.probe(level) for level in range(first, last + 1)]
    each = parallel_map(lambda probe: Autocorrelation(probe).upright(2), probes)
    return [lattice.period for some in each for lattice in some]


def _cells(shape: tuple[int, ...], grid: Shape) -> list[Cell]:
    rows, columns = (
        [slice(length * n // count, length * (n + 1) // count) for n in range(count)]
        for length, count in zip(shape, grid, strict=True)
    )
    return list(product(rows, columns))


def _is_turned(found: Find) -> bool:
    shear = 0 if found.homography is None else found.homography[0, 0] * found.homography[0, 1]
    return abs(shear) > 0.02


def _is_everywhere(search: Search, found: Find) -> bool:
    """Whether the mark that was found leaves no cell to another."""
    plane = search.scales.whitened(found.period)
    if plane.size < 0.9 * TILE**2 * np.prod(np.divide(search.shape, found.period)):
        return False  # only the middle was read
    # Without the pilots, which every buyer's copy has.
    expected = search.carriers.spread(*search.carriers.symbols_of(found.message)).conj()

    def is_present(cell: Cell) -> bool:
        corner = np.array([[1, 0, cell[1].start], [0, 1, cell[0].start], [0, 0, 1]], float)
        homography = corner if found.homography is None else found.homography @ corner
        spectrum = folding.fold(np.ascontiguousarray(plane[cell]), homography)
        votes = found.folded.part(spectrum).waves(found.lock, 0.45) * expected
        return bool(votes.real.sum() >= _PRESENT * np.linalg.norm(votes.imag))

    # Its own texture is one tile at the least.
    rows, columns = (min(max(int(length / TILE + 0.1), 1), _MOST) for length in plane.shape)
    return all(parallel_map(is_present, _cells(plane.shape, (rows, columns))))


def _promising(search: Search, grid: Shape, known: list[Period]) -> list[tuple[Cell, Period]]:
    """The cells that seem to hold a mark, each with the size of its tiles."""
    shape = search.shape[0] / grid[0], search.shape[1] / grid[1]
    fitting = [period for period in known if max(period) <= 1.1 * min(shape)]
    for gutter in _GUTTERS if search.is_keen or search.tally.messages else ():
        inner = shape[0] - 2 * gutter, shape[1] - 2 * gutter
        fitting += periods.in_atlas(inner, (2, 4)) if 0.9 < shape[0] / shape[1] < 1.1 else []
    lattices = list(map(Lattice, dict.fromkeys([*periods.in_atlas(shape), *fitting])))
    cells = _cells(search.shape, grid)
    least = _WORTH_A_LOOK if search.is_keen or search.tally.messages else _FIRST_SIGN
    best: dict[int, tuple[float, Lattice]] = {}
    for level in {lattice.level for lattice in lattices}:
        plane, steps = search.pyramid.whitened(level), search.pyramid.steps(level)
        own = [one for one in lattices if one.level == level]
        windows = [(plane[cell], steps, own) for cell in _cells(plane.shape, grid)]
        each = parallel_map(
            lambda one: Probe(one[0], one[1], False).scores(one[2], search.carriers), windows
        )
        for number, scores in enumerate(each):
            if scores.max() > best.get(number, (least,))[0]:
                best[number] = scores.max(), own[scores.argmax()]
    return [(cells[number], lattice.period) for number, (_, lattice) in sorted(best.items())]
