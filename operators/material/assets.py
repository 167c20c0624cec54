"""Mark as Asset: results for the Asset Browser."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import bpy
from bpy.types import Context, Image, Material

from ...bridge.datablocks import is_editable
from ...bridge.images import image_io
from ...bridge.storage import results
from ...engines.errors import TexloomError
from ...engines.genetic.settings import RenderSettings
from ...engines.recipe import Recipe
from ...engines.roles import BASE_COLOR
from ...engines.settings import About
from ...properties.fields import as_property
from ...properties.pickers import text_property
from ..base.job_operator import NeedsIdleWorker, QuickOperator
from ..base.target import active_result, material_property

_SHELVES = {
    "granite": "Granite",
    "wfc": "Tiles",
    "nca": "Living",
    "gp": "Evolved",
    "layout": "Baked",
}


class TEXLOOM_OT_mark_asset(NeedsIdleWorker, QuickOperator, bpy.types.Operator):
    """Put the material in the Asset Browser, with a preview and a catalogue"""

    bl_idname = "texloom.mark_asset"
    bl_label = "Mark as Asset"
    bl_options = {"UNDO"}

    __annotations__ = {
        "material": material_property(),
        "all": as_property(False, About("All", "Every material that Texloom made in this file")),
        "catalog": text_property("Catalogue", "Such as Stone/Floors. Empty sorts them by engine"),
    }

    def act(self, context: Context) -> list[str]:
        from ...bridge.scene import assets

        one = bpy.data.materials.get(self.material) if self.material else active_result(context)
        chosen = bpy.data.materials if self.all else [one]
        materials = [m for m in chosen if results.is_result(m) and is_editable(m)]
        if not materials:
            raise TexloomError(
                "There is no material that Texloom made in this file. Make one first"
            )
        shelves = [
            _SHELVES.get(results.recipe_of(m).engine.partition("_")[0], "Photos") for m in materials
        ]
        parts = " ".join(self.catalog.replace(":", "-").replace("\\", "/").split()).split("/")
        named = "/".join(filter(None, map(str.strip, parts)))
        ids = [assets.catalogue_id(named or f"Texloom/{shelf}") for shelf in shelves]
        for material, catalogue in zip(materials, ids, strict=True):
            size = (
                "{}×{}".format(*results.pixel_size(material))
                if results.images_of(material)
                else "Nodes"
            )
            with _look_of(material, 2 * assets.SIDE) as look:
                assets.mark(material, catalogue, f"{size}, made with Texloom", look)
        what = (
            f'"{materials[0].name}" is an asset'
            if len(ids) == 1
            else f"{len(ids)} materials are assets"
        )
        return [f"{what}. Save the file to share"]


@contextmanager
def _look_of(material: Material, side: int) -> Iterator[Image]:
    """Its colour map. One of nodes has none, and is rendered."""
    from ...jobs.call import Call

    first = next(iter(results.images_of(material).values()), None)
    recipe = results.recipe_of(material)
    if first and first.source == "SEQUENCE":
        with image_io.borrowed(image_io.file_of(first) or Path()) as frame:
            yield frame
    elif isinstance(recipe.settings, RenderSettings) and first is None:
        call = Call(Recipe("gp", replace(recipe.settings, width=side, height=side)), {}, {}, "")
        call.wait()
        with image_io.borrowed(Path((call.run.outputs or {})[BASE_COLOR].file)) as picture:
            yield picture
        call.close(kill=False)
    elif first is None:
        raise TexloomError(f'The maps of "{material.name}" are gone. Make it again')
    else:
        yield results.images_of(material).get(BASE_COLOR, first)
