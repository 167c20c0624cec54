"""Setting the joints of slabs exactly level and plumb, so that each meets itself at the wrap."""

import numpy as np

from ...imaging.morphology import Region
from ...maps import Pixels, Reals
from ..pattern.radon import long_lines

_MAX_TILT = 0.12  # 7 degrees


def plumbing(grey: Pixels, usable: Region) -> Reals | None:
    """A homography of a top view. None if no straight joint runs right across it."""
    if not usable.any():
        return None
    grey = np.where(usable, grey, grey[usable].mean())
    upright, level = long_lines(grey, _MAX_TILT), long_lines(grey.T, _MAX_TILT)
    if not len(upright) and not len(level):
        return None
    # The columns are the two vanishing points, from the centre.
    axes, centre = np.eye(3), np.divide(grey.shape[::-1], 2)
    for axis, lines in ((1, upright), (0, level)):
        if len(lines):
            places, slopes = lines[:, 0] - centre[1 - axis], lines[:, 1]
            are_apart = np.ptp(places) > 0.6 * centre[1 - axis]
            fan, slope = np.polyfit(places, slopes, 1) if are_apart else (0, slopes[0])
            axes[1 - axis, axis], axes[2, axis] = slope, -fan
    return np.linalg.inv(axes) @ [[1, 0, -centre[0]], [0, 1, -centre[1]], [0, 0, 1]]
