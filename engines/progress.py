"""How an engine says how far it has come."""

from collections.abc import Callable
from typing import Any

Progress = Callable[[float, str], None]  # the share done, and what is under way

FIRST_RUN = "The first run compiles the engine for this computer. Later runs are much faster"


class Watcher:
    """Whoever looks on while a long job runs. This one looks away."""

    def show(self, picture: Callable[[], Any]) -> None:
        """`picture` gives a small RGB array. It is called only when a new one is due."""

    def has_seen_enough(self) -> bool:
        """Whether the job should end now, with the best that it has."""
        return False


NOBODY = Watcher()


def silent(fraction: float, stage: str) -> None:
    """For callers that do not watch."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """A step's own 0 to 1, shown as `start` to `end` of the whole."""
    return lambda fraction, stage: progress(start + fraction * (end - start), stage)
