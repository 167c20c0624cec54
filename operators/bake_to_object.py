"""Bake to Object: a seamless material, written into the active object's own UV layout."""

from typing import Any

import bpy

from ..bridge import placement, results
from ..bridge.datablocks import is_editable
from ..engines.errors import TexloomError
from ..engines.layout.settings import MESH, LayoutSettings
from ..engines.recipe import Recipe
from .job_operator import JobOperator
from .properties import fill_unset, settings_from, with_properties
from .task import Task


def why_not_bakeable(thing: Any) -> str:
    if thing is None or thing.type != "MESH" or not is_editable(thing):
        return "Select a mesh of this file"
    material = thing.active_material
    if not results.is_result(material) or not results.images_of(material):
        return "The active object wears no Texloom material. Make one first"
    if results.is_baked(material):
        return "This material is baked already. Give the object the seamless one to bake again"
    return "" if thing.data.uv_layers else "The object has no UV map. Unwrap it first"


@with_properties(LayoutSettings)
class TEXLOOM_OT_bake_to_object(JobOperator, bpy.types.Operator):
    """Write the material into the active object's UV layout, with no break at its seams"""

    bl_idname = "texloom.bake_to_object"
    bl_label = "Bake to Object"

    def fill_from_panel(self, context: Any) -> None:
        fill_unset(self, context.scene.texloom.layout, LayoutSettings)

    def task(self, context: Any) -> Task:
        from ..bridge.meshes import triangles
        from .delivery import as_baked_material

        thing = context.view_layer.objects.active
        if reason := why_not_bakeable(thing):
            raise TexloomError(reason)
        material = thing.active_material
        mesh = triangles(context, thing, material, placement.stored(material).size)
        name = f"{thing.name} {material.name}"
        recipe = Recipe("layout", settings_from(self, LayoutSettings))
        deliver = as_baked_material(thing, material, name)
        return Task(recipe, name, results.images_of(material), deliver, arrays={MESH: mesh})
