"""The child's reports on one job."""

import json
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..engines.errors import TexloomError, Unforeseen
from ..engines.maps import Pixels
from ..engines.progress import Watcher
from . import protocol

_PROGRESS_EVERY, _PREVIEW_EVERY = 0.03, 0.5  # seconds


class Events(Watcher):
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._last = ("", 0.0)
        self._shown, self._shown_at = 0, 0.0

    def tell(self, kind: str, **facts: object) -> None:
        with (self._folder / protocol.EVENTS).open("ab") as file:
            file.write(json.dumps({"kind": kind, **facts}).encode() + b"\n")

    def progress(self, fraction: float, stage: str) -> None:
        if stage != self._last[0] or time.monotonic() > self._last[1] + _PROGRESS_EVERY:
            self._last = (stage, time.monotonic())
            self.tell(protocol.PROGRESS, fraction=fraction, stage=stage)

    def fail(self, error: TexloomError) -> None:
        self.tell(protocol.FAILED, message=str(error), is_unforeseen=isinstance(error, Unforeseen))

    def show(self, picture: Callable[[], Pixels]) -> None:
        """Each in a file of its own, which the reader removes."""
        if time.monotonic() < self._shown_at + _PREVIEW_EVERY:
            return
        colours = np.nan_to_num(picture()[::-1]).clip(0, 1)
        height, width = colours.shape[:2]
        levels = np.full((height, width, 4), 255, np.uint8)
        levels[..., :3] = 255 * colours + 0.5
        path = self._folder / f"preview-{self._shown}"
        path.write_bytes(levels.data)
        self.tell(protocol.PREVIEW_FRAME, file=str(path), width=width, height=height)
        self._shown, self._shown_at = self._shown + 1, time.monotonic()

    def has_seen_enough(self) -> bool:
        return (self._folder / protocol.ENOUGH).exists()
