"""Make Tileable and Grow."""

import bpy
from bpy.types import Context, Material

from ...bridge.images import image_io
from ...bridge.storage.placement import Placement
from ...engines.recipe import Recipe
from ...engines.tiling.settings import TileSettings
from ...jobs.task import Made, Task
from ...properties import findings
from ...properties.fields import fill_image, fill_unset, settings_from, with_properties
from ...properties.pickers import image_property, source_property, text_property
from ...properties.scene import scene_props
from ..base.job_operator import JobOperator
from ..base.sources import gather


@with_properties(TileSettings, Placement)
class TEXLOOM_OT_tile(JobOperator, bpy.types.Operator):
    """Make a seamless material from a photo, and put it on the selected objects"""

    bl_idname = "texloom.tile"
    bl_label = "Make Tileable"

    __annotations__ = {
        "image": image_property(),
        "source": source_property(),
        "mask": text_property("Mask", "An image's name or path. What is white in it is left out"),
    }

    def fill_from_panel(self, context: Context) -> None:
        panel, own = scene_props(context).tile, self.properties
        if panel.mode != "GROW" and not any(map(own.is_property_set, ("width", "height"))):
            own.width = own.height = 0
        # The panel's corners and mask are those of its own photo.
        is_another = panel.image and own.image not in ("", panel.image.name)
        for name in ("corners", "aspect") if is_another else ():
            setattr(own, name, getattr(own, name))
        fill_unset(self, panel, TileSettings, Placement)
        if not own.is_property_set("source"):
            own.source = panel.source
        if not is_another:
            fill_image(self, panel)
            fill_image(self, panel, "mask")

    def task(self, context: Context) -> Task:
        from ...jobs.delivery import as_new_material

        recipe = Recipe("tile", settings_from(self, TileSettings))
        found = gather(context, self.source, self.image)
        if self.mask:
            found.images["mask"] = image_io.find_or_open(self.mask)
        name = f"{found.name} Seamless"
        placed = settings_from(self, Placement)
        deliver = as_new_material(context, name, placed, found.values, _keep_findings)
        return Task(recipe, name, found.images, deliver, found.notes)


def _keep_findings(_: Material, made: Made) -> None:
    findings.remember(scene_props(bpy.context).tile, made)
