"""Delivering a model: Export Model's files, with their images marked."""

import os
from contextlib import ExitStack
from pathlib import Path

from ...bridge.storage import marks
from ...engines.errors import TexloomError
from ...engines.recipe import Recipe
from ...engines.watermark.settings import MarkSettings
from ...engines.wording import listed
from ...jobs.pictures import Turn
from ...jobs.task import Request, Steps, live
from ..material.model_export import Export, draft_steps
from .goods import Parcel, check_copies, from_originals


class ModelGoods:
    def __init__(self, export: Export, data_maps: bool) -> None:
        check_copies(map(live, export.objects))
        self._export, self._data_maps, self._draft = export, data_maps, Path()

    def prepare(self, folder: Path, cleanup: ExitStack, reaches: float) -> Steps[None]:
        draft = yield from from_originals(draft_steps(self._export, cleanup, reaches))
        self._draft = draft.model
        if draft.remade:
            first = "press Switch Back, and " * bool(marks.copies())
            self._export.notes.append(
                f"No image here is the original of the colour map of {listed(draft.remade)}. To "
                f"have one for tracing, {first}use Export Model with the same settings, and keep "
                "its files"
            )

    def mark(self, settings: MarkSettings, folder: Path, start: float, turn: Turn) -> Steps[Parcel]:
        source = self._draft.parent  # all of it: the model does not name a preset's files
        paths = {"source": os.fsencode(source), "target": os.fsencode(folder)}
        paths |= {"data_maps": b"1"} if self._data_maps else {}
        answer = yield Request(Recipe("mark_files", settings), {}, paths, *turn, may_fail=True)

        def plain(text: str) -> str:
            """The temporary folders and the command's flags mean nothing to the user."""
            for place in (source, folder):
                text = text.replace(f"{place}{os.sep}", "").replace(str(place), self._draft.name)
            return text.replace(" (--data-maps)", "")

        if answer.error:
            raise TexloomError(plain(answer.error))
        facts, notes = answer.facts, list(map(plain, answer.notes))
        return Parcel(folder / self._draft.name, facts["marked"], facts["psnr"], notes)
