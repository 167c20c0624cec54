"""Sixteen floats as one value inside kernels. LLVM maps them to whatever vector units there are.

numba's own vectoriser keeps no sums in registers across a loop, which a matrix product needs.
Cached kernels do not notice a change here, so clear the cache after one.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 16

_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


register_model(_Lanes)(_Model)
_LANES = _Lanes()


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of an element of a flat float32 array. Nothing is checked."""
    return builder.gep(
        context.make_array(signature.args[0])(context, builder, values[0]).data, [values[1]]
    )


def _in_all(builder: Any, number: Any) -> Any:
    one = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)([0] * LANES))


def _load(_: Any, array: Any, at: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=4)

    return _LANES(array, types.intp), build


def _store(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        builder.store(values[2], builder.bitcast(address, _VECTOR.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, _LANES), build


def _splat(_: Any, number: Any) -> Any:
    """The number in every lane."""
    return _LANES(types.float32), lambda _, builder, __, values: _in_all(builder, values[0])


def _splat_at(_: Any, array: Any, at: Any) -> Any:
    """One element in every lane."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _in_all(builder, builder.load(_address(context, builder, signature, values)))

    return _LANES(array, types.intp), build


def _plus_product(_: Any, total: Any, first: Any, second: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        fused = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{LANES}f32")
        return builder.call(fused, [values[1], values[2], values[0]])

    return _LANES(_LANES, _LANES, _LANES), build


def _clipped(_: Any, lanes: Any, low: Any, high: Any) -> Any:
    """NaN becomes `low`."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, least, most = values
        value = builder.select(builder.fcmp_ordered(">", value, least), value, least)
        return builder.select(builder.fcmp_ordered("<", value, most), value, most)

    return _LANES(_LANES, _LANES, _LANES), build


def _gated(_: Any, lanes: Any, gate: Any) -> Any:
    """Nought wherever the gate is not above nought."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        nought = _VECTOR([0.0] * LANES)
        return builder.select(builder.fcmp_ordered(">", values[1], nought), values[0], nought)

    return _LANES(_LANES, _LANES), build


load, store, splat, splat_at = map(intrinsic, (_load, _store, _splat, _splat_at))
plus_product, clipped, gated = map(intrinsic, (_plus_product, _clipped, _gated))
