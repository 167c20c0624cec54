"""Lay Tiles: a material from a tile set, with a message in its layout."""

import os
from pathlib import PurePath

import bpy
from bpy.types import Context, Image, Material

from ...bridge.datablocks import Handle
from ...bridge.storage import tile_sets
from ...bridge.storage.placement import Placement
from ...engines.errors import TexloomError
from ...engines.recipe import Recipe
from ...engines.wfc.container import BUILT_IN
from ...engines.wfc.payload import Payload
from ...engines.wfc.settings import PAYLOAD, SOURCE, TILES, WfcSettings
from ...jobs.task import Made, Task
from ...properties.fields import fill_unset, settings_from, with_properties
from ...properties.pickers import file_property, text_property
from ...properties.props import Property
from ...properties.scene import scene_props
from ...properties.wfc import chosen_set
from ..base.folders import path_of
from ..base.job_operator import JobOperator
from ..base.passwords import password_property, take_password


def tile_set_property() -> Property:
    return text_property(
        "Tile Set",
        f"An image's name, a path, or one of {', '.join(BUILT_IN)}. Empty takes the panel's",
    )


def tile_set_input(context: Context, name: str) -> tuple[dict[str, bytes], Image | None]:
    """What the engine needs, and the tile set's image if it is in this file."""
    chosen = bpy.data.images.get(name, name) if name else chosen_set(scene_props(context).tiles)
    if chosen is None:
        raise TexloomError("There is no tile set. Build or import one in the Tiles panel")
    if isinstance(chosen, str):
        return {SOURCE: os.fsencode(bpy.path.abspath(chosen))}, None
    return {TILES: tile_sets.bytes_of(chosen)}, chosen


@with_properties(WfcSettings, Placement)
class TEXLOOM_OT_wfc(JobOperator, bpy.types.Operator):
    """Lay the tiles as a seamless material, whose layout carries the message"""

    bl_idname = "texloom.wfc"
    bl_label = "Lay Tiles"

    __annotations__ = {
        "tileset": tile_set_property(),
        "message": text_property("Message", "The text to hide, if any"),
        "file": file_property("File", "A small file to hide in place of a text", "SKIP_SAVE"),
        "password": password_property(),
    }

    def fill_from_panel(self, context: Context) -> None:
        panel = scene_props(context).tiles
        hidden = "file" if panel.carries == "FILE" else "message"
        takes = bool(getattr(panel, hidden)) and not (self.message or self.file)
        fill_unset(self, panel, WfcSettings, Placement, names=(hidden,) * takes)

    def task(self, context: Context) -> Task:
        from ...jobs.delivery import as_new_material

        password, payload = take_password(self), self._payload()
        arrays, image = tile_set_input(context, self.tileset)
        if payload:
            arrays[PAYLOAD] = payload.to_bytes()
        name = tile_sets.summary(image).get("name") or _title(os.fsdecode(arrays.get(SOURCE, b"")))
        held = image and Handle.of("images", image)

        def finish(material: Material, made: Made) -> None:
            stored = held.get() if held else tile_sets.store(made.files[TILES])
            tile_sets.set_laid(material, stored, payload is not None)

        deliver = as_new_material(context, name, settings_from(self, Placement), finish=finish)
        recipe = Recipe("wfc", settings_from(self, WfcSettings))
        return Task(recipe, name, {}, deliver, (), arrays, password)

    def _payload(self) -> Payload | None:
        if self.file and self.message:
            raise TexloomError("There is both a message and a file. Give one of them")
        if self.file:
            return Payload.of_file(path_of(self.file))
        is_given = self.properties.is_property_set("message")
        return Payload.of_text(self.message) if is_given else None


def _title(source: str) -> str:
    return PurePath(source).stem.capitalize() or "Tiles"
