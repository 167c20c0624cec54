"""The operators that move a texture. Each formula says where to look for a point's colour."""

import math

from .formulas import TAU, along, bearing, clip, dot, ease, heading, length, minus, turned
from .values import Number, Point, absolute, divide, floor, maximum, minimum, power
from .vocabulary import ANGLE, CENTRE, NEAR_CENTRE, WARP, declare, number, texture, vector

_T = texture()
_RADIUS = number("radius", 0.2, 1.5)


@declare(WARP, number("factor", 0.25, 3), _T)
def scale(factor: Number, p: Point) -> Point:
    """Larger or smaller"""
    return divide(p[0], factor), divide(p[1], factor)


@declare(WARP, vector("offset", 1), _T, weight=0.5)
def translate(offset: Point, p: Point) -> Point:
    """Shifted"""
    return minus(p, offset)


@declare(WARP, ANGLE, _T, weight=0.5)
def rotate(angle: Number, p: Point) -> Point:
    """Turned anticlockwise, in radians"""
    return turned(p, -angle)


@declare(WARP, vector("tangent", 1), NEAR_CENTRE, _T, weight=0.3)
def mirror(tangent: Point, centre: Point, p: Point) -> Point:
    """The left of a line is reflected on to its right"""
    left = (-tangent[1], tangent[0])
    return along(p, left, -2 * minimum(divide(dot(minus(p, centre), left), dot(left, left)), 0))


@declare(WARP, vector("step", 0.4), _T, weight=0.4)
def row(step: Point, p: Point) -> Point:
    """The strip through the middle is repeated at every step"""
    return along(p, step, -floor(divide(dot(p, step), dot(step, step)) + 0.5))


@declare(WARP, vector("across", 0.4), vector("up", 0.4), _T, weight=0.3)
def array(across: Point, up: Point, p: Point) -> Point:
    """The parallelogram in the middle is repeated both ways"""
    area = across[0] * up[1] - across[1] * up[0]
    column = floor(divide(p[0] * up[1] - p[1] * up[0], area) + 0.5)
    line = floor(divide(p[1] * across[0] - p[0] * across[1], area) + 0.5)
    return along(along(p, across, -column), up, -line)


@declare(WARP, number("factor", 0.1, 8), ANGLE, CENTRE, _T, weight=1.5)
def stretch(factor: Number, angle: Number, centre: Point, p: Point) -> Point:
    """Scaled along one direction"""
    way = heading(angle)
    return along(p, way, dot(minus(p, centre), way) * (divide(1, factor) - 1))


@declare(WARP, number("magnification", 0.3, 4), _RADIUS, NEAR_CENTRE, _T, weight=0.4)
def stretch_spot(magnification: Number, radius: Number, centre: Point, p: Point) -> Point:
    """Seen through a lens"""
    offset = minus(p, centre)
    out = clip(divide(length(offset), absolute(radius)))
    share = out + (ease(out) - out) * power(out, 5)
    return along(centre, offset, divide(1, magnification + (1 - magnification) * share))


@declare(WARP, number("width", 1, 9), ANGLE, CENTRE, _T, weight=0.5)
def wrap(width: Number, angle: Number, centre: Point, p: Point) -> Point:
    """A strip of this width is bent round the centre. Its ends meet opposite the angle"""
    x, y = turned(minus(p, centre), -angle)
    return along(centre, turned((length((x, y)), bearing((x, y)) * width * (1 / TAU)), angle))


@declare(WARP, number("copies", 2, 16), CENTRE, _T, weight=0.4)
def ring(copies: Number, centre: Point, p: Point) -> Point:
    """One slice of the pie is repeated round the centre"""
    offset, count = minus(p, centre), maximum(floor(absolute(copies) + 0.5), 1)
    slices = floor(bearing(offset) * count * (1 / TAU) + 0.5)
    return along(centre, turned(offset, -TAU * divide(slices, count)))


@declare(WARP, number("amount", -5, 5), CENTRE, _T)
def twist(amount: Number, centre: Point, p: Point) -> Point:
    """Turned the more, the further from the centre"""
    offset = minus(p, centre)
    return along(centre, turned(offset, -amount * length(offset)))


@declare(WARP, number("angle", -7, 7), _RADIUS, NEAR_CENTRE, _T, weight=0.7)
def vortex_spot(angle: Number, radius: Number, centre: Point, p: Point) -> Point:
    """A swirl that fades at the rim of a disc"""
    offset = minus(p, centre)
    left = 1 - ease(divide(length(offset), absolute(radius)))
    return along(centre, turned(offset, -angle * left))


@declare(WARP, vector("tangent", 1.5), CENTRE, _T, weight=0.4)
def slice_grating(tangent: Point, centre: Point, p: Point) -> Point:
    """The colours along a line become stripes"""
    return along(centre, tangent, dot(minus(p, centre), tangent))


@declare(WARP, CENTRE, _T, weight=0.3)
def slice_to_radial(centre: Point, p: Point) -> Point:
    """The colours along a line become rays"""
    return along(centre, (1, 0), bearing(minus(p, centre)) * (4 / math.pi))
