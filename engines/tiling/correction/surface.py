"""Find Clutter: the main surface of a photo, and what is not part of it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...imaging.morphology import Region, areas, closing, dilate, label, rim, without_small
from ...maps import Map
from .appearance import Appearance, appearance
from .blemishes import blemishes
from .fringes import fringes
from .matting import lifted
from .segmentation import other_surfaces
from .shadows import find_shadow
from .thumbnail import Thumbnail, enlarged, thumbnail

_SIDE, _CELLS, _COARSE_CELLS = 256, 96, 56
_MARGIN, _LEAST = 2, 24  # cells: around clutter, and a side of the least that can be studied


@dataclass(frozen=True)
class _Bars:
    """The evidence that each kind of clutter needs, in deviations of the surface."""

    other_surface: float
    fringe: float
    blemish: float
    blemish_area: float  # as a share of the photo


_SNAPSHOT, _UNPROVEN = _Bars(2.1, 5, 3.2, 0), _Bars(4.5, 14, 7, 0.0038)


def find_clutter(view: Map, seen: NDArray[np.bool_], is_snapshot: bool) -> NDArray[np.bool_] | None:
    """What does not belong in a top view, of which the photo covers `seen`; None if all does."""
    small = thumbnail(view, seen, _SIDE)
    if small.side < 48 or min(small.shape) < 32:
        return None
    looks = appearance(_without_shadow(small, is_snapshot), _CELLS)
    if looks.side < _LEAST:
        return None
    # Beyond doubt, one thing that does not belong proves a snapshot as well as a slant does.
    if not (is_snapshot or looks.has_uneven_grain() or _clutter(looks, _UNPROVEN).any()):
        return None
    found = _clutter(looks, _SNAPSHOT)
    return enlarged(_tidy(found, looks), view.shape) & seen if found.any() else None


def _without_shadow(small: Thumbnail, is_snapshot: bool) -> Thumbnail:
    shadow = find_shadow(small, is_snapshot)
    return lifted(small, shadow).preview(small) if shadow else small


def _clutter(looks: Appearance, bars: _Bars) -> Region:
    """From the largest kind down, each sought in what the last one left."""
    coarse = looks.reduced(_COARSE_CELLS)
    others = other_surfaces(coarse, bars.other_surface)
    found = looks.seen & enlarged(others | (dilate(others, 2) & ~coarse.seen), looks.seen.shape)
    rest = Appearance(looks.planes, looks.seen & ~dilate(found, 2))
    if rest.side >= _LEAST:
        found |= _without_joints(fringes(rest, bars.fringe), rest)
    rest = Appearance(looks.planes, looks.seen & ~dilate(found, 2))
    if rest.side >= _LEAST:
        found |= _without_joints(blemishes(rest, bars.blemish, bars.blemish_area), rest)
    return found


def _without_joints(found: Region, looks: Appearance) -> Region:
    """The joints of a few large slabs are rare too, but are thin lines in the surface's own hue."""
    pieces = label(dilate(found, 2) & looks.seen)
    outlines = areas(pieces, dilate(looks.seen & (pieces == 0), 1))
    is_line = (outlines > 0.7 * looks.side) & (areas(pieces, found) < 0.06 * looks.side * outlines)
    hues = looks.hue_offsets()
    for number in np.flatnonzero(is_line & (areas(pieces, rim(looks.seen)) > 0)):
        piece = pieces == number
        is_border = (piece & rim(looks.seen)).sum() > 0.5 * outlines[number]
        if not is_border and np.linalg.norm(hues[piece & found].mean(axis=0)) < 0.3:
            found = found & ~piece
    return found


def _tidy(found: Region, looks: Appearance) -> Region:
    """With a margin, and without the gaps and scraps of surface that no patch would fit in."""
    found = closing(dilate(found, _MARGIN), 2)
    return found | (looks.seen & ~without_small(looks.seen & ~found, 0.03 * looks.side**2))
