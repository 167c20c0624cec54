"""An image to paint a mask on."""

from typing import Any

import bpy
import numpy as np

from . import pixels

_LONGEST = 1024  # a mask needs no more, and painting stays quick


def new_mask(photo: Any) -> Any:
    """A dim grey copy of the photo: any white or coloured stroke on it counts as mask."""
    pixels.load(photo, photo.name)
    width, height = photo.size
    scale = min(1, _LONGEST / max(width, height))
    rows, columns = (
        np.linspace(0, n - 1, max(1, round(n * scale))).astype(int) for n in (height, width)
    )
    grey = np.nan_to_num(pixels.shown(photo)[np.ix_(rows, columns)][..., :3]).mean(axis=2).clip(0)
    grey = grey**0.45 if photo.is_float else grey
    dim = np.ones((*grey.shape, 4), np.float32)
    dim[..., :3] = 0.5 * (grey / (np.percentile(grey, 99) + 1e-6)).clip(0, 1)[..., None]
    mask = bpy.data.images.new(f"{photo.name} Mask", len(columns), len(rows))
    mask.pixels.foreach_set(dim.reshape(-1))
    mask.pack()
    return mask
