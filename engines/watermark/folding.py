"""From a picture to the waves of one tile: whiten the detail, and fold it."""

from itertools import product
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..compute.jit import kernel
from ..imaging.blur import blur
from ..maps import Pixels, Reals
from .carriers import ACROSS, CYCLES, DOWN, RINGS, SPLIT, TILE, Waves

Period = tuple[float, float]  # the height and width of a tile, in pixels
Homography = NDArray[np.float64]  # takes x, y, 1 in a plane to x, y, w in samples of the tile

_Number = TypeVar("_Number", bound=np.generic)

MOST_TILES = 100
_BIAS = 256 * TILE  # whole tiles that keep coordinates positive, so that `int` rounds down
_EDGES = (False, False)
_RADII = np.hypot(*np.meshgrid(*[np.fft.fftfreq(TILE, 1 / TILE)] * 2))
_RING_SIZES = np.bincount(RINGS)
_RING_MIDDLES = np.bincount(RINGS, CYCLES) / _RING_SIZES
# Textures are loudest in their longest waves, and the mark is faintest there.
_TRUST = np.minimum(_RADII / (SPLIT - 2), 1) ** 1.4


class Scales:
    """A plane at the scales that are asked for, each made once."""

    def __init__(self, plane: Pixels) -> None:
        self.plane, self.shape = plane, (plane.shape[0], plane.shape[1])
        self._made: dict[Period, tuple[Pixels, Pixels]] = {}

    def plain(self, period: Period) -> Pixels:
        return self._both(period)[0]

    def whitened(self, period: Period) -> Pixels:
        return self._both(period)[1]

    def _both(self, period: Period) -> tuple[Pixels, Pixels]:
        if period not in self._made:
            # The middle will do, where more tiles would only cost time.
            tiles = np.divide(self.shape, period)
            kept = np.minimum(tiles, MOST_TILES / min(*tiles, MOST_TILES**0.5))
            top, left = ((tiles - kept) * period / 2).astype(int)
            middle = self.plane[top : self.shape[0] - top, left : self.shape[1] - left]
            plain = at_tile_scale(middle, period)
            self._made[period] = plain, whitened(plain)
        return self._made[period]


def at_tile_scale(plane: Pixels, period: Period, side: int = TILE) -> Pixels:
    """Resampled so that a tile has `side` samples."""
    steps = np.divide(period, side)
    rows, columns = np.maximum(np.floor(plane.shape / steps + 1e-6), 1).astype(int)
    bottom, right = np.minimum(steps * (rows, columns), plane.shape)
    picture = Image.fromarray(np.ascontiguousarray(plane, np.float32))
    size, box = (int(columns), int(rows)), (0, 0, float(right), float(bottom))
    return np.asarray(picture.resize(size, Image.Resampling.LANCZOS, box, reducing_gap=3))


def whitened(plane: Pixels) -> Pixels:
    """The high-pass detail over its local variance: busy places say less of the mark."""
    detail = plane - blur(plane, 1, _EDGES)
    # Judged by the coarse waves, which a smaller copy still has.
    busy = blur(np.square(blur(detail, 1, _EDGES)), 4.5, _EDGES)
    usual = max(float(busy.mean()), 1e-20)
    return detail * np.float32(usual**0.5) / (np.maximum(busy, 0) + np.float32(0.05 * usual))


def fold(plane: Pixels, homography: Homography | None = None) -> Waves:
    """The spectrum of all the plane's tiles, laid on one another."""
    tile = np.zeros((TILE, TILE), np.float32)
    if homography is None:
        for top, left in product(range(0, len(plane), TILE), range(0, plane.shape[1], TILE)):
            part = plane[top : top + TILE, left : left + TILE]
            tile[: len(part), : part.shape[1]] += part
    else:
        _fold(plane, homography, tile)
    return np.fft.fft2(tile)


def weights_for(spectrum: Waves) -> Reals:
    """Factors that weigh each wave by its signal-to-noise ratio against the texture."""
    power = spectrum.real**2 + spectrum.imag**2
    near = smoothed(smoothed(power)) + 1e-30
    rings = np.bincount(RINGS, np.log(near[DOWN, ACROSS])) / _RING_SIZES
    usual = np.exp(np.interp(_RADII, _RING_MIDDLES, rings))
    # A regular pattern in the texture is a few very loud waves.
    return _TRUST * np.sqrt(np.minimum(usual / near, 4) / np.maximum(near, power / 1.4))


def smoothed(values: Reals) -> Reals:
    """The mean of the 5×5 around each place, on a torus."""
    padded = np.pad(values, 2, "wrap")
    rows = np.add.reduce([padded[n : n + len(values)] for n in range(5)])
    return np.add.reduce([rows[:, n : n + values.shape[1]] for n in range(5)]) / 25


def waves_of(spectrum: NDArray[_Number], turn: int = 0) -> NDArray[_Number]:
    """The tile's waves, after undoing one of the eight quarter turns and mirrorings."""
    down, across = (ACROSS, DOWN) if turn & 4 else (DOWN, ACROSS)
    return spectrum[-down if turn & 1 else down, -across if turn & 2 else across]


@kernel
def _fold(plane: Pixels, homography: Homography, tile: Pixels) -> None:
    """Splat each pixel of `plane` bilinearly into the torus `tile`, whose side is a power of 2."""
    wrap = len(tile) - 1
    for row in range(plane.shape[0]):
        for column in range(plane.shape[1]):
            scale = 1 / (homography[2, 0] * column + homography[2, 1] * row + homography[2, 2])
            x = (
                homography[0, 0] * column + homography[0, 1] * row + homography[0, 2]
            ) * scale + _BIAS
            y = (
                homography[1, 0] * column + homography[1, 1] * row + homography[1, 2]
            ) * scale + _BIAS
            left, top = int(x), int(y)
            lower = plane[row, column] * (y - top)
            upper, across = plane[row, column] - lower, x - left
            tile[top & wrap, left & wrap] += upper - upper * across
            tile[top & wrap, (left + 1) & wrap] += upper * across
            tile[(top + 1) & wrap, left & wrap] += lower - lower * across
            tile[(top + 1) & wrap, (left + 1) & wrap] += lower * across
