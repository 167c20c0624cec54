"""Homographies (perspective transforms) of a rectangle seen at an angle, from its corners."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..errors import TexloomError
from ..maps import Map, Pixels
from .filters import resize
from .warp import Places, warp

Points = NDArray[np.float64]  # rows of x, y

UNIT_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)


def clockwise(corners: Sequence[float]) -> Points:
    """From the top left. `corners` are x, y pairs in any order."""
    points = np.reshape(corners, (4, 2)).astype(float)
    offsets = points - points.mean(axis=0)
    points = points[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]
    edges = np.roll(points, -1, axis=0) - points
    following = np.roll(edges, -1, axis=0)
    lengths = np.linalg.norm(edges, axis=1)
    sines = edges[:, 0] * following[:, 1] - edges[:, 1] * following[:, 0]
    if np.any(sines <= 0.02 * lengths * np.roll(lengths, -1)):
        raise TexloomError(
            "The corners are not those of a rectangle seen at an angle. Pick them again"
        )
    # The top edge is the one that, with its opposite, runs most to the right.
    heading = edges[:, 0] / lengths
    return np.roll(points, -int(np.argmax(heading - np.roll(heading, 2))), axis=0)


def from_unit_square(points: Points) -> Points:
    """The 3×3 homography onto four points, by the direct linear transform (DLT)."""
    rows = []
    for (u, v), (x, y) in zip(UNIT_SQUARE, points, strict=True):
        rows += [[u, v, 1, 0, 0, 0, -u * x, -v * x], [0, 0, 0, u, v, 1, -u * y, -v * y]]
    return np.append(np.linalg.solve(rows, points.ravel()), 1).reshape(3, 3)


def transformed(homography: Points, points: Points) -> Points:
    mapped = points @ homography[:, :2].T + homography[:, 2]
    return mapped[..., :2] / mapped[..., 2:]


def places_in(homography: Points, shape: tuple[int, int]) -> Places:
    """For a picture of `shape` that shows the unit square."""

    def places(down: Pixels, across: Pixels) -> tuple[Pixels, Pixels]:
        u, v = (across + 0.5) / shape[1], (down + 0.5) / shape[0]
        x, y, w = (float(a) * u + (float(b) * v + float(c)) for a, b, c in homography)
        return y / w - 0.5, x / w - 0.5

    return places


def squared(pixels: Pixels, points: Points, most: int) -> Pixels:
    """What the points enclose, rectified to a square that loses no detail, up to `most` a side."""
    side = float(np.linalg.norm(np.roll(points, -1, axis=0) - points, axis=1).max())
    if side > most:
        shape = [max(1, round(length * most / side)) for length in pixels.shape[:2]]
        points = points * np.divide(shape, pixels.shape[:2])[::-1]
        pixels = resize(pixels, (shape[0], shape[1]))
    square = (max(1, round(min(side, most))),) * 2
    places = places_in(from_unit_square(points), square)
    return warp(Map(pixels, depth="float"), square, places).pixels
