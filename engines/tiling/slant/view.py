"""A photo seen through a homography, at a size that is quick to study."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...imaging.filters import resize
from ...imaging.homography import UNIT_SQUARE, Points, transformed
from ...maps import Pixels, Reals, Shape

Region = NDArray[np.bool_]

_FARTHEST = 0.4  # nearness, over that of the photo's nearest corner


@dataclass(frozen=True)
class View:
    matrix: Reals  # from x, y in the photo to x, y in the view, both counted from the corner
    shape: Shape
    photo: Shape

    @classmethod
    def through(cls, homography: Reals, photo: Shape, side: int) -> "View":
        """All but the far part of the photo, at most `side` pixels across."""
        outline = transformed(homography, _near_part(homography, photo))
        low, extent = outline.min(axis=0), np.ptp(outline, axis=0)
        scale = min(side / extent.max(), 1.0)
        placed = np.array([[scale, 0, -scale * low[0]], [0, scale, -scale * low[1]], [0, 0, 1]])
        width, height = (max(1, round(n)) for n in extent * scale)
        return cls(placed @ homography, (height, width), photo)

    def within(self, rectangle: Points, side: int) -> "View":
        """An upright rectangle of this view, `side` pixels across."""
        extent = rectangle[2] - rectangle[0]
        scale = side / extent.max()
        (left, top), (width, height) = scale * rectangle[0], (scale * extent).round().clip(1)
        placed = np.array([[scale, 0, -left], [0, scale, -top], [0, 0, 1]])
        return View(placed @ self.matrix, (int(height), int(width)), self.photo)

    def of(self, pixels: Pixels) -> Pixels:
        """`pixels` (height, width, channels) is the photo at any size."""
        # Reduced first, to about what the view shows at the photo's centre, against aliasing.
        centre = np.divide([self.photo[::-1]], 2)
        steps = transformed(self.matrix, centre + np.eye(2)) - transformed(self.matrix, centre)
        scale = np.linalg.norm(steps, axis=1).min()
        height, width = (max(1, round(n * scale)) for n in self.photo)
        if height < 0.85 * len(pixels):
            pixels = resize(pixels, (height, width), "HAMMING")
        to_pixels = _scaling(self.photo, pixels.shape) @ np.linalg.inv(self.matrix)
        return _projected(pixels, to_pixels, self.shape)

    def in_photo(self, region: Region, shape: Shape) -> Region:
        """A region of the view, on a copy of the photo that has `shape`."""
        pixels = region[..., None].astype(np.float32)
        return _projected(pixels, self.matrix @ _scaling(shape, self.photo), shape)[..., 0] > 0.5

    @property
    def seen(self) -> Region:
        """Where the view shows the photo."""
        y, x = np.indices(self.shape) + 0.5
        return self.shows(np.stack([x, y], axis=-1))

    @property
    def density(self) -> Pixels:
        """How much of the photo each pixel holds, with 1 for the nearest."""
        y, x = np.indices(self.shape, np.float32)
        across, down, constant = np.linalg.inv(self.matrix)[2]
        distance = np.where(self.seen, across * x + down * y + constant, np.inf)
        return np.asarray((distance.min() / distance) ** 3, np.float32)

    def shows(self, points: Points) -> Region:
        back = np.linalg.inv(self.matrix)
        places = transformed(back, points)
        inside = (places > -1e-6) & (places < np.add(self.photo[::-1], 1e-6))
        return inside[..., 0] & inside[..., 1] & (points @ back[2, :2] + back[2, 2] > 0)


def _near_part(homography: Reals, photo: Shape) -> Points:
    """The photo's outline, clipped where it is too far away."""
    corners = UNIT_SQUARE * photo[::-1]
    nearness = corners @ homography[2, :2] + homography[2, 2]
    spare = nearness - _FARTHEST * nearness.max()
    kept = list(corners[spare >= 0])
    for one in range(4):
        if spare[one] * spare[one - 1] < 0:
            share = spare[one] / (spare[one] - spare[one - 1])
            kept.append(corners[one] + share * (corners[one - 1] - corners[one]))
    return np.array(kept)


def _scaling(shape: tuple[int, ...], to: tuple[int, ...]) -> Reals:
    return np.diag([to[1] / shape[1], to[0] / shape[0], 1])


def _projected(pixels: Pixels, to_pixels: Reals, shape: Shape) -> Pixels:
    """By Pillow, whose bilinear filter is enough here. What lies outside is 0."""
    terms = tuple((to_pixels / to_pixels[2, 2]).ravel()[:8])
    how = (shape[::-1], Image.Transform.PERSPECTIVE, terms, Image.Resampling.BILINEAR)
    planes = (np.ascontiguousarray(plane, np.float32) for plane in np.moveaxis(pixels, 2, 0))
    return np.stack([np.asarray(Image.fromarray(one).transform(*how)) for one in planes], axis=-1)
