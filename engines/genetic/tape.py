"""A program compiled to steps for the kernel, with common subexpressions eliminated."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from ..maps import Pixels
from . import machine
from .language.tracing import Tracer, taps_for
from .language.values import Maker, Number, Step, Value
from .language.vocabulary import Call

_CODES = {name: code for code, name in enumerate(get_args(Step))}


class Tape(NamedTuple):
    steps: NDArray[np.int32]  # a code, two registers to read, and one to write
    factors: Pixels  # the scale and offset of each operand

    def run(self, x: Pixels, y: Pixels) -> Pixels:
        """Colours at flat points, as (channels, points)."""
        out = np.empty((np.count_nonzero(self.steps[:, 0] == machine.OUT), len(x)), np.float32)
        machine.run(self.steps, self.factors, x, y, out)
        return out


class _Recorder(Maker):
    def __init__(self) -> None:
        self.steps: dict[tuple[object, ...], Value] = {}

    def step(self, name: Step, first: Number, second: Number) -> Value:
        key = (_CODES[name], *_operand(first), *_operand(second))
        value = self.steps.get(key)
        if value is None:
            value = self.steps[key] = Value(self, len(self.steps) + 2)
        return value


def _operand(number: Number) -> tuple[object, float, float]:
    if isinstance(number, Value):
        return number.source, number.scale, number.offset
    return 0, 0.0, number


def tape_of(program: Call, taps: int = 0, parts: Sequence[Call] = ()) -> Tape:
    """It gives the program's colour, or else that of each of these parts of it."""
    recorder = _Recorder()
    tracer = Tracer(recorder, taps or taps_for(program))
    tracer.colour(program, (Value(recorder, 0), Value(recorder, 1)))
    channels = [one for part in parts or [program] for one in tracer.seen[id(part)]]
    outputs = [(machine.OUT, *_operand(one), 0, 0.0, 0.0) for one in channels]
    table = np.nan_to_num(np.array([*recorder.steps, *outputs], np.float64))
    steps = table[:, [0, 1, 4, 0]].astype(np.int32, "C")
    kept = machine.assign_registers(steps)
    factors = table[kept][:, [2, 3, 5, 6]].clip(-machine.HUGE, machine.HUGE)
    return Tape(steps[kept], factors.astype(np.float32, "C"))
