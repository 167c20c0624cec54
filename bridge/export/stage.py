"""A scene of copies for an exporter, which may then pose, select and change frames as it likes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import ID, Armature, Context, Mesh, Object, Scene
from mathutils import Matrix

from ...engines.wording import listed
from ..datablocks import local_copy
from ..scene import likeness
from ..scene.copies import is_instance
from ..storage.placement import scene_unit
from .selection import moves, rigs_of

_KINDS = (
    "scenes",
    "objects",
    "meshes",
    "armatures",
    "materials",
    "images",
    "node_groups",
    "actions",
)
_TIMING = ("frame_start", "frame_end", "frame_current")
_ASIDE = "Texloom Aside"


@contextmanager
def temporary_data() -> Iterator[None]:
    """Removes every datablock that is made meanwhile. The user must not get a turn."""

    def blocks() -> set[ID]:
        return {block for kind in _KINDS for block in getattr(bpy.data, kind)}

    before = blocks()
    try:
        yield
    finally:
        bpy.data.batch_remove(blocks() - before)


def build(
    context: Context, copies: Mapping[Object, Sequence[Object]], is_fbx: bool, notes: list[str]
) -> tuple[Scene, dict[ID, str]]:
    """The scene, in metres, and the names that its datablocks are to have."""
    home, scene = cast(Scene, context.scene), bpy.data.scenes.new("Texloom Export")
    copy_timing(home, scene)
    scale = scene_unit()
    if is_fbx:  # the one format whose exporter goes by the scene's unit
        scene.unit_settings.scale_length, scale = scale, 1.0

    twins = {obj: _twin(obj, made) for obj, made in copies.items()}
    names: dict[ID, str] = {scene: home.name}
    for obj, twin in twins.items():
        names |= {twin: obj.name} | ({twin.data: obj.data.name} if twin.data else {})
    placed = list(twins.items())
    placed += [(one, one) for obj, made in copies.items() for one in made if one != twins[obj]]
    above = {obj.parent for obj in twins} - {*twins}
    left = sorted(parent.name for parent in above if parent and moves(parent))
    if left:
        notes.append(f"The motion of parents that are not selected was left out: {listed(left)}")
    for model, twin in placed:
        scene.collection.objects.link(twin)
        _point_at(twins, twin)
        _hang(scene, model, twin, twins, scale)
    parents = {obj.parent for obj in scene.objects}
    for obj in scene.objects:
        if obj.type == "MESH" and obj not in parents and not (moves(obj) or rigs_of(obj)):
            _unshear(obj)
    return scene, names


def copy_timing(home: Scene, scene: Scene) -> None:
    for name in _TIMING:
        setattr(scene, name, getattr(home, name))
    scene.render.fps, scene.render.fps_base = home.render.fps, home.render.fps_base


@contextmanager
def renamed(names: Mapping[ID, str]) -> Iterator[list[str]]:
    """Whatever has one of these names gives it up meanwhile. Gives those that could not be had."""
    with ExitStack() as undo:
        holders: dict[type, dict[str, ID]] = {}
        for kind in _KINDS:
            for block in getattr(bpy.data, kind):
                if block.library is None:
                    holders.setdefault(type(block), {})[block.name] = block
        for block, name in names.items():
            holder = holders[type(block)].get(name)
            if holder and names.get(holder) != name:
                undo.callback(setattr, holder, "name", holder.name)
                holder.name = _ASIDE
        for block, name in names.items():
            undo.callback(setattr, block, "name", block.name)
            block.name = name
        yield [name for block, name in names.items() if block.name != name and len(name) < 64]


def freeze(scene: Scene) -> None:
    """As its objects stand now, also in a pose that is not keyed."""
    for obj in scene.objects:
        for block in (obj, getattr(obj.data, "shape_keys", None)):
            if data := getattr(block, "animation_data", None):
                data.use_tweak_mode, data.use_nla, data.action = False, False, None


def _twin(obj: Object, made: Sequence[Object]) -> Object:
    """Its own mesh, a copy of a rig, or else an empty."""
    if made and not is_instance(made[0], obj):
        return made[0]
    if obj.type == "ARMATURE":
        obj.update_from_editmode()
        twin = local_copy(obj)
        twin.data = local_copy(cast(Armature, obj.data))
        twin.hide_viewport = twin.hide_render = False
        return twin
    twin = bpy.data.objects.new(obj.name, None)
    likeness.copy_place(obj, twin)
    return twin


def _point_at(twins: Mapping[Object, Object], twin: Object) -> None:
    """Rigs, constraints and drivers follow the copies."""
    bones = twin.pose.bones if twin.pose else ()
    holders: list[Any] = [*twin.modifiers, *twin.constraints]
    holders += [one for bone in bones for one in bone.constraints]
    holders += [target for one in holders for target in getattr(one, "targets", ())]
    for block in (twin, twin.data, getattr(twin.data, "shape_keys", None)):
        for curve in getattr(getattr(block, "animation_data", None), "drivers", ()):
            holders += [
                target for variable in curve.driver.variables for target in variable.targets
            ]
    for holder in holders:
        for name in ("object", "target", "pole_target", "space_object", "id"):
            if (old := getattr(holder, name, None)) and old in twins:
                setattr(holder, name, twins[old])


def _hang(
    scene: Scene, model: Object, twin: Object, twins: Mapping[Object, Object], scale: float
) -> None:
    """Under its parent's twin, or else at the top, where `model` is."""
    parent, kind, inverse = twin.parent, twin.parent_type, twin.matrix_parent_inverse.copy()
    if parent and parent in twins and not kind.startswith("VERTEX"):
        twin.parent = twins[parent]
        twin.parent_type, twin.matrix_parent_inverse = kind, inverse
        return
    above = Matrix.Scale(scale, 4)
    if parent and kind == "OBJECT":
        above @= parent.matrix_world @ inverse
    elif parent:
        above @= model.matrix_world @ model.matrix_basis.inverted_safe()
    twin.parent, twin.matrix_parent_inverse = None, Matrix()
    if np.allclose(np.array(above), np.eye(4), atol=1e-6):
        return
    if not moves(twin) and not _is_sheared(above @ twin.matrix_basis):
        twin.matrix_basis = above @ twin.matrix_basis
        return
    root = bpy.data.objects.new(f"{model.name} Root", None)
    scene.collection.objects.link(root)
    root.matrix_basis, twin.parent = above, root
    twin.matrix_parent_inverse = root.matrix_basis.inverted_safe() @ above


def _is_sheared(matrix: Matrix) -> bool:
    rest = Matrix.LocRotScale(*matrix.decompose()).inverted_safe() @ matrix
    return not np.allclose(np.array(rest)[:3, :3], np.eye(3), atol=1e-3)


def _unshear(obj: Object) -> None:
    """No format's transform holds a shear, so the mesh takes it."""
    local = obj.matrix_parent_inverse @ obj.matrix_basis
    if obj.parent and _is_sheared(local):
        obj.matrix_parent_inverse, obj.matrix_basis = Matrix(), local
        mesh = cast(Mesh, obj.data)
        obj.data = mesh = mesh.copy() if mesh.users > 1 else mesh
        mesh.transform(obj.matrix_basis.inverted_safe() @ local, shape_keys=True)
