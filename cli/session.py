"""Running an engine in a terminal: progress and notes to stderr, file names to stdout."""

import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ..engines.catalog import runner
from ..engines.compute.compiling import on_first_compile
from ..engines.io.encode import encode
from ..engines.io.files import write_files
from ..engines.maps import Inputs, Map, Result
from ..engines.progress import FIRST_RUN, Progress, Watcher
from ..engines.settings import Settings


def run_engine(name: str, inputs: Inputs, settings: Settings, password: str = "") -> Result:
    with shown_progress() as progress:
        return runner(name, password)(inputs, settings, progress)


@contextmanager
def shown_progress() -> Iterator[Progress]:
    try:
        with on_first_compile(lambda: _show(f"{FIRST_RUN}\n")):
            yield _progress
    finally:
        clear_progress()


def clear_progress() -> None:
    _show("")


class _Interruptible(Watcher):
    def __init__(self) -> None:
        self._presses = 0

    def press(self, *_: object) -> None:
        self._presses += 1
        if self._presses > 1:
            raise KeyboardInterrupt

    def has_seen_enough(self) -> bool:
        return self._presses > 0


@contextmanager
def until_interrupted() -> Iterator[Watcher]:
    """The first Ctrl+C asks for the best so far. The second gives up."""
    watcher = _Interruptible()
    if threading.current_thread() is not threading.main_thread():  # on a cluster
        yield watcher
        return
    before = signal.signal(signal.SIGINT, watcher.press)
    try:
        yield watcher
    finally:
        signal.signal(signal.SIGINT, before)


def deliver(maps: Mapping[Path, Map], notes: Iterable[str], inputs: Iterable[Path]) -> None:
    deliver_files({path: encode(made) for path, made in maps.items()}, notes, inputs)


def deliver_files(
    files: Mapping[Path, bytes | Path], notes: Iterable[str], inputs: Iterable[Path]
) -> None:
    write_files(files, inputs)
    for note in notes:
        print(note, file=sys.stderr)
    for path in files:
        print(path)


def _progress(fraction: float, stage: str) -> None:
    _show(f"{fraction:4.0%} {stage}")


def _show(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{'':40}\r{text}", end="", file=sys.stderr, flush=True)
