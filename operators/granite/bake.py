"""Bake Granite, and Match Photo."""

from dataclasses import replace

import bpy
from bpy.types import Context

from ...bridge.images import image_io
from ...bridge.storage.placement import Placement
from ...engines.errors import TexloomError
from ...engines.granite.presets import DEFAULT, from_preset
from ...engines.granite.settings import GraniteSettings
from ...engines.recipe import Recipe
from ...engines.roles import BASE_COLOR
from ...jobs.preview import Order, Preview
from ...jobs.task import Made, Task
from ...properties.fields import assign, fill_unset, settings_from, values_of, with_properties
from ...properties.pickers import text_property
from ...properties.props import Property
from ...properties.scene import scene_props
from ..base.job_operator import JobOperator


def _photo_property() -> Property:
    return text_property("Photo", "A photo of a slab to match: an image's name, or a file's path")


@with_properties(Placement, GraniteSettings)
class TEXLOOM_OT_granite(JobOperator, bpy.types.Operator):
    """Bake the stone's maps, and put the material on the selected objects at its real size"""

    bl_idname = "texloom.granite"
    bl_label = "Bake Granite"

    _stone = ""  # the preset that the panel started from

    __annotations__ = {
        "preset": text_property("Preset", "The stone that gives every setting that you do not"),
        "like": _photo_property(),
    }

    def fill_from_panel(self, context: Context) -> None:
        if not self.preset:
            fill_unset(self, scene_props(context).granite, GraniteSettings)
            self._stone = scene_props(context).granite.preset

    def task(self, context: Context) -> Task:
        from ...jobs.delivery import as_new_material

        values = values_of(self, GraniteSettings)
        given = {
            name: value for name, value in values.items() if self.properties.is_property_set(name)
        }
        settings = from_preset(self.preset or DEFAULT, **given)
        sources = {BASE_COLOR: image_io.find_or_open(self.like)} if self.like else {}
        placed = replace(settings_from(self, Placement), size=settings.size)
        name = f"Granite {(self.preset or self._stone).replace('_', ' ').title()}".strip()
        deliver = as_new_material(context, name, placed)
        # The recipe holds what was matched, so the photo is not needed again.
        return Task(
            Recipe("granite", settings),
            name,
            sources,
            lambda made: deliver(replace(made, sources={})),
        )


class TEXLOOM_OT_match_granite(JobOperator, bpy.types.Operator):
    """Set the panel's minerals and grain to resemble a photo of a slab"""

    bl_idname = "texloom.match_granite"
    bl_label = "Match Photo"

    __annotations__ = {"like": _photo_property()}

    def task(self, context: Context) -> Task:
        panel = scene_props(context).granite
        photo = image_io.find_or_open(self.like) if self.like else panel.photo
        if photo is None:
            raise TexloomError(
                "There is no photo. Open one in the Match a Photo panel, or pass like="
            )
        title = photo.name

        def deliver(made: Made) -> list[str]:
            assign(scene_props(bpy.context).granite, made.recipe.settings)
            return [f'Matched "{title}"']

        recipe = Recipe("granite_match", settings_from(panel, GraniteSettings))
        return Task(recipe, title, {BASE_COLOR: photo}, deliver)


def _stone(context: Context) -> Order:
    settings = settings_from(scene_props(context).granite, GraniteSettings)
    return Recipe("granite_preview", settings), {}


preview = Preview("stone", _stone)
