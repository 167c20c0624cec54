"""The operators that look at their textures in places of their own choosing.

All their arithmetic is in parts, which a node tree shows as nodes.
"""

import math
from typing import TYPE_CHECKING

from .filters import each
from .formulas import along, clip, dot, ease, length, luminance, minus, mix
from .noises import signed_noise
from .values import Colour, Number, Point, absolute, divide, floor, fract, less_than, maximum, sqrt
from .vocabulary import CENTRE, COMPOSITE, Call, declare, number, texture, vector

if TYPE_CHECKING:
    from .tracing import Tracer

_T, _WIDTH = texture(), number("width", 0.01, 0.1)
_SPOTS = number("count", 20, 600), number("radius", 0.4, 0.9), number("softness")
_ROW = math.sqrt(3) / 2  # of a honeycomb


@declare(COMPOSITE, _WIDTH, _T, weight=0.2)
def blur(tracer: "Tracer", p: Point, width: Number, source: Call) -> Colour:
    """The average over a disc of this width"""
    return tracer.blurred(source, p, width)


@declare(COMPOSITE, _WIDTH, _T, weight=0.3)
def edge_detect(tracer: "Tracer", p: Point, width: Number, source: Call) -> Colour:
    """What a blur would take away, on mid-grey"""
    return tracer.part(edges, *tracer.sharp_and_blurred(source, p, width))


@declare(COMPOSITE, _WIDTH, number("strength", 0, 5), _T, weight=0.5)
def edge_enhance(
    tracer: "Tracer", p: Point, width: Number, strength: Number, source: Call
) -> Colour:
    """Sharpened"""
    return tracer.part(sharpen, strength, *tracer.sharp_and_blurred(source, p, width))


@declare(
    COMPOSITE, vector("tangent", 1.5), CENTRE, texture("slice"), vector("slide", 0.5), CENTRE, _T
)
def slice_shear(
    tracer: "Tracer",
    p: Point,
    tangent: Point,
    start: Point,
    profile: Call,
    slide: Point,
    centre: Point,
    source: Call,
) -> Colour:
    """Each line slides along itself, by the brightness found on a line through the slice"""
    found = tracer.colour(profile, tracer.part(place_on_slice, tangent, start, slide, centre, p))
    return tracer.colour(source, tracer.part(slid, slide, found, p))


@declare(COMPOSITE, _T, texture("palette"), weight=3)
def colorize(tracer: "Tracer", p: Point, source: Call, palette: Call) -> Colour:
    """Brightness picks a colour from the palette's middle row, left to right"""
    return tracer.colour(palette, tracer.part(place_in_palette, tracer.colour(source, p), p))


@declare(COMPOSITE, *_SPOTS, texture("spots"), texture("ground"), weight=0.5)
def spots_in_circle(
    tracer: "Tracer",
    p: Point,
    count: Number,
    radius: Number,
    softness: Number,
    spots: Call,
    ground: Call,
) -> Colour:
    """About this many discs, which do not overlap, within a radius"""
    spot = tracer.part(nearest_spot, count, radius, p)
    colours = tracer.colour(spots, p), tracer.colour(ground, p)
    return tracer.part(paint_spot, softness, spot, (1.0, 1.0, 1.0), *colours, p)


@declare(COMPOSITE, *_SPOTS, texture("sizes"), texture("colors"), texture("ground"), weight=0.5)
def colored_spots_in_circle(
    tracer: "Tracer",
    p: Point,
    count: Number,
    radius: Number,
    softness: Number,
    sizes: Call,
    colors: Call,
    ground: Call,
) -> Colour:
    """The same, with each disc's size and flat colour read at its centre"""
    spot = tracer.part(nearest_spot, count, radius, p)
    found = tracer.colour(sizes, spot[:2]), tracer.colour(colors, spot[:2])
    return tracer.part(paint_spot, softness, spot, *found, tracer.colour(ground, p), p)


def edges(sharp: Colour, blurred: Colour) -> Colour:
    return each(lambda x, y: x - y + 0.5, sharp, blurred)


def sharpen(strength: Number, sharp: Colour, blurred: Colour) -> Colour:
    return each(lambda x, y: x + (x - y) * strength, sharp, blurred)


def place_on_slice(tangent: Point, start: Point, slide: Point, centre: Point, p: Point) -> Point:
    across = divide(dot(minus(p, centre), (-slide[1], slide[0])), length(slide))
    return along(start, tangent, across)


def slid(slide: Point, brightness: Colour, p: Point) -> Point:
    return along(p, slide, -luminance(brightness))


def place_in_palette(source: Colour, p: Point) -> Point:
    return luminance(source) - 0.5, 0 * p[0] + 0 * p[1]


def nearest_spot(count: Number, radius: Number, p: Point) -> Colour:
    """Its centre and its radius. Each lies somewhere within its own cell of a honeycomb."""
    pitch = absolute(radius) * sqrt(divide(math.pi / _ROW, maximum(count, 1)))
    x, y = divide(p[0], pitch), divide(p[1], pitch) * (1 / _ROW)
    # The centres are two rectangular grids, and the nearer one wins.
    even = floor(x + 0.5), 2 * floor(0.5 * y + 0.5)
    odd = floor(x) + 0.5, 2 * floor(0.5 * y) + 1
    gaps = [(x - one[0], (y - one[1]) * _ROW) for one in (even, odd)]
    column, line = along(even, minus(odd, even), less_than(*(dot(g, g) for g in gaps[::-1])))
    uniforms = [fract(9 * signed_noise((3 * column + 0.3 + 17 * n, line + 0.4))) for n in range(3)]
    size = 0.2 + 0.26 * uniforms[0]
    play = 1.41 * (0.5 - size)
    centre = column + play * (uniforms[1] - 0.5), line * _ROW + play * (uniforms[2] - 0.5)
    is_within = less_than(length(centre) * pitch, absolute(radius))
    return centre[0] * pitch, centre[1] * pitch, size * pitch * is_within


def paint_spot(
    softness: Number, spot: Colour, size: Colour, ink: Colour, ground: Colour, p: Point
) -> Colour:
    radius = spot[2] * (0.3 + 0.7 * clip(luminance(size)))
    depth = divide(radius - length(minus(p, spot[:2])), radius * clip(softness, 0.02))
    return mix(ground, ink, ease(depth))
