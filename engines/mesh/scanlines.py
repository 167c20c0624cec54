"""Where a triangle crosses a row of texels. Every raster of a layout is built on this."""

import numpy as np

from ..compute.jit import inlined
from ..maps import Reals

Point = tuple[float, float]
Triangle = tuple[Point, Point, Point]  # in texels, by rising y


@inlined
def in_texels(uvs: Reals, n: int, origin: Point, scale: Point) -> Triangle:
    """Triangle `n` of `uvs` (triangles, 3, 2), as (uv - origin) * scale."""
    a = (uvs[n, 0, 0] - origin[0]) * scale[0], (uvs[n, 0, 1] - origin[1]) * scale[1]
    b = (uvs[n, 1, 0] - origin[0]) * scale[0], (uvs[n, 1, 1] - origin[1]) * scale[1]
    c = (uvs[n, 2, 0] - origin[0]) * scale[0], (uvs[n, 2, 1] - origin[1]) * scale[1]
    if b[1] < a[1]:
        a, b = b, a
    if c[1] < b[1]:
        b, c = c, b
    if b[1] < a[1]:
        a, b = b, a
    return a, b, c


@inlined
def span(triangle: Triangle, y: float) -> Point:
    """The least and greatest x at a height within the triangle.

    An edge is always followed from its lower y, so two triangles that share it agree to the bit.
    """
    a, b, c = triangle
    start, end = (a, b) if y < b[1] or b[1] == c[1] else (b, c)
    one = a[0] + (c[0] - a[0]) * ((y - a[1]) / (c[1] - a[1]))
    other = start[0] + (end[0] - start[0]) * ((y - start[1]) / (end[1] - start[1]))
    return (one, other) if one < other else (other, one)


@inlined
def ceiling(value: float, least: int, most: int) -> int:
    """Rounded up, and held within the limits. NaN gives `least`."""
    if value >= most:
        return most
    return int(np.ceil(value)) if value > least else least
