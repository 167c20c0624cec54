"""The textures that need no other."""

from .formulas import (
    TAU,
    bearing,
    clip,
    cosine,
    dot,
    ease,
    grey,
    heading,
    length,
    minus,
    mix,
    share_between,
    turned,
)
from .noises import fractal, signed_noise
from .values import Colour, Number, Point, absolute, divide, floor, fract, minimum, sine
from .vocabulary import ANGLE, CENTRE, GENERATOR, NEAR_CENTRE, colour, declare, number, vector

_STRIPES = number("frequency", 10, 250)  # in radians a unit
_NOISE = (number("frequency", 1, 24), vector("offset"))


@declare(GENERATOR, number("red"), number("green"), number("blue"))
def uniform_color(red: Number, green: Number, blue: Number, p: Point) -> Colour:
    """One colour"""
    return red, green, blue


@declare(GENERATOR, NEAR_CENTRE, number("inner", 0, 0.4), number("outer", 0.1, 0.8), weight=0.3)
def soft_edge_spot(centre: Point, inner: Number, outer: Number, p: Point) -> Colour:
    """A white disc that fades to black between two radii"""
    return grey(1 - ease(share_between(length(minus(p, centre)), inner, outer)))


@declare(GENERATOR, vector("start", 0.6), colour("first"), vector("end", 0.6), colour("last"))
def gradation(start: Point, first: Colour, end: Point, last: Colour, p: Point) -> Colour:
    """From one colour at one point to another at another"""
    way = minus(end, start)
    return mix(first, last, ease(divide(dot(minus(p, start), way), dot(way, way))))


@declare(GENERATOR, _STRIPES, ANGLE, weight=0.5)
def sine_grating(frequency: Number, angle: Number, p: Point) -> Colour:
    """Smooth stripes. The frequency is in radians a unit"""
    return grey(0.5 + 0.5 * sine(dot(p, heading(angle)) * frequency))


@declare(GENERATOR, _STRIPES, number("peak"), ANGLE, weight=0.4)
def triangle_wave_grating(frequency: Number, peak: Number, angle: Number, p: Point) -> Colour:
    """Stripes that rise in a straight line to the peak, and fall again"""
    phase, peak = _phase(frequency, angle, p), clip(peak, 0.001, 0.999)
    return grey(minimum(divide(phase, peak), divide(1 - phase, 1 - peak)))


@declare(GENERATOR, _STRIPES, number("softness"), number("duty", 0.15, 0.85), ANGLE, weight=0.4)
def soft_edged_square_wave_grating(
    frequency: Number, softness: Number, duty: Number, angle: Number, p: Point
) -> Colour:
    """Black and white stripes. The duty is the white share"""
    inside = clip(duty) - 2 * absolute(_phase(frequency, angle, p) - 0.5)
    room = 2 * minimum(duty, 1 - duty) * softness
    return grey(ease(0.5 + divide(inside, clip(room, 0.001))))


@declare(GENERATOR, number("count", 3, 200), CENTRE, weight=0.3)
def radial_grad(count: Number, centre: Point, p: Point) -> Colour:
    """Spokes round a centre"""
    return grey(0.5 + 0.5 * cosine(floor(count + 0.5) * bearing(minus(p, centre))))


@declare(GENERATOR, *_NOISE)
def noise(frequency: Number, offset: Point, p: Point) -> Colour:
    """Smooth noise"""
    return grey(0.5 + 0.5 * signed_noise(_on_lattice(frequency, offset, p)))


@declare(GENERATOR, *_NOISE, weight=2.5)
def color_noise(frequency: Number, offset: Point, p: Point) -> Colour:
    """Three noises, as red, green and blue"""
    x, y = _on_lattice(frequency, offset, p)
    red, green, blue = (
        0.5 + 0.5 * signed_noise(turned((x + 7.3 * n, y - 4.1 * n), 0.3 * n)) for n in (1, 2, 3)
    )
    return red, green, blue


@declare(GENERATOR, *_NOISE, weight=2)
def brownian(frequency: Number, offset: Point, p: Point) -> Colour:
    """Clouds: ten octaves of noise"""
    return grey(share_between(fractal("brownian", _on_lattice(frequency, offset, p)), -1.3, 1.3))


@declare(GENERATOR, *_NOISE, weight=1.5)
def turbulence(frequency: Number, offset: Point, p: Point) -> Colour:
    """Billows with dark creases"""
    return grey(share_between(fractal("turbulence", _on_lattice(frequency, offset, p)), 0.1, 1.5))


@declare(GENERATOR, *_NOISE, weight=1.5)
def furbulence(frequency: Number, offset: Point, p: Point) -> Colour:
    """Billows with dark and light creases"""
    return grey(share_between(fractal("furbulence", _on_lattice(frequency, offset, p)), 0.16, 1.8))


@declare(GENERATOR, *_NOISE, weight=1.5)
def wrapulence(frequency: Number, offset: Point, p: Point) -> Colour:
    """Flakes: hard steps at every size"""
    return grey(share_between(fractal("wrapulence", _on_lattice(frequency, offset, p)), 0.11, 1.8))


@declare(GENERATOR, *_NOISE)
def noise_diff_clip(frequency: Number, offset: Point, p: Point) -> Colour:
    """Black and white blotches: the difference of two noises, clipped"""
    x, y = _on_lattice(frequency, offset, p)
    return grey(clip(0.5 + 3 * (signed_noise((x, y)) - signed_noise(turned((x + 5.5, y), 1)))))


def _phase(frequency: Number, angle: Number, p: Point) -> Number:
    return fract(dot(p, heading(angle)) * frequency * (1 / TAU))


def _on_lattice(frequency: Number, offset: Point, p: Point) -> Point:
    return p[0] * frequency + offset[0], p[1] * frequency + offset[1]
