"""Building, importing and exporting tile sets."""

import os

import bpy
from bpy.types import Context, Event, Image

from ...bridge.storage import tile_sets
from ...engines.errors import TexloomError
from ...engines.io.files import safe_name
from ...engines.recipe import Recipe
from ...engines.wfc import container
from ...engines.wfc.settings import SOURCE, TILES, BuildSettings
from ...jobs.task import Deliver, Made, Task
from ...properties import props
from ...properties.fields import fill_image, fill_unset, settings_from, with_properties
from ...properties.pickers import OWN, file_property, image_property, source_property
from ...properties.scene import scene_props
from ...properties.wfc import chosen_set
from ..base.folders import export, path_of
from ..base.job_operator import FileJobOperator, JobOperator, QuickOperator
from ..base.mixin import OperatorResult
from ..base.sources import gather
from .lay import tile_set_property


@with_properties(BuildSettings)
class TEXLOOM_OT_wfc_build(JobOperator, bpy.types.Operator):
    """Build a tile set from a photo, a painted atlas or an example layout"""

    bl_idname = "texloom.wfc_build"
    bl_label = "Build Tile Set"

    __annotations__ = {"image": image_property(), "source": source_property("Maps", "One Image")}

    def fill_from_panel(self, context: Context) -> None:
        panel = scene_props(context).tile_builder
        fill_unset(self, panel, BuildSettings, names=("source",))
        fill_image(self, panel)

    def task(self, context: Context) -> Task:
        found = gather(context, self.source, self.image)
        recipe = Recipe("wfc_build", settings_from(self, BuildSettings))
        return Task(recipe, found.name, found.images, _as_chosen_set(found.name), found.notes)


@with_properties(BuildSettings)
class TEXLOOM_OT_wfc_import(FileJobOperator, bpy.types.Operator):
    """Import a tile set's file, Gumin's XML, or (with no file picked) a folder of PNG tiles"""

    bl_idname = "texloom.wfc_import"
    bl_label = "Import Tile Set"

    __annotations__ = {
        "filepath": file_property("File", "A file, or a folder of tiles", "SKIP_SAVE"),
        "filter_glob": props.StringProperty(default="*.xml;*.png", options={"HIDDEN"}),
    }

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        self.layout.label(text="For a folder of tiles:")
        self.layout.prop(self, "turns")
        self.layout.prop(self, "tolerance")

    def task(self, context: Context) -> Task:
        recipe = Recipe("wfc_build", settings_from(self, BuildSettings))
        arrays = {SOURCE: os.fsencode(path_of(self.filepath))}
        return Task(recipe, "", {}, _as_chosen_set(""), (), arrays)


class TEXLOOM_OT_wfc_export(QuickOperator, bpy.types.Operator):
    """Write the tile set to a file. Whoever reads a message needs it"""

    bl_idname = "texloom.wfc_export"
    bl_label = "Export Tile Set"

    __annotations__ = {
        "filepath": file_property("File", "A .png", "SKIP_SAVE"),
        "tileset": tile_set_property(),
    }

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        name = tile_sets.summary(chosen_set(scene_props(context).tiles)).get("name", "")
        self.properties.filepath = f"{safe_name(name)}.tiles.png"
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Context) -> None:
        """It has no options to show."""

    def act(self, context: Context) -> list[str]:
        name = self.tileset
        chosen = (
            bpy.data.images.get(name, name.lower())
            if name
            else chosen_set(scene_props(context).tiles)
        )
        if chosen in container.BUILT_IN:
            data = container.built_in(chosen).read_bytes()
        elif not isinstance(chosen, Image) or not tile_sets.is_tile_set(chosen):
            raise TexloomError("There is no such tile set in this file. Build or import one")
        else:
            data = tile_sets.bytes_of(chosen)
        path = path_of(bpy.path.ensure_ext(self.filepath, ".png") if self.filepath else "")
        return [export(path, data)]


def _as_chosen_set(name: str) -> Deliver:
    def deliver(made: Made) -> list[str]:
        panel = scene_props(bpy.context).tiles
        panel.preset, panel.tile_set = OWN, tile_sets.store(made.files[TILES], name)
        facts = tile_sets.summary(panel.tile_set)
        return [f'"{panel.tile_set.name}" has {facts["count"]} tiles of {facts["side"]} pixels']

    return deliver
