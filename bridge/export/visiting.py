"""Making another scene the current one for a moment, without a trace in the user's."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
from bpy.types import Context, Scene

_POSE = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")


@contextmanager
def visit(context: Context, scene: Scene, in_window: bool) -> Iterator[None]:
    """The glTF exporter goes by the window's scene, and the others by the context's."""
    members: dict[str, Any] = {"scene": scene, "view_layer": scene.view_layers[0]}
    window = context.window or next(iter(context.window_manager.windows), None)
    # Before the window takes it: only this update hands the matrices back to the objects.
    scene.view_layers[0].update()
    with ExitStack() as undo:
        if window and in_window:
            for owner, name in _disturbed(context):
                value = getattr(owner, name)
                undo.callback(_restore, owner, name, value[:] if name in _POSE else value)
            undo.callback(context.view_layer.update)
            undo.callback(setattr, window, "view_layer", window.view_layer)
            undo.callback(setattr, window, "scene", window.scene)
            window.scene = scene
            members["window"] = window
        with context.temp_override(**members):
            yield


def _disturbed(context: Context) -> Iterator[tuple[Any, str]]:
    """A change of scene ends camera views, and sets back what is posed but not yet keyed."""
    for area in (area for window in context.window_manager.windows for area in window.screen.areas):
        space: Any = area.spaces.active
        if area.type == "VIEW_3D" and space.region_3d:
            yield from ((space.region_3d, "view_perspective"), (space, "camera"))
    for obj in (obj for obj in context.scene.objects if obj.animation_data):
        for owner in (obj, *(obj.pose.bones if obj.pose else ())):
            yield from ((owner, name) for name in _POSE)
    for keys in (keys for keys in bpy.data.shape_keys if keys.animation_data):
        yield from ((key, "value") for key in keys.key_blocks)


def _restore(owner: Any, name: str, value: object) -> None:
    now = getattr(owner, name)
    if (now[:] if name in _POSE else now) != value:
        setattr(owner, name, value)
