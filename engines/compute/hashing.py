"""32-bit hashing inside kernels.

numba widens integer arithmetic to 64 bits, which halves what the vector units can do. These keep it
narrow. Cached kernels do not notice a change here, so clear the cache after one.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_WORD = ir.IntType(32)


def _words(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    pairs = zip(values, signature.args, strict=True)
    return [context.cast(builder, value, kind, types.int32) for value, kind in pairs]


def _hash(_: Any, first: Any, second: Any, salt: Any) -> Any:
    """Random bits from three whole numbers."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b, bits = _words(context, builder, signature, values)
        for word, factor in ((a, 0x1E3779B1), (b, 0x05EBCA77)):
            bits = builder.add(bits, builder.mul(word, _WORD(factor)))
        for shift, factor in ((15, 0x2C1B3C6D), (13, 0x297A2D39)):
            bits = builder.mul(builder.xor(bits, builder.lshr(bits, _WORD(shift))), _WORD(factor))
        return bits

    return types.uint32(first, second, salt), build


def _byte(_: Any, bits: Any, shift: Any) -> Any:
    """Eight of the bits, as a number from -0.5 to 0.5."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word, by = _words(context, builder, signature, values)
        single = ir.FloatType()
        value = builder.sitofp(builder.and_(builder.lshr(word, by), _WORD(255)), single)
        return builder.fmul(builder.fsub(value, single(127.5)), single(1 / 255))

    return types.float32(bits, shift), build


def _stepped(_: Any, place: Any, step: Any, count: Any) -> Any:
    """`place + step` round a circle of `count`, for two numbers from 0 to `count - 1`."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start, by, around = _words(context, builder, signature, values)
        over = builder.sub(builder.add(start, by), around)
        return builder.select(
            builder.icmp_signed("<", over, _WORD(0)), builder.add(over, around), over
        )

    return types.int32(place, step, count), build


hashed, byte, stepped = intrinsic(_hash), intrinsic(_byte), intrinsic(_stepped)
