"""Putting a new material on the objects that were selected, and finding its twins again."""

import bpy
from bpy.types import Context, Material, Object

from ..datablocks import is_editable
from ..storage import placement as placing
from ..storage import results
from . import selection, slots
from .selection import Targets


def users_of(material: Material) -> list[Object]:
    return [obj for obj in bpy.data.objects if material in slots.materials(obj)]


def twins(material: Material) -> list[Material]:
    """It, and those made with it for other objects. The user's own copies are not among them."""
    family, shown = placing.fit_of(material).family, results.images_of(material)
    by_name: dict[str, list[Material]] = {}
    for one in bpy.data.materials if family else ():
        if (fit := placing.fit_of(one)).family == family and results.images_of(one) == shown:
            by_name.setdefault(fit.name, []).append(one)
    found = [
        one
        for name, alike in by_name.items()
        for one in alike
        if (one.name == name or len(alike) == 1) and is_editable(one)
    ]
    return list(dict.fromkeys([material, *(found if material in found else ())]))


def family(context: Context, material: Material) -> list[Material]:
    """Its twins, and the materials of the selected objects that show the same images."""
    assigned = [one for obj in selection.selected(context) for one in slots.materials(obj)]
    shown = results.images_of(material)
    alike = [one for one in assigned if is_editable(one) and results.images_of(one) == shown]
    return list(dict.fromkeys([*twins(material), *alike]))


def assign_material(targets: Targets, material: Material) -> tuple[list[Object], list[str]]:
    """Returns the objects that have it now, and notes. Edit Mode must have been left."""
    objs, notes = [], list(targets.notes)
    for obj in targets.live():
        faces = targets.faces.get(obj.session_uid)
        if not is_editable(obj):
            notes.append("Linked objects keep their materials. Give them library overrides")
        elif faces and len(faces) != len(obj.data.polygons):
            notes.append(f'"{obj.name}" was edited meanwhile. Assign the material to its faces')
        else:
            slots.assign_to_faces(obj, material, faces) if faces else slots.assign(obj, material)
            objs.append(obj)
    for obj in slots.unreached(bpy.context, objs, material):
        slots.set_by_modifier(obj, material)
        notes.append(f'"{obj.name}" got a modifier that sets it on what geometry nodes make')
    if not objs:
        material.use_fake_user = True
        start = "No selected object took it" if notes else "No object was selected"
        notes.append(f'{start}. The material is in the list as "{material.name}"')
    return objs, list(dict.fromkeys(notes))
