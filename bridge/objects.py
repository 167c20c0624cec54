"""Putting a new material on the objects that were selected."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import bpy

from . import results
from .datablocks import is_editable, is_own
from .materials import make_material
from .placement import Placement, UVScale, measure_uvs, scale_of

_WEARERS = ("MESH", "CURVE", "SURFACE", "FONT", "META")


def selected(context: Any) -> list[Any]:
    """The selected objects that can wear a material, the active one first."""
    objects = context.view_layer.objects
    wearers = [thing for thing in objects.selected if thing and thing.type in _WEARERS]
    return sorted(wearers, key=lambda thing: thing != objects.active)


def wearers(material: Any) -> list[Any]:
    return [t for t in bpy.data.objects if any(s.material == material for s in t.material_slots)]


def family(context: Any, material: Any) -> list[Any]:
    """The material, and those of the selected objects that show the same images."""
    worn = [slot.material for thing in selected(context) for slot in thing.material_slots]
    shown = results.images_of(material)
    twins = [m for m in worn if is_editable(m) and results.images_of(m) == shown]
    return list(dict.fromkeys([material, *twins]))


def dress(
    things: Sequence[Any], name: str, images: Mapping[str, Any], placement: Placement
) -> tuple[list[Any], list[str]]:
    """Make the material and assign it. Returns it, with a box-projected twin if one was needed."""
    notes = []
    editable = [thing for thing in things if is_editable(thing)]
    if len(editable) < len(things):
        notes.append("Linked objects keep their materials. Make them local to change them")
    mapped = [thing for thing in editable if placement.projection == "uv" and measure_uvs(thing)]
    unmapped = [thing for thing in editable if thing not in mapped]

    materials = []
    if mapped or not unmapped:
        materials.append(make_material(name, images, placement, scale_of(mapped) or UVScale()))
        for thing in mapped:
            wear(thing, materials[-1])
    if unmapped:
        boxed = replace(placement, projection="box")
        materials.append(make_material(f"{name} Box" if mapped else name, images, boxed, UVScale()))
        for thing in unmapped:
            wear(thing, materials[-1])
    if not editable:
        notes.append(keep_unworn(materials[0]))
    return materials, notes


def keep_unworn(material: Any) -> str:
    """Returns the note that says so."""
    material.use_fake_user = True
    return f'No object was selected. The material is in the list as "{material.name}"'


def wear(thing: Any, material: Any) -> None:
    """In the active slot, as Blender's own material picker does."""
    if not is_own(thing.data) and thing.material_slots:
        thing.material_slots[thing.active_material_index].link = "OBJECT"
    thing.active_material = material
