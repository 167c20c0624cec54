"""Find Clutter: the main surface of a photo, and what is not part of it."""

import numpy as np
from numpy.typing import NDArray

from ...imaging.morphology import closing, dilate, without_small
from ...maps import Map
from .appearance import Appearance
from .blemishes import blemishes
from .segmentation import other_surfaces
from .thumbnail import enlarged, thumbnail

_SIDE, _CELLS = 256, 96


def find_clutter(view: Map, seen: NDArray[np.bool_], is_snapshot: bool) -> NDArray[np.bool_] | None:
    """What does not belong in a top view, of which the photo covers `seen`; None if all does."""
    small = thumbnail(view, seen, _SIDE)
    if small.side < 48 or min(small.shape) < 32:
        return None
    looks = Appearance(small, _CELLS)
    if looks.side < 24:
        return None
    others = other_surfaces(looks, 5 if is_snapshot else 12)
    surface = looks.seen & ~dilate(others, 1)
    found = others | blemishes(looks, surface, 4 if is_snapshot else 12)
    if not found.any():
        return None
    found = closing(dilate(found, 2), 2)
    found |= looks.seen & ~without_small(looks.seen & ~found, 0.03 * looks.side**2)
    return enlarged(found, view.shape) & seen
