"""Whether a snapshot's ground is too uneven, or too small, to be repeated as it lies."""

from itertools import pairwise

import numpy as np

from ..imaging.blur import blur
from ..imaging.colour import lightness
from ..imaging.filters import resize
from ..imaging.guide import feature_size, make_guide
from ..maps import Map, Pixels, Shape

SIDE = 256  # at which a photo is judged
_LEAST = 384  # pixels a side, for a shuffled tile
_FINE = 0.07  # a feature's size over the tile's. Patches would cut larger ones apart
_UNEVEN = 0.075


def shuffled_shape(photo: Map) -> Shape | None:
    """That of the texture to grow in its place; None if it is better kept."""
    small, side = small_lightness(photo), (photo.shape[0] * photo.shape[1]) ** 0.5
    if feature_share(small) > _FINE or (side > 0.75 * _LEAST and unevenness(small) < _UNEVEN):
        return None
    height, width = (round(n * max(_LEAST / side, 1)) for n in photo.shape)
    return height, width


def unevenness(small: Pixels) -> float:
    """The spread, over sixteen parts, of the logarithm of the contrast in three bands."""
    levels = [small, *(blur(small, sigma, (False, False)) for sigma in (1, 3, 9))]
    bands = np.dstack([np.square(fine - coarse) for fine, coarse in pairwise(levels)])
    return float(np.log(resize(bands, (4, 4), "BILINEAR") + 2e-6).std(axis=(0, 1)).mean() / 2)


def feature_share(small: Pixels) -> float:
    return feature_size(make_guide([Map(small[..., None])])) / float(small.size**0.5)


def small_lightness(photo: Map) -> Pixels:
    scale = min(SIDE / (photo.shape[0] * photo.shape[1]) ** 0.5, 1)
    step = max(int(0.25 / scale), 1)
    height, width = (max(round(n * scale), 1) for n in photo.shape)
    sparse = photo.with_pixels(photo.pixels[::step, ::step]).finite()
    return resize(lightness(sparse)[..., None], (height, width))[..., 0]
