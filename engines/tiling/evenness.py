"""Measures of how well a photo bears repeating, taken on a small copy of its lightness."""

from itertools import pairwise

import numpy as np

from ..imaging.blur import blur
from ..imaging.colour import lightness
from ..imaging.filters import resize
from ..imaging.guide import feature_size, make_guide
from ..maps import Map, Pixels

SIDE = 256  # of the copy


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
