"""The operators that change colours, or combine them, point by point."""

from collections.abc import Callable

from .formulas import clip, ease, extremes, grey, hue_of, luminance, mix, pure, share_between
from .values import Colour, Number, absolute, divide, fract, less_than, maximum, minimum, power
from .vocabulary import FILTER, colour, declare, number, texture

_T, _A, _B = texture(), texture("a"), texture("b")
_LEVELS = number("low", 0, 0.6), number("high", 0.4, 1)
_GREY = 0.002  # the spread of a colour that has no hue to speak of


def each(formula: Callable[..., Number], *colours: Colour) -> Colour:
    """Channel by channel, and once if all are grey."""
    if all(one[0] is one[1] is one[2] for one in colours):
        return grey(formula(*(one[0] for one in colours)))
    red, green, blue = map(formula, *colours)
    return red, green, blue


@declare(FILTER, _A, _B)
def add(a: Colour, b: Colour) -> Colour:
    """The sum"""
    return each(lambda x, y: x + y, a, b)


@declare(FILTER, _A, _B)
def subtract(a: Colour, b: Colour) -> Colour:
    """The difference"""
    return each(lambda x, y: x - y, a, b)


@declare(FILTER, _A, _B, weight=1.5)
def multiply(a: Colour, b: Colour) -> Colour:
    """The product"""
    return each(lambda x, y: x * y, a, b)


@declare(FILTER, _A, _B)
def max_(a: Colour, b: Colour) -> Colour:
    """The brighter of two colours"""
    return mix(a, b, less_than(luminance(a), luminance(b)))


@declare(FILTER, _A, _B)
def min_(a: Colour, b: Colour) -> Colour:
    """The darker of two colours"""
    return mix(a, b, less_than(luminance(b), luminance(a)))


@declare(FILTER, texture("matte"), _A, _B, weight=3)
def soft_matte(matte: Colour, a: Colour, b: Colour) -> Colour:
    """The first where the matte is black, and the second where it is white"""
    return mix(a, b, clip(luminance(matte)))


@declare(FILTER, number("exponent", 0.3, 2), _A, _B)
def exp_abs_diff(exponent: Number, a: Colour, b: Colour) -> Colour:
    """The size of the difference, to a power"""
    return each(lambda x, y: power(absolute(x - y), absolute(exponent)), a, b)


@declare(FILTER, _T)
def invert(source: Colour) -> Colour:
    """The negative"""
    return each(lambda x: 1 - x, source)


@declare(FILTER, colour("color"), _T, weight=1.5)
def tint(color: Colour, source: Colour) -> Colour:
    """Times a colour"""
    return each(lambda x, y: x * y, color, source)


@declare(FILTER, number("exponent", 0.3, 3), _T)
def gamma(exponent: Number, source: Colour) -> Colour:
    """Each channel to a power"""
    return each(lambda x: power(maximum(x, 0), absolute(exponent)), source)


@declare(FILTER, number("factor", 0, 2.5), _T)
def adjust_saturation(factor: Number, source: Colour) -> Colour:
    """More vivid, or less"""
    source = each(clip, source)
    low, high = extremes(source)
    return mix(grey(high), source, clip(factor, 0, divide(high, high - low)))


@declare(FILTER, number("offset"), _T)
def adjust_hue(offset: Number, source: Colour) -> Colour:
    """Round the colour wheel, in turns"""
    low, high = extremes(source)
    return _between(low, high, hue_of(source) + offset)


@declare(FILTER, number("phase"), _T, weight=0.4)
def brightness_to_hue(phase: Number, source: Colour) -> Colour:
    """Brightness becomes a pure hue"""
    return pure(luminance(source) + phase)


@declare(FILTER, *_LEVELS, _T, weight=0.7)
def brightness_wrap(low: Number, high: Number, source: Colour) -> Colour:
    """Brightness that leaves a range comes back in at its other end"""
    source = each(lambda x: maximum(x, 1e-4), source)
    value = extremes(source)[1]
    wrapped = minimum(low, high) + absolute(high - low) * fract(share_between(value, low, high))
    gain = divide(wrapped, value)
    return each(lambda x: x * gain, source)


@declare(FILTER, texture("matte"), _A, _B, texture("c"), texture("d"), weight=0.7)
def brightness_slice4(matte: Colour, a: Colour, b: Colour, c: Colour, d: Colour) -> Colour:
    """Each quarter of the matte's brightness shows one of four textures"""
    level = luminance(matte)
    dark, light = mix(b, a, less_than(level, 0.25)), mix(d, c, less_than(level, 0.75))
    return mix(light, dark, less_than(level, 0.5))


@declare(FILTER, _T, weight=0.4)
def hue_if_any(source: Colour) -> Colour:
    """Each colour's pure hue. Greys stay"""
    return _pure_unless_grey(source, source)


@declare(FILTER, _T, weight=0.3)
def hue_only(source: Colour) -> Colour:
    """Each colour's pure hue. A grey's brightness becomes its hue"""
    return _pure_unless_grey(source, pure(luminance(source)))


@declare(FILTER, *_LEVELS, _T, weight=1.5)
def soft_threshold(low: Number, high: Number, source: Colour) -> Colour:
    """Black below one brightness, and white above another"""
    return grey(ease(share_between(luminance(source), low, high)))


def _between(low: Number, high: Number, hue: Number) -> Colour:
    spread = high - low
    return each(lambda x: low + spread * x, pure(hue))


def _pure_unless_grey(source: Colour, otherwise: Colour) -> Colour:
    low, high = extremes(source)
    spread = high - low
    return mix(each(lambda x: divide(x - low, spread), source), otherwise, less_than(spread, _GREY))
