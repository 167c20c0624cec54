"""One run of Read Mark: its steps, and the finds with their sales."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import bpy
from bpy.types import Image

from ...bridge.datablocks import Handle
from ...bridge.images import image_io
from ...bridge.scene import usage
from ...engines.errors import TexloomError
from ...engines.io.files import images_in
from ...engines.io.naming import IMAGE_SUFFIXES, lone_role
from ...engines.recipe import Recipe
from ...engines.watermark.sales import ledger
from ...engines.watermark.settings import ReadSettings
from ...engines.wording import listed
from ...jobs.pictures import Picture, Turn, pictures_of, turns, visit
from ...jobs.task import Answer, Request, Steps
from ...properties.scene import window_props

_SCANNED = 0.9  # of the whole job
_Steps = Steps[Callable[[], list[str]]]


class Reading:
    def __init__(self, settings: ReadSettings, book: Path | None) -> None:
        self._settings, self._ledger = settings, book
        self._finds: list[tuple[str, str]] = []  # a name and a message
        self._notes: list[str] = []
        self._count = 0  # of the images that were read
        if book:
            ledger.sales_with(book, "")  # a wrong one is refused before the work

    def of_images(self, images: Sequence[Image]) -> Callable[[ExitStack], _Steps]:
        pictures = [one for image in images for one in pictures_of(image, usage.role_of(image))]
        return partial(self._read, pictures)

    def of_files(self, path: Path) -> Callable[[ExitStack], _Steps]:
        return partial(self._scan, path.resolve())

    def _scan(self, path: Path, cleanup: ExitStack) -> _Steps:
        recipe, inputs = Recipe("scan", self._settings), {"path": os.fsencode(path)}
        answer = yield Request(recipe, {}, inputs, _SCANNED, may_fail=True)
        for title, message in answer.facts.get("finds", ()):
            self._finds.append((_within(path, title), message))
        self._count, notes = answer.facts.get("images", 0), list(answer.notes)
        # Blender decodes a few formats that the worker cannot.
        skipped = [note for note in notes if note.startswith("Skipped")]
        titles = {str(file.relative_to(path.parent)): file for file in _images_at(path)}
        left = [one for one in titles if answer.error or any(one in note for note in skipped)]
        for title, turn in zip(left, turns(len(left), _SCANNED), strict=True):
            if not (found := (yield from self._borrow(titles[title], turn))).error:
                self._take(_within(path, title), found)
                notes = [note for note in notes if not (note in skipped and title in note)]
            elif answer.error:
                notes.append(f"Skipped: {found.error}")
        if not self._count:
            raise TexloomError(answer.error)
        self._notes += notes
        return partial(self._list, "")

    def _borrow(self, file: Path, turn: Turn) -> Steps[Answer]:
        try:
            borrowed = image_io.borrowed(file)
        except TexloomError as error:
            return Answer(error=str(error))
        with borrowed as image:
            picture = Picture(file.name, lone_role(file.name), Handle.of("images", image))
            return (yield from visit(Recipe("read", self._settings), picture, turn, {}))

    def _read(self, pictures: Sequence[Picture], cleanup: ExitStack) -> _Steps:
        for picture, turn in zip(pictures, turns(len(pictures)), strict=True):
            answer = yield from visit(Recipe("read", self._settings), picture, turn, {})
            if answer.error and not self._count and picture == pictures[-1]:
                raise TexloomError(answer.error)
            self._take(picture.title, answer)
        return partial(self._list, f'"{pictures[0].title}"' if len(pictures) == 1 else "")

    def _take(self, name: str, answer: Answer) -> None:
        self._finds += [(name, message) for message in answer.facts.get("messages", ())]
        self._notes += [f"Skipped: {answer.error}"] * bool(answer.error)
        self._count += not answer.error

    def _list(self, only: str) -> list[str]:
        """`only` names the one image that was asked for."""
        sales = {message: self._sale(message) for _, message in self._finds}
        for name, message in self._finds:
            find = window_props(bpy.context).finds.add()
            find.name, find.message, find.sale = name, message, sales[message]
        where = only or f"{self._count} image{'s' * (self._count != 1)}"
        if not sales:
            return [f"No mark found in {where}", *self._notes]
        share = "" if only else f" in {len({name for name, _ in self._finds})} of {where}"
        sold = [f'"{message}": {sale}' for message, sale in sales.items() if sale]
        return [f"Found {listed(sales, 16)}{share}", *sold, *self._notes]

    def _sale(self, message: str) -> str:
        if self._ledger is None:
            return ""
        sales = ledger.sales_with(self._ledger, message)
        return "; ".join(map(ledger.describe, sales)) or "Not in the ledger"


def _images_at(path: Path) -> list[Path]:
    try:
        return images_in(path)
    except TexloomError:
        return [path] * (path.suffix.lower() in IMAGE_SUFFIXES and path.is_file())


def _within(path: Path, title: str) -> str:
    """A scan's titles start with the folder's own name."""
    return title.removeprefix(f"{path.name}{os.sep}") if path.is_dir() else title
