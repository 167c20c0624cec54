"""How an engine says how far it has come."""

from collections.abc import Callable

Progress = Callable[[float, str], None]  # the share done, and what is under way

FIRST_RUN = "The first run compiles the engine for this computer. Later runs are much faster"


def silent(fraction: float, stage: str) -> None:
    """For callers that do not watch."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """A step's own 0 to 1, shown as `start` to `end` of the whole."""
    return lambda fraction, stage: progress(start + fraction * (end - start), stage)
