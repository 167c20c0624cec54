"""Foreshortening that the search for a plane has left: the grain of bare ground lies flat.

Stones stand up from the plane and a long lens shows little perspective, so both hide a slant.
"""

import numpy as np

from ...imaging.blur import blur
from ...imaging.filters import resize
from ...imaging.morphology import Region, erode
from ...maps import Pixels
from .plane import USUAL_FOCAL_LENGTH, Plane

FLAT = 1.2  # slopes down a picture over those across it, from which its grain lies flat
_ROUND = 1.05  # light from the top leaves as much in a true top view
_MOST = 2.0  # of a stretch
_OPEN = (False, False)


def flatness(grey: Pixels, usable: Region, sigma: float = 1.5) -> float:
    band, inner = blur(grey, sigma, _OPEN) - blur(grey, 3 * sigma, _OPEN), erode(usable, 5)
    down, across = (float(np.abs(slope)[inner].sum()) + 1e-6 for slope in np.gradient(band))
    return down / across


def with_round_grain(plane: Plane | None, top: Pixels, usable: Region) -> Plane | None:
    """For the ground ahead, whose grey `top` view is by `plane`. None if that is right."""
    horizon = np.array(plane.horizon if plane else (0, 1.0))
    if horizon[1] < 0.8 * np.hypot(*horizon) or min(usable.shape) < 48:
        return None
    planes, stretch = np.dstack([top, usable]), 1.0
    flat = flatness(planes[..., 0], usable)
    if flat < FLAT:
        return None
    for _ in range(3):  # narrowed and not heightened, which would blur it
        stretch = min(max(stretch * (flat / _ROUND) ** 1.4, 1), _MOST)
        narrow = resize(planes, (len(top), round(top.shape[1] / stretch)), "HAMMING")
        flat = flatness(narrow[..., 0], narrow[..., 1] > 0.9)
    tangent = np.tan(np.arccos((plane or Plane()).normal[2] / stretch))
    # With no perspective to be seen, the lens was a long one.
    steepness = np.hypot(*horizon) if plane else tangent / (3 * USUAL_FOCAL_LENGTH)
    x, y = horizon * steepness / np.hypot(*horizon)
    return Plane((float(x), float(y)), float(tangent / steepness))
