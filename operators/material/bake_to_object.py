"""Bake to Object: a seamless material, written into the active object's own UV layout."""

from typing import cast

import bpy
from bpy.types import Context, Material, Object

from ...bridge.datablocks import is_editable
from ...bridge.storage import placement, results
from ...engines.errors import TexloomError
from ...engines.layout.settings import MESH, LayoutSettings
from ...engines.recipe import Recipe
from ...jobs.task import Task
from ...properties.fields import fill_unset, settings_from, with_properties
from ...properties.scene import scene_props
from ..base.job_operator import JobOperator


def why_not_bakeable(obj: Object | None) -> str:
    if obj is None or obj.type != "MESH" or not is_editable(obj):
        return "Select a mesh of this file"
    material = obj.active_material
    if not results.is_result(material) or not results.images_of(material):
        return "The active object wears no Texloom material. Make one first"
    if results.is_baked(material):
        return "This material is baked already. Give the object the seamless one to bake again"
    return "" if obj.data.uv_layers else "The object has no UV map. Unwrap it first"


@with_properties(LayoutSettings)
class TEXLOOM_OT_bake_to_object(JobOperator, bpy.types.Operator):
    """Write the material into the active object's UV layout, with no break at its seams"""

    bl_idname = "texloom.bake_to_object"
    bl_label = "Bake to Object"

    def fill_from_panel(self, context: Context) -> None:
        fill_unset(self, scene_props(context).layout, LayoutSettings)

    def task(self, context: Context) -> Task:
        from ...bridge.scene.meshes import triangles

        obj = cast(Object, context.view_layer.objects.active)
        if reason := why_not_bakeable(obj):
            raise TexloomError(reason)
        material = cast(Material, obj.active_material)
        mesh = triangles(context, obj, material, placement.stored(material).size)
        name = f"{obj.name} {material.name}"
        recipe = Recipe("layout", settings_from(self, LayoutSettings))
        deliver = as_baked_material(obj, material, name)
        return Task(recipe, name, results.images_of(material), deliver, arrays={MESH: mesh})
