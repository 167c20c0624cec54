"""Find Clutter: the main surface of a photo, and what is not part of it."""

from dataclasses import dataclass

from ...imaging.colour import luma
from ...imaging.filters import resize
from ...imaging.morphology import Region, closing, dilate, without_small
from ...maps import Map, Pixels
from ..correction.appearance import Appearance, appearance
from ..correction.thumbnail import Thumbnail, enlarged, thumbnail
from ..light.matting import lifted
from ..light.shadows import find_shadow
from ..slant.grain import FLAT, flatness
from .blemishes import blemishes, specks
from .fringes import fringes
from .joints import on_joints, without_joints
from .segmentation import other_surfaces

_SIDE, _CELLS, _COARSE_CELLS = 256, 96, 56
_MARGIN, _LEAST = 2, 24  # cells: around clutter, and a side of the least that can be studied


@dataclass(frozen=True)
class _Bars:
    """The evidence that each kind of clutter needs, in deviations of the surface."""

    other_surface: float
    fringe: float
    strays: float  # the share of the rest that may be as odd as a fringe
    blemish: float
    blemish_area: float  # as a share of the photo


_SNAPSHOT, _UNPROVEN = _Bars(2.1, 5, 1, 3.2, 0), _Bars(5.2, 14, 0.01, 7, 0.0038)


def find_clutter(view: Map, density: Pixels, is_snapshot: bool) -> Region | None:
    """What does not belong in a top view; None if all does.

    `density` is how much of the photo each pixel holds. The far part is stretched, and counts less.
    """
    seen = density > 0
    small = thumbnail(view, seen, _SIDE)
    if small.side < 48 or min(small.shape) < 32:
        return None
    looks = appearance(small, _CELLS)
    if looks.side < _LEAST or not (is_snapshot or _is_proven(small, looks, density)):
        return None
    if shadow := find_shadow(small, is_snapshot):
        small = lifted(small, shadow).preview(small)
        looks = appearance(small, _CELLS)
        if not (is_snapshot or _is_proven(small, looks, density)):
            return None
    found = _clutter(looks, density, _SNAPSHOT)
    found = enlarged(_tidy(found, looks) if found.any() else found, small.shape)
    if (surface := small.seen & ~found).any():
        found |= dilate(specks(small, surface), 1)
    found = enlarged(found, view.shape) & seen
    return found if found.any() else None


def _is_proven(small: Thumbnail, looks: Appearance, density: Pixels) -> bool:
    """To be a snapshot: by the flat, uneven grain of rough ground ahead, or by plain clutter."""
    is_ground = looks.has_uneven_grain() and flatness(luma(small.logs), small.seen) > FLAT
    return is_ground or bool(_clutter(looks, density, _UNPROVEN).any())


def _clutter(looks: Appearance, density: Pixels, bars: _Bars) -> Region:
    """From the largest kind down, each sought in what the last one left."""
    coarse = looks.reduced(_COARSE_CELLS)
    density = resize(density[..., None], coarse.shape, "BILINEAR")[..., 0]
    others = other_surfaces(coarse, density, bars.other_surface)
    found = looks.seen & enlarged(others | (dilate(others, 2) & ~coarse.seen), looks.seen.shape)
    found = without_joints(found, looks)
    rest = Appearance(looks.planes, looks.seen & ~dilate(found, 2))
    if rest.side >= _LEAST:
        found |= without_joints(fringes(rest, bars.fringe, bars.strays), rest)
    rest = Appearance(looks.planes, looks.seen & ~dilate(found, 2))
    if rest.side >= _LEAST:
        spots = without_joints(blemishes(rest, bars.blemish, bars.blemish_area), rest)
        found |= spots & ~on_joints(spots, rest)
    return found


def _tidy(found: Region, looks: Appearance) -> Region:
    """With a margin, and without the gaps and scraps of surface that no patch would fit in."""
    found = closing(dilate(found, _MARGIN), 2)
    return found | (looks.seen & ~without_small(looks.seen & ~found, 0.03 * looks.side**2))
