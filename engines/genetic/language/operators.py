"""All the operators, by name."""

from collections.abc import Iterator

from . import composites, filters, generators, warps  # noqa: F401 (they declare themselves)
from .vocabulary import DECLARED, Call

OPERATORS = DECLARED
BLURS = ("Blur", "EdgeDetect", "EdgeEnhance")


def textures_of(call: Call) -> list[Call]:
    return [one for one in call.arguments if isinstance(one, Call) and one.name in OPERATORS]


def walk(call: Call) -> Iterator[Call]:
    yield call
    for one in textures_of(call):
        yield from walk(one)


def size_of(call: Call) -> int:
    """Its generators and operators."""
    return 1 + sum(map(size_of, textures_of(call)))
