"""De-lighting: the relief's own light and shade come out of the colour, to be lit only once."""

from functools import reduce

import numpy as np

from ..compute.jit import parallel_rows
from ..imaging.blur import blur
from ..imaging.colour import luma, to_encoded, to_linear
from ..maps import Map
from .reading import Reading

_SURE = 3.2  # log odds that a photo is lit. Scanned colour maps keep some light, and come close
_VISIBLE = 0.05  # the least standard deviation of the log shading that is worth removing
_LIMITS = (-1.6, 0.9)  # a deeper shadow holds only noise
_BROADEST = 1 / 10  # of the photo's side. Broader light is not the relief's


def is_shaded(reading: Reading, is_lit: bool) -> bool:
    """`is_lit` if that is known."""
    return (is_lit or reading.lit > _SURE) and float(reading.shade.std()) > _VISIBLE


def without_shading(photo: Map, reading: Reading) -> Map:
    """The same mean brightness, hues, alpha and depth."""
    shade = reading.full_shade()
    shade = shade - blur(shade, _BROADEST * max(photo.shape), reading.wraps)
    gain = np.exp(-shade.clip(*_LIMITS))[..., None]
    step = 1 + min(photo.shape) // 256
    sample = photo.values[::step, ::step]
    light = luma(sample if photo.is_float else to_linear(sample))[..., None].clip(0)
    before, after = (float(one.mean(dtype=float)) for one in (light, light * gain[::step, ::step]))
    gain *= np.float32(before / after if after else 1)
    made = photo.with_pixels(photo.pixels.copy())

    def fill(rows: slice) -> None:
        values = made.values[rows]
        if photo.is_float:
            values *= gain[rows]
        else:
            linear = to_linear(values)
            brightest = reduce(np.maximum, np.moveaxis(linear, 2, 0))[..., None]
            room = 1 / np.maximum(brightest, 1e-6)  # clipping would shift the hue
            values[:] = to_encoded(linear * np.minimum(gain[rows], room)).clip(0, 1)

    parallel_rows(fill, *photo.shape)
    return made
