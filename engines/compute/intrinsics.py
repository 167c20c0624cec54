"""Writing a numba intrinsic as a plain function of LLVM IR values."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic

Emitter = Callable[..., ir.Value]

POINTER = types.CPointer(types.float32)  # an array's first element. Nothing is checked


def llvm(returns: types.Type, *takes: types.Type) -> Callable[[Emitter], Callable[..., Any]]:
    """Let kernels call `emit(builder, *values)` without the builder. numba casts to `takes`."""

    def decorate(emit: Emitter) -> Callable[..., Any]:
        def lower(
            context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: list[ir.Value]
        ) -> ir.Value:
            values = (
                context.make_array(kind)(context, builder, value).data if want is POINTER else value
                for value, kind, want in zip(args, signature.args, takes, strict=True)
            )
            result = emit(builder, *values)
            return context.get_dummy_value() if returns is types.none else result

        @wraps(emit)  # numba reads the parameters' names, less the first
        def typed(_: object, *given: types.Type) -> tuple[Signature, Emitter]:
            pairs = zip(given, takes, strict=True)
            return returns(*(kind if want is POINTER else want for kind, want in pairs)), lower

        return intrinsic(typed)

    return decorate
