"""Putting a new material on the objects that were selected."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import bpy
from bpy.types import Context, Image, Material, Object

from ..datablocks import is_editable, is_own
from ..shader.materials import make_material
from ..storage import results
from ..storage.placement import Placement, UVScale, measure_uvs, scale_of

_SHADED_TYPES = ("MESH", "CURVE", "SURFACE", "FONT", "META")


def selected(context: Context) -> list[Object]:
    """The selected objects that can have a material, the active one first."""
    objects = context.view_layer.objects
    shaded = [obj for obj in objects.selected if obj and obj.type in _SHADED_TYPES]
    return sorted(shaded, key=lambda obj: obj != objects.active)


def users_of(material: Material) -> list[Object]:
    return [o for o in bpy.data.objects if any(s.material == material for s in o.material_slots)]


def family(context: Context, material: Material) -> list[Material]:
    """The material, and those of the selected objects that show the same images."""
    assigned = [slot.material for obj in selected(context) for slot in obj.material_slots]
    shown = results.images_of(material)
    twins = [m for m in assigned if is_editable(m) and results.images_of(m) == shown]
    return list(dict.fromkeys([material, *twins]))


def assign_new_material(
    objs: Sequence[Object], name: str, images: Mapping[str, Image], placement: Placement
) -> tuple[list[Material], list[str]]:
    """Make the material and assign it. Returns it, with a triplanar twin if one was needed."""
    notes = []
    editable = [obj for obj in objs if is_editable(obj)]
    if len(editable) < len(objs):
        notes.append("Linked objects keep their materials. Make them local to change them")
    mapped = [obj for obj in editable if placement.projection == "uv" and measure_uvs(obj)]
    unmapped = [obj for obj in editable if obj not in mapped]

    materials = []
    if mapped or not unmapped:
        materials.append(make_material(name, images, placement, scale_of(mapped) or UVScale()))
        for obj in mapped:
            assign_material(obj, materials[-1])
    if unmapped:
        triplanar = replace(placement, projection="box")
        materials.append(
            make_material(f"{name} Box" if mapped else name, images, triplanar, UVScale())
        )
        for obj in unmapped:
            assign_material(obj, materials[-1])
    if not editable:
        notes.append(keep_unused(materials[0]))
    return materials, notes


def keep_unused(material: Material) -> str:
    """Returns the note that says so."""
    material.use_fake_user = True
    return f'No object was selected. The material is in the list as "{material.name}"'


def assign_material(obj: Object, material: Material) -> None:
    """In the active slot, as Blender's own material picker does."""
    if not is_own(obj.data) and obj.material_slots:
        obj.material_slots[obj.active_material_index or 0].link = "OBJECT"
    obj.active_material = material
