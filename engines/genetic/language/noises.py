"""Noise, as Blender's 2D Noise Texture gives it with no detail and no normalising."""

from collections.abc import Callable

from .formulas import clip
from .values import Number, Point, Step, Value, absolute, fract

GAIN = 1.35  # takes all but its rarest values to ±1
OCTAVES, TURN = 10, 2.0  # each doubles the frequency, halves the weight and turns by this
FUR_GAIN, FUR_FOLD, FUR_SHIFT = 1.5, 0.66, 0.33  # three creases in -1 to 1, scaled to reach 1
WRAPS = 3  # of wrapulence, in a unit of noise

# What each octave's noise goes through. The kernel has a whole fractal as one step.
FOLDS: dict[str, Callable[[Number], Number]] = {
    "brownian": lambda n: n,
    "turbulence": absolute,
    "furbulence": lambda n: FUR_GAIN * absolute(FUR_FOLD - absolute(n + FUR_SHIFT)),
    "wrapulence": lambda n: fract(WRAPS * n),
}


def signed_noise(p: Point) -> Number:
    return clip(GAIN * _at("noise", p), -1, 1)


def fractal(kind: Step, p: Point) -> Number:
    return _at(kind, p)


def _at(name: Step, p: Point) -> Value:
    """A point is never constant: where one could be, it has nought times another added."""
    maker = next(one.maker for one in p if isinstance(one, Value))
    return maker.step(name, *p)
