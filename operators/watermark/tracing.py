"""One run of Trace: what the engine is given, and what becomes of its answer."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Context, Image, Object

from ...bridge.datablocks import Handle
from ...bridge.export.selection import with_belongings
from ...bridge.images import image_io, pixels, udim
from ...bridge.scene import usage
from ...bridge.storage import marks
from ...bridge.watermark import reach, traced
from ...engines.errors import TexloomError
from ...engines.io.files import check_not_image, check_writable, write_files
from ...engines.recipe import Recipe
from ...engines.roles import BASE_COLOR
from ...engines.watermark.sales import ledger
from ...engines.watermark.settings import TraceSettings
from ...jobs import upright
from ...jobs.task import Answer, Request, Steps, live
from ...properties.scene import window_props
from ...properties.watermark import points_in


class Tracing:
    def __init__(self, settings: TraceSettings, book: Path | None, page: Path | None) -> None:
        if book is None:
            raise TexloomError("There is no ledger. Pick the one that you delivered with")
        ledger.sales_with(book, "")  # a wrong one is refused before the work
        self._settings, self._notes = settings, list[str]()
        self._page, self._read = page or Path(bpy.app.tempdir, "trace.html"), [book]
        check_not_image(self._page, "a web page", ".html")
        check_writable(self._page, [book, *image_io.files_in_use()])
        self._images: dict[str, tuple[Handle[Image], int]] = {}
        self._arrays = {"ledger": os.fsencode(book)}

    def of_screenshot(self, context: Context, found: Image, points: str) -> None:
        surfaces, size = self._surfaces(context), _size_of(found)
        self._add("found", found)
        for number, tile in surfaces.normals.items():
            self._add(f"normal {number}", *tile)
        pairs = points_in(points)
        camera = traced.any_camera(size) if pairs else traced.camera_of(context, size)
        self._arrays["camera"] = camera.to_bytes()
        if pairs:
            self._arrays["points"] = np.array(pairs, float).tobytes()

    def of_texture(self, context: Context, found: Image, original: Image | None) -> None:
        self._add("found", found)
        images = [original] if original else []
        if not images:
            roles = usage.roles_in(reach.of(self._objects(context)).materials)
            images = [marks.original_of(one) or one for one in roles if roles[one] == BASE_COLOR]
        tiles = [
            (one, n) for one in dict.fromkeys(images) if one != found for n in udim.numbers(one)
        ]
        if not tiles:
            raise TexloomError("These objects have no other colour textures. Select what you sold")
        for number, tile in enumerate(tiles):
            self._add(f"original {number}", *tile)

    def of_model(self, context: Context, path: Path) -> None:
        self._surfaces(context)
        self._arrays["found model"] = os.fsencode(path)
        self._read.append(path)

    def steps(self, cleanup: ExitStack) -> Steps[Callable[[], list[str]]]:
        images = {}
        for name, (handle, tile) in self._images.items():
            image = live(handle)
            images[name] = cleanup.enter_context(udim.tile_of(image, tile)) if tile else image
        answer = yield Request(Recipe("trace", self._settings), images, self._arrays, 1)
        return partial(self._deliver, answer)

    def _surfaces(self, context: Context) -> traced.Surfaces:
        surfaces = traced.Surfaces(context, self._objects(context), self._notes)
        self._arrays["model"] = surfaces.model.to_bytes()
        for tile, number in surfaces.colours.items():
            self._add(f"original {number}", *tile)
        return surfaces

    def _objects(self, context: Context) -> list[Object]:
        """After lining up, it is often the camera that is selected."""
        every = context.view_layer.objects
        if any(obj.type not in ("CAMERA", "LIGHT") for obj in every.selected if obj):
            return with_belongings(context, self._notes)
        self._notes.append("No model is selected, so all that are visible were used")
        return [obj for obj in every if obj and obj.visible_get()]

    def _add(self, name: str, image: Image, tile: int = 0) -> None:
        self._images[name] = Handle.of("images", image), tile

    def _deliver(self, answer: Answer) -> list[str]:
        write_files({self._page: answer.files["report"]}, [*self._read, *image_io.files_in_use()])
        window, sold = window_props(bpy.context), []
        window.trace_report = str(self._page)
        for message, sale, score in answer.facts["finds"]:
            find = window.finds.add()
            find.name, find.message, find.sale = f"Score {score:.1f}", message, sale
            sold.append(f'"{message}": {sale}')
        is_kept = self._page.parent != Path(bpy.app.tempdir)
        wrote = [f"Wrote {self._page}"] * is_kept
        return [answer.facts["headline"], *sold, *self._notes, *answer.notes, *wrote]


def _size_of(found: Image) -> tuple[int, int]:
    """Upright, as the engine gets it."""
    if (stand_in := upright.stand_in(found)) is None:
        pixels.load(found, found.name)
        return upright.size_of(found)
    with image_io.temporary(stand_in):
        return upright.size_of(stand_in)
