"""Keeping materials fitted while their objects are scaled, edited, rigged or given another.

The shader follows an object's scale by itself. This does what needs the mesh to be measured.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from bpy.types import Depsgraph, Material, Object, Scene

from ..datablocks import is_editable
from .fitted import Change, changes, followed

_RETRY = 0.25  # seconds
_DENSE = 100_000  # corners, from which measuring would make a slider stutter

_pauses: list[None] = []
_waiting: dict[int, bool] = {}  # by session UID, whether the geometry has changed


@contextmanager
def paused() -> Iterator[None]:
    """While Texloom itself changes objects."""
    _pauses.append(None)
    try:
        yield
    finally:
        _pauses.pop()


def _catch_up(graph: Depsgraph) -> None:
    from .fitting import refit

    by_material: dict[Material, dict[Object, Change]] = {}
    for obj in [obj for obj in bpy.data.objects if obj.session_uid in _waiting]:
        if obj.mode == "OBJECT":
            for material, change in changes(obj, _waiting[obj.session_uid]).items():
                by_material.setdefault(material, {})[obj] = change
    _waiting.clear()
    with paused():
        for material, changed in by_material.items():
            refit(graph, material, changed)


def _is_busy() -> bool:
    """A drag would stutter, and could no longer be cancelled without trace."""
    windows = bpy.context.window_manager.windows
    running = [one.bl_idname for window in windows for one in window.modal_operators if one]
    return any(name.startswith("TRANSFORM_OT") for name in running)


def _later() -> float | None:
    if _waiting and _is_busy():
        return _RETRY
    if _waiting:
        _catch_up(bpy.context.evaluated_depsgraph_get())
    return None


@bpy.app.handlers.persistent  # type: ignore[untyped-decorator]
def _after_update(scene: Scene, graph: Depsgraph) -> None:
    if _pauses or scene != bpy.context.scene:
        return
    is_slow = False
    for update in graph.updates:
        obj = update.id.original
        if isinstance(obj, Object) and obj.mode == "OBJECT" and is_editable(obj) and followed(obj):
            uid = obj.session_uid
            _waiting[uid] = _waiting.get(uid, False) or update.is_updated_geometry
            is_slow |= len(getattr(obj.data, "loops", ())) > _DENSE and not bpy.app.background
    if _waiting and not (is_slow or _is_busy()):
        _catch_up(graph)
    elif _waiting:  # once the changes have stopped
        _stop_waiting()
        bpy.app.timers.register(_later, first_interval=_RETRY)


def _stop_waiting() -> None:
    if bpy.app.timers.is_registered(_later):
        bpy.app.timers.unregister(_later)


def register() -> None:
    bpy.app.handlers.depsgraph_update_post.append(_after_update)


def unregister() -> None:
    bpy.app.handlers.depsgraph_update_post.remove(_after_update)
    _stop_waiting()
    _waiting.clear()
