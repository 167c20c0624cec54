"""What Deliver needs of a model or a .blend: one unmarked draft, and a marked copy for a sale."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

from bpy.types import Object

from ...bridge.scene import usage
from ...bridge.storage import marks
from ...bridge.watermark import reach, switching
from ...engines.errors import TexloomError
from ...engines.watermark.settings import MarkSettings
from ...jobs.pictures import Turn
from ...jobs.task import Steps

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Parcel:
    """One buyer's files, marked and read back, in a temporary folder that holds nothing else."""

    model: Path
    marked: int  # images
    psnr: float | None  # the lowest; None if all had this mark already
    notes: list[str]


class Goods(Protocol):
    def prepare(self, folder: Path, cleanup: ExitStack, reaches: float) -> Steps[None]: ...

    def mark(self, settings: MarkSettings, folder: Path, start: float, turn: Turn) -> Steps[Parcel]:
        """Into an empty folder. It fails if nothing can be marked, or if an original is left."""


def check_copies(objs: Iterable[Object]) -> None:
    """Refuse marked copies whose originals would not show the same."""
    for image in usage.roles_in(reach.of(objs).materials):
        if marks.is_marked(image) and not (marks.original_of(image) and marks.is_untouched(image)):
            why = "was changed after marking" if marks.original_of(image) else "has no original"
            raise TexloomError(
                f'"{image.name}" already holds a mark, and {why}. Put an unmarked one in its place'
            )


def from_originals(steps: Steps[_Value]) -> Steps[_Value]:
    """The steps see the originals, and between them the user sees the marked copies."""
    answer: Any = None
    try:
        while True:
            with switching.showing_originals():
                wanted = steps.send(answer)
            answer = yield wanted
    except StopIteration as end:
        return end.value
    finally:
        steps.close()
