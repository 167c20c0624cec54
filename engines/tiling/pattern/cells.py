"""The repeats along the axes of an upright lattice, where the survey of joints misses them."""

import numpy as np

from ...imaging.filters import resize
from ...maps import Flags
from .basis import SIDE
from .registration import find_lattice
from .repeat import Repeat
from .supercell import Supercell, find_supercell
from .survey import Repeats

_UPRIGHT = 1.5  # degrees; patches can make up for that much


def upright_cell(guide: Flags, unwanted: Flags | None) -> Supercell | None:
    """In the guide's own pixels."""
    shape = np.array(guide.shape[1:])
    height, width = (shape * min(SIDE / shape.max(), 1)).round().clip(1).astype(int)
    colours = np.moveaxis(guide[: 3 if len(guide) >= 3 else 1], 0, 2)
    small = resize(colours, (height, width), "HAMMING") / np.float32(255)
    usable = np.ones((height, width), bool)
    if unwanted is not None:
        usable = resize(unwanted[..., None], (height, width), "BOX")[..., 0] < 0.5
    if (lattice := find_lattice(small, usable)) is None:
        return None
    vectors = lattice[0].vectors * (shape / (height, width))[::-1]
    cell = find_supercell(vectors, 0.85 * shape.max(), most_turn=_UPRIGHT)
    return cell if cell and np.all(cell.size < 0.85 * shape) else None


def fits_cell(repeats: Repeats, cell: Supercell) -> bool:
    """Whether the survey's repeats are whole numbers of the cell's sides."""
    times = [one.period / side if one else 0 for one, side in zip(repeats, cell.size, strict=True)]
    return all(round(one) and abs(one / round(one) - 1) < 0.04 for one in times)


def repeats_of(cell: Supercell) -> Repeats:
    return Repeat(cell.size[0]), Repeat(cell.size[1])
