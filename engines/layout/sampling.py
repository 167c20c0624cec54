"""Reading a stack at a point of the texture, plainly or with hex tiling, as the nodes do."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compute.hashing import white_noise
from ..compute.jit import inlined
from ..maps import Reals
from ..mesh.projection import HEX_CELLS, HEX_SHARPNESS, HEX_STEP
from ..mesh.surface import Indices
from .stack import COLOUR, NORMAL, WEIGHTED

_F = np.float32
_CLEAR = _F(2e-3)  # below this alpha a colour gives way to the mean, so that no black is left


class Texture(NamedTuple):
    """A stack and its look, as a kernel takes them."""

    texels: NDArray[np.uint16]
    levels: NDArray[np.int64]
    kinds: Indices
    ranges: Reals
    means: Reals
    alpha: int  # the channel that weights the colour
    turn: float
    aspect: float


@inlined
def _bilinear(texture: Texture, level: int, u: float, v: float, out: Reals) -> None:
    """Every channel's linear value, into `out`. The texture repeats."""
    start, height, width = (
        texture.levels[level, 0],
        texture.levels[level, 1],
        texture.levels[level, 2],
    )
    x, y = (u - math.floor(u)) * width - 0.5, (math.ceil(v) - v) * height - 0.5
    if not (x >= -1 and y >= -1):  # NaN
        x = y = 0.0
    left, top = int(x + 1) - 1, int(y + 1) - 1
    across, down = _F(x - left), _F(y - top)
    right, bottom = (left + 1) * (left + 1 < width), (top + 1) * (top + 1 < height)
    left, top = left + width * (left < 0), top + height * (top < 0)
    a, b = np.uint64(start + top * width + left), np.uint64(start + top * width + right)
    c, d = np.uint64(start + bottom * width + left), np.uint64(start + bottom * width + right)
    texels, ranges = texture.texels, texture.ranges
    for n in range(texels.shape[1]):
        upper = _F(texels[a, n]) + across * (_F(texels[b, n]) - _F(texels[a, n]))
        lower = _F(texels[c, n]) + across * (_F(texels[d, n]) - _F(texels[c, n]))
        out[n] = ranges[n, 0] + ranges[n, 1] * (upper + down * (lower - upper))
    for n in range(texels.shape[1]):
        if texture.kinds[n] == WEIGHTED:
            root = np.sqrt(texture.means[n])
            out[n] = ((out[n] + _CLEAR * root) / (out[texture.alpha] + _CLEAR)) ** 2
        elif texture.kinds[n] == COLOUR:
            out[n] *= out[n]


@inlined
def _hexagon(x: float, y: float) -> tuple[float, float, float]:
    """The centre of the nearest hexagon on a layer's grid, and its weight."""
    first_x, first_y = math.floor(x + 0.5) + 0.0, math.floor(y + 0.5) + 0.0
    second_x, second_y = math.floor(x) + 0.5, math.floor(y) + 0.5
    first = max(3 * abs(x - first_x) + abs(y - first_y), 2 * abs(y - first_y))
    second = max(3 * abs(x - second_x) + abs(y - second_y), 2 * abs(y - second_y))
    weight = max(1 - min(first, second), 0) ** int(HEX_SHARPNESS)
    return (second_x, second_y, weight) if first > second else (first_x, first_y, weight)


@inlined
def sample(texture: Texture, level: int, u: float, v: float, out: Reals, spare: Reals) -> None:
    """Into `out` (channels,). `spare` is of the same size."""
    if texture.turn < 0:
        _bilinear(texture, level, u, v, out)
        return
    count, squares, v = texture.texels.shape[1], 1e-300, v * texture.aspect
    for n in range(count):
        out[n] = 0
    for layer in range(3):
        x, y, weight = _hexagon((u * HEX_CELLS - layer) / HEX_STEP[0], v * HEX_CELLS / HEX_STEP[1])
        squares += weight * weight
        if weight < 1e-6:
            continue
        shift_u, shift_v, draw = white_noise(_F(x), _F(y), _F(layer))
        angle = _F((2 * draw - 1) * math.pi * texture.turn)
        cos, sin = math.cos(angle), math.sin(angle)
        turned_v = (sin * u + cos * v) / texture.aspect
        _bilinear(texture, level, cos * u - sin * v + shift_u, turned_v + shift_v, spare)
        n = 0
        while n < count:
            if texture.kinds[n] == NORMAL:  # its slopes turn back
                right, up = spare[n] - 0.5, spare[n + 1] - 0.5
                spare[n], spare[n + 1] = 0.5 + cos * right + sin * up, 0.5 + cos * up - sin * right
                n += 2
            n += 1
        for n in range(count):
            out[n] += weight * (spare[n] - texture.means[n])
    gain = 1 / math.sqrt(squares)
    for n in range(count):
        out[n] = max(texture.means[n] + gain * out[n], 0)
