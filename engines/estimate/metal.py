"""Whether a surface is bare metal, and where."""

import numpy as np

from ..imaging.blur import blur
from ..imaging.colour import as_shown
from ..maps import Map, Pixels
from .reading import Reading

METAL_ROUGHNESS = 0.3  # about the median of the bare metals that the network learnt from
_SURE = 2.0  # log odds. Stone that shines like steel is far worse than steel that does not
_RUST = (0.1, 0.2)  # the differences in hue at which it starts to cover the metal, and covers it


def is_metal(reading: Reading) -> bool:
    return reading.metallic > _SURE


def bare_metal(photo: Map, wraps: tuple[bool, bool]) -> Pixels:
    """1, but for rust and paint: what differs in hue from the photo's paler half."""
    red, green, blue = (blur(plane, 1.0, wraps) for plane in np.moveaxis(as_shown(photo), 2, 0))
    total = red + green + blue + np.float32(0.3)
    step = np.s_[:: 1 + len(total) // 128, :: 1 + total.shape[1] // 128]
    is_pale = total[step] >= np.median(total[step])
    hues = 2 * (red - green) / total, 2 * (green - blue) / total
    apart = np.hypot(*(hue - np.median(hue[step][is_pale]) for hue in hues))
    return ((_RUST[1] - apart) / np.float32(_RUST[1] - _RUST[0])).clip(0, 1)
