"""Perspective rectification, by the homography of a rectangle's four corners in the photo."""

import numpy as np

from ...alignment import Maps
from ...errors import TexloomError
from ...imaging.homography import Points, clockwise, from_unit_square, places_in
from ...imaging.warp import turn_normals, warp
from ...limits import check_size
from ...maps import Shape
from ..settings import MIN_SIDE

_FOCAL_LENGTH = 0.85  # diagonals of the photo: a 37 mm lens


def straighten(maps: Maps, photo: Shape, corners: tuple[float, ...], aspect: float) -> Maps:
    """`corners` are x, y pairs in pixels from the top left, in any order."""
    points = user_corners(corners, photo)
    homography = from_unit_square(points)
    aspect = max(aspect or true_aspect(homography, photo), 1e-3)
    top, right, bottom, left = np.linalg.norm(np.roll(points, -1, axis=0) - points, axis=1)
    # Between the near and the far edges: the far part would only be blurred by more pixels.
    width = max((top + bottom) / 2, (left + right) / 2 * aspect)
    width = min(width, 1.5 * np.sqrt((top + bottom) * (left + right) / 4 * aspect))
    shape = round(width / aspect), round(width)
    check_size("The straightened photo", shape[1], shape[0])
    if min(shape) < MIN_SIDE:
        raise TexloomError(
            f"The corners enclose too little: {shape[1]}×{shape[0]}. Move them apart"
        )

    places = places_in(homography, shape)
    straight = {name: warp(source, shape, places) for name, source in maps.items()}
    for made in straight.values():
        turn_normals(made, places)
    return straight


def user_corners(corners: tuple[float, ...], photo: Shape) -> Points:
    points = clockwise(corners)
    if np.any(points < -1) or np.any(points > np.add(photo[::-1], 1)):
        raise TexloomError(
            f"A corner lies outside the {photo[1]}×{photo[0]} photo. Pick them again"
        )
    return points


def true_aspect(homography: Points, photo: Shape) -> float:
    """Width over height, from the right angle at the corners (Zhang and He, 2007)."""
    sides = homography[:2, :2] - np.outer(np.divide(photo[::-1], 2), homography[2, :2])
    depths, diagonal = homography[2, :2], float(np.hypot(*photo))
    focal_length = _FOCAL_LENGTH * diagonal
    # The lens shows only where both pairs of edges converge; otherwise a usual one is assumed.
    if np.abs(depths).min() > 0.05:
        square = -(sides[:, 0] @ sides[:, 1]) / depths.prod()
        if (0.3 * diagonal) ** 2 < square < (4 * diagonal) ** 2:
            focal_length = float(square) ** 0.5
    width, height = np.sqrt(np.square(sides).sum(axis=0) + np.square(focal_length * depths))
    return float(width / height)
