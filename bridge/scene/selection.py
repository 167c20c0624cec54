"""What the selection reaches: children of empties, instanced objects, and selected faces."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.types import Context, Object

from ..datablocks import Handle

_SHADED = ("MESH", "CURVE", "SURFACE", "FONT", "META", "CURVES", "POINTCLOUD")
_HOLDERS = ("EMPTY", "ARMATURE")
_UNSHADED = {"VOLUME": "volume", "GPENCIL": "Grease Pencil", "GREASEPENCIL": "Grease Pencil"}


def with_children(context: Context) -> list[Object]:
    """The selected objects, the active one first, with what empties and armatures hold."""
    objects = context.view_layer.objects
    chosen = [obj for obj in objects.selected if obj]
    if objects.active and objects.active.mode == "EDIT":  # where it need not be selected
        chosen = [obj for obj in objects if obj.mode == "EDIT"]
    found = dict.fromkeys(sorted(chosen, key=lambda obj: obj != objects.active))
    for obj in chosen:
        if obj.type in _HOLDERS or obj.instance_type in ("VERTS", "FACES"):
            found |= dict.fromkeys(one for one in obj.children_recursive if not one.hide_render)
    return list(found)


def selected(context: Context) -> list[Object]:
    """All that can have a material."""
    return shaded(with_children(context))


def shaded(objs: Iterable[Object]) -> list[Object]:
    """Those that can have a material, and such objects of the collections that they instance."""
    waiting, found = list(objs), dict[Object, None]()
    for obj in waiting:
        if obj not in found:
            found[obj] = None
            if obj.instance_type == "COLLECTION" and obj.instance_collection:
                waiting += obj.instance_collection.all_objects
    return [obj for obj in found if obj.type in _SHADED]


@dataclass(frozen=True)
class Targets:
    """The selection when a job began, to be found again when it ends."""

    objects: list[Handle[Object]]
    faces: dict[int, list[bool]]  # by `Handle.uid`, of meshes that are selected in part
    notes: list[str]

    @classmethod
    def of(cls, context: Context) -> "Targets":
        reached, objs = with_children(context), selected(context)
        notes = [
            f'"{obj.name}" is a {_UNSHADED[obj.type]} object, which takes no such material'
            for obj in reached
            if obj.type in _UNSHADED
        ]
        if any(obj not in reached for obj in objs):
            notes.append("It is on the instanced objects, so all their instances show it")
        edited = {obj: _selected_faces(obj) for obj in objs if obj.mode == "EDIT"}
        if any(map(any, edited.values())):
            objs = [obj for obj in objs if any(edited.get(obj, ()))]
        elif any(obj.type == "MESH" for obj in edited):
            notes.append("No faces were selected, so it is in the active slot")
        faces = {
            obj.session_uid: flags
            for obj, flags in edited.items()
            if any(flags) and (not all(flags) or len(obj.material_slots) > 1)
        }
        return cls([Handle.of("objects", obj) for obj in objs], faces, notes)

    def live(self) -> list[Object]:
        there = {obj.session_uid: obj for obj in bpy.data.objects}
        return [there[handle.uid] for handle in self.objects if handle.uid in there]


@contextmanager
def object_mode(context: Context) -> Iterator[None]:
    """A mesh in Edit Mode hides its data, and would overwrite changes to it."""
    active = context.view_layer.objects.active
    if active is None or active.mode != "EDIT":
        yield
        return
    edited = {obj: obj.select_get() for obj in context.view_layer.objects if obj.mode == "EDIT"}
    others = [obj for obj in context.view_layer.objects.selected if obj and obj not in edited]
    bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        # What has been hidden meanwhile, in favour of a baked copy, cannot be edited.
        if context.view_layer.objects.active == active and active.visible_get():
            for obj in (*edited, *others):
                obj.select_set(obj in edited)
            bpy.ops.object.mode_set(mode="EDIT")
            for obj in (*edited, *others):
                obj.select_set(edited.get(obj, True))


def _selected_faces(obj: Object) -> list[bool]:
    if obj.type != "MESH":
        return []
    obj.update_from_editmode()
    polygons: Any = obj.data.polygons
    flags = [False] * len(polygons)
    polygons.foreach_get("select", flags)
    return flags
