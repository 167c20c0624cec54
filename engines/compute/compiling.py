"""Noticing that kernels are being compiled, so that a slow first run can say why."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock

from numba.core import event


class _Listener(event.Listener):
    def __init__(self, tell: Callable[[], None]) -> None:
        self._tell, self._told = tell, Lock()

    def on_start(self, _: object) -> None:
        if self._told.acquire(blocking=False):
            self._tell()

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def on_first_compile(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` once, if a kernel is not in the cache."""
    with event.install_listener("numba:compile", _Listener(tell)):
        yield
