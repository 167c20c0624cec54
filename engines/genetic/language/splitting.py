"""Which parts of a program are too large for a shader, and are baked to images."""

from .operators import BLURS, textures_of
from .tracing import cost_of
from .vocabulary import Call

_ROOM = 130  # of `cost_of`. Beyond it Cycles may run out of stack, and EEVEE compiles for long.
_WAITING = 8  # of the room, for each colour that waits for another
_MOST_IMAGES = 8


def baked_parts(program: Call, taps: int) -> list[Call]:
    """None lies in a blur, so each is seen once from each point of the picture."""
    parts = _fit(program, taps, _ROOM)[0]
    return parts if len(parts) <= _MOST_IMAGES else [program]


def _fit(call: Call, taps: int, room: int) -> tuple[list[Call], int]:
    """The parts to bake, and the cost that is left."""
    if (cost := _load(call, taps, room)) <= room:
        return [], cost
    inner = sorted(textures_of(call), key=lambda one: _load(one, taps, room))
    if call.name in BLURS or not 0 < _WAITING * len(inner) < room:
        return [call], 1
    parts, spent = list[Call](), max(1, _WAITING * (len(inner) - 1))
    for number, one in enumerate(inner, 1):
        more, cost = _fit(one, taps, room - spent - (len(inner) - number))
        parts, spent = [*parts, *more], spent + cost
    return parts, spent


def _load(call: Call, taps: int, room: int) -> int:
    return max(cost_of(call, taps, room), _WAITING * _waiting(call))


def _waiting(call: Call) -> int:
    """The most colours that lie on the stack at once, however cheap they were."""
    inner = textures_of(call)
    return max([0, *(max(n, len(inner) > 1) + _waiting(one) for n, one in enumerate(inner))])
