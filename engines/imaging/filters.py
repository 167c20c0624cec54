"""Small image filters that the engines share."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..maps import Pixels

Plane = NDArray[np.generic]
Filter = Literal["BOX", "BILINEAR", "HAMMING", "BICUBIC", "LANCZOS"]


def box_sums(plane: Plane, size: tuple[int, int]) -> NDArray[np.float64]:
    """The sum under a box of `size` wherever it fits, by a summed-area table (integral image)."""
    table = np.zeros((plane.shape[0] + 1, plane.shape[1] + 1))
    table[1:, 1:] = plane.cumsum(axis=0, dtype=np.float64).cumsum(axis=1)
    height, width = size
    sums = table[height:] - table[:-height]
    return sums[:, width:] - sums[:, :-width]


def box_blur(plane: Plane, radius: int | tuple[int, int]) -> Pixels:
    """The mean within `radius` of each pixel, with the edges mirrored."""
    down, across = (radius, radius) if isinstance(radius, int) else radius
    padded = np.pad(plane, ((down, down), (across, across)), "symmetric")
    size = (2 * down + 1, 2 * across + 1)
    return (box_sums(padded, size) / (size[0] * size[1])).astype(np.float32)


def resize(pixels: Plane, shape: tuple[int, int], how: Filter = "LANCZOS") -> Pixels:
    """Resample (height, width, channels) with one of Pillow's filters, channel by channel."""
    resized = np.empty((*shape, pixels.shape[2]), np.float32)
    for channel in range(pixels.shape[2]):
        plane = Image.fromarray(np.ascontiguousarray(pixels[..., channel], np.float32))
        resized[..., channel] = np.asarray(plane.resize(shape[::-1], Image.Resampling[how]))
    return resized


def any_in_blocks(flags: Plane, side: int) -> NDArray[np.bool_]:
    """Whether any flag is set in each block of `side` pixels."""
    rows = np.logical_or.reduceat(flags, np.arange(0, flags.shape[0], side), axis=0)
    return np.logical_or.reduceat(rows, np.arange(0, flags.shape[1], side), axis=1)
