"""Which part of a texture a model shows."""

from itertools import product

import numpy as np

from ..imaging.blur import blur
from ..maps import Pixels, Reals
from ..mesh.raster import rasterise

_SIDE = 256
_MARGIN = 2  # mipmaps reach beyond an island


def coverage_of(uvs: Reals) -> Pixels:
    """From 0 to 1, for (triangles, 3, 2) in a texture that repeats. Its edges are soft."""
    uvs = uvs[np.isfinite(uvs).all(axis=(1, 2))]
    uvs = uvs - np.floor(uvs.min(axis=1, keepdims=True))
    if uvs.max(initial=0) > 2:
        return np.ones((_SIDE, _SIDE), np.float32)
    over = uvs[uvs.max(axis=(1, 2)) > 1]
    wrapped = [over - offset for offset in list(product((0, 1), repeat=2))[1:]]
    owned = rasterise(np.concatenate([uvs, *wrapped]), _SIDE, _MARGIN) >= 0
    return blur(owned.astype(np.float32), 0.7).clip(0, 1)
