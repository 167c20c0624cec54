"""How kernels are compiled and spread over the cores.

Kernels release the GIL and run on plain threads. That compiles several times faster than numba's
`parallel=True`, and the result cannot depend on the number of threads.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from threading import current_thread
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Value = TypeVar("Value")

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_THREADS = "texloom"
_PIXELS_PER_BAND = 1 << 17


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk.

    The cache notices changes to the kernel's own file only, and not to what it takes from others.
    """
    return cast(Function, numba.njit(**_OPTIONS, cache=True, nogil=True)(function))


def subkernel(function: Function) -> Function:
    """A part of a kernel. Python cannot call it, and so it compiles sooner."""
    return cast(Function, numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function))


def inlined(function: Function) -> Function:
    """A part of a kernel's inner loop, which can use the vector units only if it makes no calls."""
    return cast(
        Function, numba.njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=True)(function)
    )


def thread_count() -> int:
    """All the cores that this process may use, or `TEXLOOM_THREADS`."""
    asked = os.environ.get("TEXLOOM_THREADS", "")
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    return int(numba.config.NUMBA_DEFAULT_NUM_THREADS)


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix=_THREADS)


def parallel_map(function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """`map` on all cores. Within another `parallel_map` it keeps to its own thread."""
    work = list(items)
    threads = thread_count()
    if threads == 1 or len(work) < 2 or current_thread().name.startswith(_THREADS):
        return [function(item) for item in work]
    return list(_pool(threads).map(function, work))


def parallel_rows(function: Callable[[slice], Value], height: int, width: int) -> list[Value]:
    """Call `function` on bands of rows that fit the processor's cache, on all cores."""
    rows = max(1, _PIXELS_PER_BAND // width)
    return parallel_map(function, (slice(y, min(y + rows, height)) for y in range(0, height, rows)))
