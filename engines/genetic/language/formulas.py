"""Small formulas that many operators use."""

import math

from .values import (
    Colour,
    Number,
    Point,
    absolute,
    arctan2,
    divide,
    fract,
    less_than,
    maximum,
    minimum,
    sine,
    sqrt,
)

TAU = math.tau


def clip(value: Number, low: Number = 0.0, high: Number = 1.0) -> Number:
    return minimum(maximum(value, low), high)


def cosine(angle: Number) -> Number:
    return sine(angle + TAU / 4)


def ease(share: Number) -> Number:
    return 0.5 - 0.5 * cosine(clip(share) * math.pi)


def share_between(value: Number, low: Number, high: Number) -> Number:
    """0 at the lesser of the two, and 1 at the greater."""
    return divide(value - minimum(low, high), maximum(absolute(high - low), 1e-4))


def minus(p: Point, q: Point) -> Point:
    return p[0] - q[0], p[1] - q[1]


def along(start: Point, way: Point, distance: Number = 1.0) -> Point:
    return start[0] + way[0] * distance, start[1] + way[1] * distance


def dot(p: Point, q: Point) -> Number:
    return p[0] * q[0] + p[1] * q[1]


def length(p: Point) -> Number:
    return sqrt(dot(p, p))


def bearing(p: Point) -> Number:
    return arctan2(p[1], p[0])


def heading(angle: Number) -> Point:
    return cosine(angle), sine(angle)


def turned(p: Point, angle: Number) -> Point:
    cos, sin = heading(angle)
    return p[0] * cos - p[1] * sin, p[0] * sin + p[1] * cos


def grey(value: Number) -> Colour:
    return value, value, value


def luminance(colour: Colour) -> Number:
    if colour[0] is colour[1] is colour[2]:
        return colour[0]
    return 0.2126 * colour[0] + 0.7152 * colour[1] + 0.0722 * colour[2]


def mix(first: Colour, second: Colour, share: Number) -> Colour:
    red, green, blue = (a + (b - a) * share for a, b in zip(first, second, strict=True))
    return red, green, blue


def extremes(colour: Colour) -> tuple[Number, Number]:
    red, green, blue = colour
    return minimum(minimum(red, green), blue), maximum(maximum(red, green), blue)


def hue_of(colour: Colour) -> Number:
    """In turns from red. A grey's is 0."""
    (red, green, blue), (low, high) = colour, extremes(colour)
    spread, not_red = high - low, less_than(red, maximum(green, blue))
    is_blue = not_red * less_than(green, blue)
    sixths = (
        (1 - not_red) * (green - blue)
        + (not_red - is_blue) * (blue - red + 2 * spread)
        + is_blue * (red - green + 4 * spread)
    )
    return divide(sixths, 6 * spread)


def pure(hue: Number) -> Colour:
    red, green, blue = (clip(absolute(6 * fract(hue + k / 3) - 3) - 1) for k in (0, 2, 1))
    return red, green, blue
