"""The kernel that runs a tape, a step at a time over blocks of points that stay in the cache."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compute.jit import inlined, kernel, subkernel
from ..maps import Pixels
from .language.noises import GAIN, OCTAVES, TURN

STEPS = (
    *("out", "add", "multiply", "divide", "minimum", "maximum", "less_than", "absolute"),
    *("floor", "fract", "sqrt", "sine", "arctan2", "power"),
    *("noise", "brownian", "turbulence", "furbulence", "wrapulence"),
)
OUT, _ADD, _MULTIPLY, _DIVIDE, _MINIMUM, _MAXIMUM, _LESS_THAN, _ABSOLUTE = range(8)
_FLOOR, _FRACT, _SQRT, _SINE, _ARCTAN2, _POWER = range(8, 14)
_NOISE, _BROWNIAN, _TURBULENCE, _FURBULENCE, _WRAPULENCE = range(14, 19)

HUGE = 1e18  # no value passes it, so none becomes infinite, and none NaN

_BLOCK = 512
_F, _U = np.float32, np.uint32
_COS, _SIN = _F(2 * math.cos(TURN)), _F(2 * math.sin(TURN))


@kernel
def assign_registers(steps: NDArray[np.int32]) -> NDArray[np.bool_]:
    """Operands come as 0 for x, 1 for y, and 2 on for the steps. Returns which are needed."""
    last_use = np.full(len(steps) + 2, -1, np.int32)
    kept = np.zeros(len(steps), np.bool_)
    for at in range(len(steps) - 1, -1, -1):
        kept[at] = steps[at, 0] == OUT or last_use[at + 2] >= 0
        for side in range(1, 3 if kept[at] else 1):
            last_use[steps[at, side]] = max(last_use[steps[at, side]], at)
    homes, free = np.arange(len(steps) + 2), np.zeros(len(steps) + 2, np.int64)
    spare, count = 0, 2
    for at in range(len(steps)):
        if not kept[at]:
            continue
        if spare:
            spare -= 1
            homes[at + 2] = free[spare]
        else:
            homes[at + 2], count = count, count + 1
        steps[at, 3] = homes[at + 2]
        for side in range(1, 3):
            source = steps[at, side]
            steps[at, side] = homes[source]
            if source > 1 and last_use[source] == at:
                free[spare], spare, last_use[source] = homes[source], spare + 1, -1
    return kept


@inlined
def _within(value: Any, reach: Any) -> Any:
    value = value if value > -reach else -reach
    return value if value < reach else reach


@inlined
def _stirred(into: Any, other: Any, bits: int) -> Any:
    return _U(_U(into ^ other) - _U(_U(other << _U(bits)) | _U(other >> _U(32 - bits))))


@inlined
def _slope(column: Any, row: Any, x: Any, y: Any) -> Any:
    """One corner's share of Perlin's noise, with the hash (Jenkins') and gradients of Blender's."""
    c = _U(0xDEADBEEF + 21)
    a, b = _U(c + column), _U(c + row)
    c = _stirred(c, b, 14)
    a = _stirred(a, c, 11)
    b = _stirred(b, a, 25)
    c = _stirred(c, b, 16)
    a = _stirred(a, c, 4)
    c = _stirred(c, _stirred(b, a, 14), 24)
    once, twice = (y, x + x) if _U(c & _U(4)) else (x, y + y)
    return (-once if _U(c & _U(1)) else once) + (-twice if _U(c & _U(2)) else twice)


@inlined
def _fade(t: Any) -> Any:
    return t * t * t * (t * (t * _F(6) - _F(15)) + _F(10))


@inlined
def _noise(x: Any, y: Any) -> Any:
    # Blender's repeats at this distance, where floats would run out of digits.
    x, y = x - _F(1e5) * np.trunc(x * _F(1e-5)), y - _F(1e5) * np.trunc(y * _F(1e-5))
    x, y = _within(x, _F(2e5)), _within(y, _F(2e5))
    left, low, one = np.floor(x), np.floor(y), _F(1)
    column, row, x, y = _U(np.int32(left)), _U(np.int32(low)), x - left, y - low
    right, up = _U(column + _U(1)), _U(row + _U(1))
    a, b = _slope(column, row, x, y), _slope(right, row, x - one, y)
    c, d = _slope(column, up, x, y - one), _slope(right, up, x - one, y - one)
    across = _fade(x)
    below, above = a + (b - a) * across, c + (d - c) * across
    return _F(0.6616) * (below + (above - below) * _fade(y))


@inlined
def _sine(angle: Any) -> Any:
    """A polynomial, since a call to the C library would keep the loop off the vector units."""
    turns = angle * _F(1 / math.tau)
    turns -= np.floor(turns + _F(0.25))
    t = _within(turns if turns < _F(0.25) else _F(0.5) - turns, _F(0.25)) * _F(math.tau)
    s = t * t
    tail = _F(-1 / 5040) + s * (_F(1 / 362880) - s * _F(1 / 39916800))
    return t * (_F(1) + s * (_F(-1 / 6) + s * (_F(1 / 120) + s * tail)))


@inlined
def _arctan2(y: Any, x: Any) -> Any:
    """Its series, after folding the angle into a sixteenth of a turn."""
    is_steep = abs(y) > abs(x)
    low, high = (abs(x), abs(y)) if is_steep else (abs(y), abs(x))
    is_far = low > _F(0.41421356) * high
    t = (low - high if is_far else low) / ((low + high if is_far else high) + _F(1e-37))
    s = t * t
    tail = _F(1 / 9) + s * (_F(-1 / 11) + s * (_F(1 / 13) - s * _F(1 / 15)))
    angle = t * (_F(1) + s * (_F(-1 / 3) + s * (_F(1 / 5) + s * (_F(-1 / 7) + s * tail))))
    angle = angle + _F(math.pi / 4) if is_far else angle
    angle = _F(math.pi / 2) - angle if is_steep else angle
    angle = _F(math.pi) - angle if x < 0 else angle
    return -angle if y < 0 else angle


@subkernel
def _noises(code: int, x: Pixels, y: Pixels, noise: Pixels, out: Pixels, count: int) -> None:
    """`x` and `y` are used up."""
    weight = _F(1)
    for octave in range(OCTAVES):
        for i in range(count):
            noise[i] = _noise(x[i], y[i])
        if code == _NOISE:
            for i in range(count):
                out[i] = noise[i]
            return
        for i in range(count):
            n = _within(_F(GAIN) * noise[i], _F(1))
            n = abs(n) if code == _TURBULENCE else n
            n = _F(1.5) * abs(_F(0.66) - abs(n + _F(0.33))) if code == _FURBULENCE else n
            n = _F(3) * n - np.floor(_F(3) * n) if code == _WRAPULENCE else n
            out[i] = (out[i] if octave else _F(0)) + weight * n
        for i in range(count):
            x[i], y[i] = _COS * x[i] - _SIN * y[i], _SIN * x[i] + _COS * y[i]
        weight *= _F(0.5)


@subkernel
def _arithmetic(code: int, a: Pixels, b: Pixels, out: Pixels, count: int) -> None:
    huge, nought = _F(HUGE), _F(0)
    if code == _ADD:
        for i in range(count):
            out[i] = _within(a[i] + b[i], huge)
    elif code == _MULTIPLY:
        for i in range(count):
            out[i] = _within(a[i] * b[i], huge)
    elif code == _DIVIDE:
        for i in range(count):
            quotient = _within(a[i] / b[i], huge)
            out[i] = quotient if b[i] != 0 else nought
    elif code == _MINIMUM or code == _MAXIMUM:  # noqa: SIM109
        for i in range(count):
            one, other = a[i], b[i]
            out[i] = one if (one < other) == (code == _MINIMUM) else other
    elif code == _LESS_THAN:
        for i in range(count):
            out[i] = _F(1) if a[i] < b[i] else nought
    elif code == _ABSOLUTE:
        for i in range(count):
            out[i] = abs(a[i])
    elif code == _FLOOR or code == _FRACT:  # noqa: SIM109
        for i in range(count):
            value, whole = a[i], np.floor(a[i])
            out[i] = whole if code == _FLOOR else value - whole
    elif code == _SQRT:
        for i in range(count):
            out[i] = np.sqrt(a[i] if a[i] > 0 else nought)
    elif code == _SINE:
        for i in range(count):
            out[i] = _sine(a[i])
    elif code == _ARCTAN2:
        for i in range(count):
            out[i] = _arctan2(a[i], b[i])
    else:
        for i in range(count):
            out[i] = _within(abs(a[i]) ** b[i], huge)


@subkernel
def _fetch(source: Pixels, scale: Any, offset: Any, out: Pixels, count: int) -> None:
    for i in range(count):
        out[i] = _within(source[i] * scale + offset, _F(HUGE))


@kernel
def run(steps: NDArray[np.int32], factors: Pixels, x: Pixels, y: Pixels, out: Pixels) -> None:
    registers = np.zeros((steps[:, 3].max() + 4, _BLOCK), np.float32)
    a, b, spare = registers[-1], registers[-2], registers[-3]
    for begin in range(0, len(x), _BLOCK):
        count, channel = min(_BLOCK, len(x) - begin), 0
        _fetch(x[begin:], _F(1), _F(0), registers[0], count)
        _fetch(y[begin:], _F(1), _F(0), registers[1], count)
        for at in range(len(steps)):
            code, target = steps[at, 0], registers[steps[at, 3]]
            first = a if code != OUT else out[channel, begin:]
            _fetch(registers[steps[at, 1]], factors[at, 0], factors[at, 1], first, count)
            if code == OUT:
                channel += 1
                continue
            _fetch(registers[steps[at, 2]], factors[at, 2], factors[at, 3], b, count)
            if code >= _NOISE:
                _noises(code, a, b, spare, target, count)
            else:
                _arithmetic(code, a, b, target, count)
