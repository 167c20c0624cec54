"""Why a photo makes a poor tile, and how to take a better one."""

from collections.abc import Sequence

import numpy as np

from ..imaging.blur import blur
from ..maps import Map
from .correction.findings import Findings
from .evenness import SIDE, feature_share, small_lightness, unevenness

_STEEP = 62.0  # degrees
_CLIPPED = 0.04  # of the photo in deep shadow, and as much in glare
_LARGE = 0.11  # a feature's size over the tile's
_SOFT, _UNEVEN = 0.45, 0.2  # fine detail over coarser; see `unevenness`


def advice(
    photo: Map, corrected: Map, found: Findings, counts: Sequence[int], is_grown: bool
) -> list[str]:
    """Nothing for a photo that will do. `counts` are the repeats along each axis, or 0."""
    before, after = small_lightness(photo), small_lightness(corrected)
    fine, coarse = (blur(after, sigma, (False, False)) for sigma in (1, 3))
    height, width = corrected.shape
    faults = {
        "The photo is blurred. Focus on the surface, and hold the camera still": (
            after.std() > 0.03 and (after - fine).std() < _SOFT * (fine - coarse).std()
        ),
        "The surface changes across the photo, so the repeat will show. Use Grow": (
            not (any(counts) or is_grown) and unevenness(after) > _UNEVEN
        ),
    }
    if found.is_snapshot:
        faults |= {
            "So steep a slant smears the far part. Point the camera straight at the surface": (
                found.plane is not None and found.plane.slant > _STEEP
            ),
            f"Only {width}×{height} pixels could be used. Fill a larger photo with the surface": (
                min(height, width) < SIDE
            ),
            "Hard sun has left black shadows and glare. Take it in shade or under cloud": (
                min(np.mean(before < 0.1), np.mean(before > 0.85)) > _CLIPPED
            ),
            "It shows a few large things, which will repeat. Step back to take in more": (
                not all(counts) and feature_share(after) > _LARGE
            ),
        }
    return [text for text, applies in faults.items() if applies]
