"""A plane as a camera sees it, and the homography to its top view."""

from dataclasses import dataclass

import numpy as np

from ...maps import Reals, Shape

FULL_FRAME = 43.27  # the diagonal of 35 mm film, in millimetres
USUAL_FOCAL_LENGTH = 0.76  # 33 mm: between a phone's lens and a crop of its picture
_NEAR_HORIZON = 0.15


@dataclass(frozen=True)
class Plane:
    """Places are x, y from the photo's centre, and lengths are in its diagonals.

    A place `p` is `1 + horizon · p` times as near as the centre, so the vanishing line is where
    that is 0. The top view keeps the centre in place, and the photo's scale there.
    """

    horizon: tuple[float, float] = (0.0, 0.0)
    focal_length: float = USUAL_FOCAL_LENGTH

    @property
    def normal(self) -> Reals:
        """x right, y down, z away from the camera."""
        vector = np.append(np.multiply(self.horizon, self.focal_length), 1)
        return vector / np.linalg.norm(vector)

    @property
    def slant(self) -> float:
        """In degrees."""
        return float(np.degrees(np.arccos(self.normal[2])))

    @property
    def stretch(self) -> Reals:
        """What undoes the foreshortening at the centre: from affine to metric rectification."""
        lean = self.normal[:2] / self.normal[2]
        return np.eye(2) + np.outer(lean, lean) / (1 + 1 / self.normal[2])

    def to_photo(self, places: Reals) -> Reals:
        """(places, 2, 2): from a frequency on the plane to the one that the photo shows there."""
        nearness = np.maximum(1 + places @ self.horizon, _NEAR_HORIZON)[:, None, None]
        affine = (np.eye(2) - places[:, :, None] * self.horizon / nearness) / nearness
        return (self.stretch @ affine).swapaxes(1, 2)

    def top_view(self, photo: Shape) -> Reals:
        """The homography from the photo's pixels, counted from its corner, to the top view's."""
        centre, diagonal = np.divide(photo[::-1], 2), np.hypot(*photo)
        centred = np.array([[1, 0, -centre[0]], [0, 1, -centre[1]], [0, 0, 1]])
        rectified = np.eye(3)
        rectified[:2, :2], rectified[2, :2] = self.stretch, np.divide(self.horizon, diagonal)
        return rectified @ centred
