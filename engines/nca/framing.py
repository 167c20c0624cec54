"""How the grid of cells lies in the texture, for a scale, a stretch and a direction.

A rule knows only its own cell size: on a finer grid it grows something else. So the cells are
resampled. A stretch at a slant shears them, and a sheared grid is a torus with a twist.
"""

import math

import numpy as np

from ..imaging.blur import blur
from ..imaging.filters import resize
from ..imaging.warp import rescale, warp
from ..maps import Map, Pixels
from .settings import MIN_SIDE, GrowSettings


class Frame:
    def __init__(self, settings: GrowSettings) -> None:
        self._size = (settings.height, settings.width)
        sizes = np.array([[settings.scale * settings.stretch], [settings.scale]])
        to_pattern = _turn(-math.radians(settings.angle)) / sizes
        # What is left after the turn that the rule makes itself keeps the rows level.
        self.angle = math.atan2(-to_pattern[1, 0], to_pattern[0, 0])
        (across, shear), (_, down) = _turn(self.angle) @ to_pattern
        height, width = (
            max(MIN_SIDE, round(n * by)) for n, by in zip(self._size, (down, across), strict=True)
        )
        self.shape, self.twist = (height, width), round(-shear * settings.height)

    def to_texture(self, cells: Pixels) -> Pixels:
        cells = self._sheared(cells, 1)
        shrink = min(np.divide(self.shape, self._size))
        if shrink > 1:
            sigma = 0.4 * math.sqrt(shrink**2 - 1)
            cells = np.stack([blur(plane, sigma) for plane in np.moveaxis(cells, 2, 0)], axis=2)
        return rescale(Map(np.ascontiguousarray(cells)), self._size, (True, True)).pixels

    def to_cells(self, painted: Pixels) -> Pixels:
        return self._sheared(resize(painted, self.shape, "BILINEAR"), -1)

    def _sheared(self, pixels: Pixels, sign: int) -> Pixels:
        if not self.twist:
            return pixels
        slope = np.float32(sign * self.twist / self.shape[0])
        return warp(Map(pixels), self.shape, lambda y, x: (y, x + slope * y), wraps=True).pixels


def _turn(angle: float) -> Pixels:
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
