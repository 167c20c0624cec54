"""The repeats along the axes of an upright lattice, where the survey of joints misses them."""

import numpy as np

from ...imaging.filters import resize
from ...maps import Flags, Pixels
from .basis import SIDE, Region, features
from .registration import find_lattice
from .repeat import Repeat
from .supercell import SKEWED, Supercell, find_supercell
from .survey import Repeats

_AS_GOOD = 0.7  # of the lattice's likeness
_EXACT = 0.7  # a likeness that leaves no room for uneven courses


def missed_cell(guide: Flags, unwanted: Flags | None, surveyed: Repeats) -> Supercell | None:
    """In the guide's pixels. None if the survey does as well, since it follows the joints too."""
    shape = np.array(guide.shape[1:])
    height, width = (shape * min(SIDE / shape.max(), 1)).round().clip(1).astype(int)
    scales = shape / (height, width)
    colours = np.moveaxis(guide[: 3 if len(guide) >= 3 else 1], 0, 2)
    small = resize(colours, (height, width), "HAMMING") / np.float32(255)
    usable = np.ones((height, width), bool)
    if unwanted is not None:
        usable = resize(unwanted[..., None], (height, width), "BOX")[..., 0] < 0.5
    planes = features(small, usable)
    if (lattice := find_lattice(planes, usable)) is None:
        return None
    basis = lattice[0]
    cell = find_supercell(basis.vectors * scales[::-1], 0.85 * shape.max(), most_turn=SKEWED)
    if cell is None or np.any(cell.size > 0.85 * shape):
        return None

    def holds(axis: int) -> bool:
        if (repeat := surveyed[axis]) is None:
            return False
        if abs(repeat.period / cell.size[axis] - 1) < 0.04:
            return True
        if repeat.joints or repeat.span:  # uneven courses, or slabs with a finer pattern on each
            return basis.likeness < _EXACT or repeat.period > 2.5 * cell.size[axis]
        lag = repeat.period / scales[axis]
        return _likeness(planes, usable, axis, lag) > _AS_GOOD * basis.likeness

    return None if holds(0) and holds(1) else cell


def _likeness(planes: Pixels, usable: Region, axis: int, lag: float) -> float:
    """The correlation of a picture with itself, `lag` pixels along an axis."""
    planes, usable, whole = planes.swapaxes(0, axis), usable.swapaxes(0, axis), int(lag)
    count, share = max(len(planes) - whole - 1, 0), np.float32(lag - whole)
    moved = planes[whole : whole + count] * (1 - share) + planes[whole + 1 :] * share
    both = usable[:count] & usable[whole + 1 :]
    here, there = planes[:count][both], moved[both]
    return float(np.vdot(here, there) / (np.linalg.norm(here) * np.linalg.norm(there) + 1e-9))


def repeats_of(cell: Supercell) -> Repeats:
    return Repeat(cell.size[0]), Repeat(cell.size[1])
