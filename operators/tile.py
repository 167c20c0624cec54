"""Make Tileable and Grow."""

import re
from typing import Any

import bpy

from ..bridge import at_hand, images
from ..bridge.placement import Placement
from ..engines.errors import TexloomError
from ..engines.recipe import Recipe
from ..engines.roles import BASE_COLOR
from ..engines.tiling.settings import TileSettings
from .delivery import as_new_material
from .job import Task
from .job_operator import JobOperator
from .properties import fill_unset, settings_from, with_properties


@with_properties(TileSettings, Placement)
class TEXLOOM_OT_tile(JobOperator, bpy.types.Operator):
    """Make a seamless material from a photo, and put it on the selected objects"""

    bl_idname = "texloom.tile"
    bl_label = "Make Tileable"

    image: bpy.props.StringProperty(  # type: ignore[valid-type]
        name="Photo",
        description="An image's name, or the path of a file. Empty takes the image at hand",
        options={"SKIP_SAVE"},
    )

    def fill_from_panel(self, context: Any) -> None:
        panel = context.scene.texloom.tile
        if panel.mode != "GROW" and not self.properties.is_property_set("width"):
            self.width = self.height = 0
        fill_unset(self, panel, TileSettings, Placement)
        if panel.image and not self.image:
            self.image = panel.image.name

    def task(self, context: Any) -> Task:
        recipe = Recipe("tile", settings_from(self, TileSettings))
        photo = images.find_or_open(self.image) if self.image else at_hand.source_image(context)
        if photo is None:
            raise TexloomError("There is no photo. Open one in the Texloom panel, or pass image=")
        stem = re.sub(r"\.[A-Za-z]{3,4}(\.\d{3})?$", "", photo.name)
        name = f"{stem} Seamless"
        deliver = as_new_material(context, name, recipe, settings_from(self, Placement))
        return Task(recipe, name, {BASE_COLOR: photo}, deliver)
