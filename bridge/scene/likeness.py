"""Giving a new datablock the place, the animation and the properties of another."""

from contextlib import suppress
from typing import Any

import bpy
from bpy.types import Key, Object, bpy_struct

_PLACE = (
    *("parent", "parent_type", "parent_bone", "parent_vertices", "matrix_parent_inverse"),
    *("rotation_mode", "location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle"),
    *("scale", "delta_location", "delta_rotation_euler", "delta_rotation_quaternion"),
    "delta_scale",
)


def copy_place(obj: Object, copy: Object) -> None:
    """The parent, the transform, the constraints and the animation."""
    copy.matrix_world = obj.matrix_world  # nothing works it out for an object in no scene
    for name in _PLACE:
        setattr(copy, name, getattr(obj, name))
    for constraint in obj.constraints:
        copy.constraints.copy(constraint)
    copy_animation(obj, copy)


def copy_animation(block: Object | Key, copy: Object | Key) -> None:
    old = block.animation_data
    if old is None:
        return
    new: Any = copy.animation_data_create()
    _copy_action(old, new)
    for track in old.nla_tracks:
        twin = new.nla_tracks.new()
        twin.name, twin.mute = track.name, track.mute
        for strip in (strip for strip in track.strips if strip.action):
            added = twin.strips.new(strip.name, int(strip.frame_start) + 1, strip.action)
            _copy_action(strip, added)
            for name in ("action_frame_start", "action_frame_end", "scale", "repeat"):
                setattr(added, name, getattr(strip, name))
            added.frame_start_ui, added.mute = strip.frame_start, strip.mute
            added.blend_type, added.extrapolation = strip.blend_type, strip.extrapolation
    for driver in old.drivers:
        new.drivers.from_existing(src_driver=driver)


def copy_properties(obj: Object, copy: Object) -> None:
    """What a shader can look up on an object."""
    copy.color, copy.pass_index = obj.color, obj.pass_index
    for key, value in obj.items():
        if key not in bpy.types.Object.bl_rna.properties:  # add-ons' own, which have their types
            copy[key] = value


def copy_settings(old: bpy_struct, new: bpy_struct) -> None:
    """All that can be set, of a modifier or a shape key."""
    for one in old.bl_rna.properties:  # type: ignore[attr-defined]
        if not one.is_readonly and one.identifier != "relative_key":
            with suppress(AttributeError):  # some are read-only for the moment
                setattr(new, one.identifier, getattr(old, one.identifier))


def _copy_action(old: Any, new: Any) -> None:
    new.action = old.action
    if old.action and getattr(old, "action_slot", None):  # from Blender 4.4
        new.action_slot = old.action_slot
