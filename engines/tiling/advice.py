"""Why a photo makes a poor tile, and how to take a better one."""

import numpy as np

from ..imaging.blur import blur
from ..imaging.colour import lightness
from ..imaging.filters import resize
from ..imaging.guide import feature_size, make_guide
from ..maps import Map, Pixels
from .correction.findings import Findings

_SIDE = 256  # at which a photo is judged, and below which a tile is coarse
_STEEP = 62.0  # degrees
_CLIPPED = 0.04  # of the photo in deep shadow, and as much in glare
_LARGE = 0.11  # a feature's size over the tile's
_SOFT, _UNEVEN = 0.45, 0.18  # fine detail over coarser; the spread of the detail's logarithm


def advice(photo: Map, corrected: Map, found: Findings, is_pattern: bool) -> list[str]:
    """Nothing for a photo that will do."""
    before, after = _small(photo), _small(corrected)
    fine, coarse = (blur(after, sigma, (False, False)) for sigma in (1, 3))
    detail = resize(np.square(after - coarse)[..., None], (4, 4), "BILINEAR")
    height, width = corrected.shape
    faults = {
        "The photo is blurred. Focus on the surface, and hold the camera still": (
            after.std() > 0.03 and (after - fine).std() < _SOFT * (fine - coarse).std()
        ),
        "The surface changes across the photo, so the repeat will show. Frame an even patch": (
            not is_pattern and np.log(detail + 2e-5).std() / 2 > _UNEVEN
        ),
    }
    if found.is_snapshot:
        faults |= {
            "So steep a slant smears the far part. Point the camera straight at the surface": (
                found.plane is not None and found.plane.slant > _STEEP
            ),
            f"Only {width}×{height} pixels could be used. Fill a larger photo with the surface": (
                min(height, width) < _SIDE
            ),
            "Hard sun has left black shadows and glare. Take it in shade or under cloud": (
                min(np.mean(before < 0.1), np.mean(before > 0.85)) > _CLIPPED
            ),
            "It shows a few large things, which will repeat. Step back to take in more": (
                not is_pattern
                and feature_size(make_guide([Map(after[..., None])])) > _LARGE * after.size**0.5
            ),
        }
    return [text for text, applies in faults.items() if applies]


def _small(photo: Map) -> Pixels:
    scale = min(_SIDE / (photo.shape[0] * photo.shape[1]) ** 0.5, 1)
    step = max(int(0.25 / scale), 1)
    height, width = (max(round(n * scale), 1) for n in photo.shape)
    sparse = photo.with_pixels(photo.pixels[::step, ::step]).finite()
    return resize(lightness(sparse)[..., None], (height, width))[..., 0]
