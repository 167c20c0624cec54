"""Estimate Maps, for a photo that needs no tiling."""

import bpy
from bpy.types import Context

from ...bridge.storage.placement import Placement
from ...engines.estimate.settings import MapSettings
from ...engines.io.naming import stem_of
from ...engines.recipe import Recipe
from ...engines.roles import BASE_COLOR
from ...jobs.task import Task
from ...properties.fields import fill_image, fill_unset, settings_from, with_properties
from ...properties.pickers import image_property
from ...properties.scene import scene_props
from ..base.job_operator import JobOperator
from ..base.sources import photo_of


@with_properties(MapSettings, Placement)
class TEXLOOM_OT_maps(JobOperator, bpy.types.Operator):
    """Make a material from the photo as it is, with estimated height, normal, roughness and AO"""

    bl_idname = "texloom.maps"
    bl_label = "Maps Only"

    __annotations__ = {"image": image_property()}

    def fill_from_panel(self, context: Context) -> None:
        panel = scene_props(context).tile
        fill_unset(self, panel, MapSettings, Placement)
        fill_image(self, panel)

    def task(self, context: Context) -> Task:
        from ...jobs.delivery import as_new_material

        recipe = Recipe("maps", settings_from(self, MapSettings))
        photo = photo_of(context, self.image)
        name = f"{stem_of(photo.name)} PBR"
        deliver = as_new_material(context, name, settings_from(self, Placement))
        return Task(recipe, name, {BASE_COLOR: photo}, deliver)
