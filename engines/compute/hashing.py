"""A 32-bit integer hash inside kernels: a counter-based RNG for noise.

numba widens integer arithmetic to 64 bits, which halves what SIMD can do. These keep it narrow.
"""

from llvmlite.ir import FloatType, IntType, IRBuilder, Value
from numba.core.types import float32, int32, uint32

from .intrinsics import llvm

_WORD, _SINGLE = IntType(32), FloatType()
# Every factor is odd, so that no multiplication loses a bit.
_FACTORS = (0x1E3779B1, 0x05EBCA77)
_ROUNDS = ((15, 0x2C1B3C6D), (13, 0x297A2D39))  # shift and factor


@llvm(uint32, int32, int32, int32)
def hashed(builder: IRBuilder, first: Value, second: Value, salt: Value) -> Value:
    """32 random bits from three integers, by two rounds of xorshift and multiply."""
    bits = salt
    for word, factor in zip((first, second), _FACTORS, strict=True):
        bits = builder.add(bits, builder.mul(word, _WORD(factor)))
    for shift, factor in _ROUNDS:
        bits = builder.mul(builder.xor(bits, builder.lshr(bits, _WORD(shift))), _WORD(factor))
    return bits


@llvm(float32, int32, int32)
def byte(builder: IRBuilder, bits: Value, shift: Value) -> Value:
    """The eight bits from `shift` up, as a number from -0.5 to 0.5."""
    value = builder.sitofp(builder.and_(builder.lshr(bits, shift), _WORD(255)), _SINGLE)
    return builder.fmul(builder.fsub(value, _SINGLE(127.5)), _SINGLE(1 / 255))


@llvm(int32, int32, int32, int32)
def stepped(builder: IRBuilder, place: Value, step: Value, count: Value) -> Value:
    """`(place + step) % count` without a division, for two numbers from 0 to `count - 1`."""
    over = builder.sub(builder.add(place, step), count)
    return builder.select(builder.icmp_signed("<", over, _WORD(0)), builder.add(over, count), over)
