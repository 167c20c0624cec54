"""Between a photo's own size and those at which the network reads it."""

import math

import numpy as np
from PIL import Image

from ..imaging.blur import blur
from ..maps import Pixels, Shape
from .bands import STRIDE, Wraps, slopes

_LOBES = 3  # of Lanczos' filter
_WINDOW = 4.0  # pixels over which a plane is regressed on the brightness


def working_shape(shape: Shape, side: float) -> Shape:
    """With about the area of a square of that side, or less, and in whole strides."""
    shrink = min(1, side / math.sqrt(shape[0] * shape[1]))
    height, width = (STRIDE * max(1, round(length * shrink / STRIDE)) for length in shape)
    return height, width


def zoom(small: Shape, large: Shape) -> float:
    return math.sqrt(large[0] * large[1] / (small[0] * small[1]))


def resampled(plane: Pixels, shape: Shape, wraps: Wraps) -> Pixels:
    """With Lanczos' filter, which reaches round the edges that wrap."""
    if plane.shape == shape:
        return plane
    top, left = (
        wrap * math.ceil(_LOBES * max(1, have / want) + 1)
        for have, want, wrap in zip(plane.shape, shape, wraps, strict=True)
    )
    wide = np.pad(plane.astype(np.float32, copy=False), ((top, top), (left, left)), "wrap")
    box = (left, top, left + plane.shape[1], top + plane.shape[0])
    image = Image.fromarray(np.ascontiguousarray(wide))
    return np.asarray(image.resize(shape[::-1], Image.Resampling.LANCZOS, box))


def enlarged(plane: Pixels, brightness: Pixels, wraps: Wraps, is_height: bool) -> Pixels:
    """At the brightness's size, with its finer octaves in the part that the finest known one has.

    This is guided upsampling (He and Sun, 2015). A height is in pixel widths, so it grows with the
    picture, and under a sun it follows the brightness's slopes too.
    """
    known, whole = (plane.shape[0], plane.shape[1]), (brightness.shape[0], brightness.shape[1])
    if known == whole:
        return plane
    octaves = max(1, round(math.log2(zoom(known, whole))))
    guides = [brightness]
    for octave in range(octaves - 1, -1, -1):
        height, width = (
            round(a * (b / a) ** (octave / octaves)) for a, b in zip(known, whole, strict=True)
        )
        guides.append(resampled(guides[-1], (height, width), wraps))
    coarse = guides.pop()
    band, own = (one - blur(one, 1.0, wraps) for one in (coarse, plane))
    power = blur(band * band, _WINDOW, wraps)
    weight = blur(band * own, _WINDOW, wraps) / (power + np.float32(0.2 * power.mean() + 1e-8))
    sloping = slopes(band, wraps).reshape(-1, 2).astype(float)
    squares = sloping.T @ sloping + 1e-6 * len(sloping) * np.eye(2)
    sun = np.linalg.solve(squares, sloping.T @ own.ravel()).astype(np.float32)
    for fine in reversed(guides):
        shape = (fine.shape[0], fine.shape[1])
        band = fine - resampled(coarse, shape, wraps)
        if is_height:
            plane = plane * np.float32(zoom((len(coarse), coarse.shape[1]), shape))
        plane = resampled(plane, shape, wraps) + resampled(weight, shape, wraps) * band
        if is_height:
            rises = slopes(band, wraps)
            plane += sun[0] * rises[..., 0] + sun[1] * rises[..., 1]
        coarse = fine
    return plane
