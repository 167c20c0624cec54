"""A job's life: stepped until it is ready, then finished; or stopped."""

import time
from collections.abc import Callable

from ..engines.progress import FIRST_RUN
from ..worker.protocol import PreviewFrame
from .task import Stopped

_SLOW = 4  # seconds from which a first run needs explaining


class Job:
    fraction, headline, compiling = 0.0, "Starting", False
    preview_frame: PreviewFrame | None = None
    ends_early = False  # `finish_early` ends it with the best that it has

    def __init__(self, ended: Callable[[str], None]) -> None:
        """`ended` is called once, with the reason if the job was stopped."""
        self._ended: Callable[[str], None] | None = ended
        self._stopped, self._began = "", time.monotonic()

    def step(self) -> bool:
        """Do a little. True once the result is ready for `finish`."""
        if self._stopped:
            raise Stopped(self._stopped)
        try:
            return self._step()
        except BaseException:
            self._end(kill=False)
            raise

    def finish(self) -> list[str]:
        """Bring the result into Blender, and return the report."""
        try:
            report = self._deliver()
            was_slow = self.compiling and time.monotonic() - self._began > _SLOW
            return [*report, FIRST_RUN] if was_slow else report
        finally:
            self._end(kill=False)

    def finish_early(self) -> None:
        raise NotImplementedError

    def stop(self, reason: str) -> None:
        if self._ended:
            self._stopped = reason
            self._end(kill=True)

    def _end(self, kill: bool) -> None:
        ended, self._ended = self._ended, None
        if ended:
            ended(self._stopped)
        self._close(kill)

    def _step(self) -> bool:
        raise NotImplementedError

    def _deliver(self) -> list[str]:
        raise NotImplementedError

    def _close(self, kill: bool) -> None:
        raise NotImplementedError
