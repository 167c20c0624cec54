"""Objects as plain meshes, to bake or to export while the scene stays as it is."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Context, DepsgraphObjectInstance, Key, Material, Mesh, Object

from ...engines.errors import TexloomError
from ..datablocks import local_copy
from . import following, likeness

MAX_INSTANCES = 10_000

_END_OF_ID = 2**31 - 1
_CURVES = ("CURVE", "SURFACE", "FONT")
_NO_MESHES = {
    "CURVES": "hair",
    "POINTCLOUD": "points",
    "VOLUME": "volume",
    "GPENCIL": "Grease Pencil",
    "GREASEPENCIL": "Grease Pencil",
}

Copies = dict[Object, list[Object]]


def mesh_copies(context: Context, objs: Iterable[Object], notes: list[str] | None = None) -> Copies:
    """For each object, new mesh objects in no scene that look as it does in the viewport.

    Its own geometry comes first, if it has any, with its rig and its shape keys. Its instances
    follow, as children of the original. `removal` gives the way to be rid of them.
    """
    copies: Copies = {obj: [] for obj in objs}
    said = [] if notes is None else notes
    _check_count(context, copies)
    before = {*bpy.data.objects, *bpy.data.meshes}
    try:
        for obj in copies:
            if obj.type == "MESH" and _shows_itself(obj):
                mesh = _own_mesh(context, obj, said)
                if mesh.vertices:
                    copies[obj].append(_own_copy(obj, mesh))
                else:
                    bpy.data.meshes.remove(mesh)
            elif obj.type in _NO_MESHES:
                said.append(_not_a_mesh(obj, obj.type))
        _add_instances(context, copies, said)
    except BaseException:
        bpy.data.batch_remove({*bpy.data.objects, *bpy.data.meshes} - before)
        raise
    said[:] = dict.fromkeys(said)
    return copies


def is_instance(copy: Object, obj: Object) -> bool:
    """Whether one of an object's copies is an instance, and not its own geometry."""
    return copy.parent == obj


def removal(copies: Mapping[Object, Sequence[Object]]) -> Callable[[], None]:
    """A function that removes them, with the meshes that they had and have, also after an undo."""
    made = [copy for some in copies.values() for copy in some]
    uids = {block.session_uid for copy in made for block in (copy, copy.data)}

    def remove() -> None:
        objs = [obj for obj in bpy.data.objects if obj.session_uid in uids]
        uids.update(obj.data.session_uid for obj in objs)
        bpy.data.batch_remove(objs)
        bpy.data.batch_remove([m for m in bpy.data.meshes if m.session_uid in uids and not m.users])

    return remove


def _instances(context: Context, hosts: Copies) -> Iterator[Any]:
    """Each is valid only until the next is taken."""
    every: Any = context.evaluated_depsgraph_get().object_instances
    return (one for one in every if one.is_instance and one.parent.original in hosts)


def _check_count(context: Context, hosts: Copies) -> None:
    count = 0
    for one in _instances(context, hosts):
        count += one.object.type == "MESH"
        if count > MAX_INSTANCES:
            raise TexloomError(
                f'With "{one.parent.name}" there are more than {MAX_INSTANCES} instances. '
                "Select fewer, or join them with a Realize Instances node"
            )


def _shows_itself(obj: Object) -> bool:
    if obj.parent and obj.parent.instance_type in ("VERTS", "FACES"):
        return False
    is_instancer = obj.instance_type != "NONE" or len(obj.particle_systems) > 0
    return obj.show_instancer_for_render or not is_instancer


def _own_mesh(context: Context, obj: Object, notes: list[str]) -> Mesh:
    if obj.mode == "EDIT":
        obj.update_from_editmode()
    data = cast(Mesh, obj.data)
    kinds = {modifier.type for modifier in obj.modifiers if modifier.show_viewport}
    if kinds <= {"ARMATURE"}:
        return _with_materials(local_copy(data), [slot.material for slot in obj.material_slots])
    if (
        "ARMATURE" not in kinds
        and not data.shape_keys
        and obj.mode == "OBJECT"
        and obj.visible_get()
    ):
        return _evaluated(context, obj)
    with following.paused(), _stand_in(context, obj) as resting:
        shaped = _with_shape_keys(context, resting) if data.shape_keys else None
        if data.shape_keys and shaped is None:
            notes.append(
                f'The shape keys of "{obj.name}" were applied, since its modifiers give each '
                "other vertices"
            )
        return shaped or _evaluated(context, resting)


@contextmanager
def _stand_in(context: Context, obj: Object) -> Iterator[Object]:
    """The object in the scene once more: visible, in Object Mode, and not posed."""
    twin = local_copy(obj)
    twin.data = data = local_copy(cast(Mesh, obj.data))
    try:
        twin.hide_viewport = False
        for modifier in twin.modifiers:
            modifier.show_viewport &= modifier.type != "ARMATURE"
        context.scene.collection.objects.link(twin)
        yield twin
    finally:
        bpy.data.batch_remove([twin, data])
        context.view_layer.update()


def _evaluated(context: Context, obj: Object) -> Mesh:
    graph = context.evaluated_depsgraph_get()
    final = obj.evaluated_get(graph)
    materials = _materials(final)
    mesh = bpy.data.meshes.new_from_object(final, preserve_all_data_layers=True, depsgraph=graph)
    # Generated coordinates span the mesh as it was before its modifiers.
    data = cast(Mesh, obj.data)
    mesh.use_auto_texspace = False
    mesh.texspace_location, mesh.texspace_size = data.texspace_location, data.texspace_size
    return _with_materials(mesh, materials)


def _with_shape_keys(context: Context, obj: Object) -> Mesh | None:
    """Each key is taken through the modifiers. None if they do not all end with one topology."""
    keys, was_alone = obj.data.shape_keys, obj.show_only_shape_key
    chosen, obj.show_only_shape_key, obj.active_shape_key_index = (
        obj.active_shape_key_index,
        True,
        0,
    )
    mesh = _evaluated(context, obj)
    holder = bpy.data.objects.new("Texloom Shapes", mesh)
    with ExitStack() as cleanup:
        cleanup.callback(bpy.data.objects.remove, holder)
        holder.shape_key_clear()
        for index, key in enumerate(keys.key_blocks):
            obj.active_shape_key_index, was_muted, key.mute = index, key.mute, False
            vertices = obj.evaluated_get(context.evaluated_depsgraph_get()).data.vertices
            places = np.empty(3 * len(vertices), np.float32)
            vertices.foreach_get("co", places)
            key.mute = was_muted
            if len(places) != 3 * len(mesh.vertices):
                cleanup.close()
                bpy.data.meshes.remove(mesh)
                obj.show_only_shape_key, obj.active_shape_key_index = was_alone, chosen
                return None
            added = holder.shape_key_add(name=key.name, from_mix=False)
            added.data.foreach_set("co", places)
            added.slider_min, added.slider_max = key.slider_min, key.slider_max
            likeness.copy_settings(key, added)
            added.vertex_group = ""  # its weights are in the shape by now
    for key, added in zip(keys.key_blocks, mesh.shape_keys.key_blocks, strict=True):
        added.relative_key = mesh.shape_keys.key_blocks[key.relative_key.name]
    likeness.copy_animation(cast(Key, keys), cast(Key, mesh.shape_keys))
    return mesh


def _materials(final: Object) -> tuple[Material | None, ...]:
    return tuple(slot.material and slot.material.original for slot in final.material_slots)


def _with_materials(mesh: Mesh, materials: Sequence[Material | None]) -> Mesh:
    # Clearing the slots would reset every face's index.
    for index, material in enumerate(materials):
        if index < len(mesh.materials):
            mesh.materials[index] = material
        else:
            mesh.materials.append(material)
    return mesh


def _own_copy(obj: Object, mesh: Mesh) -> Object:
    copy = bpy.data.objects.new(obj.name, mesh)
    likeness.copy_place(obj, copy)
    likeness.copy_properties(obj, copy)
    for modifier in obj.modifiers:
        if modifier.type == "ARMATURE" and modifier.show_viewport and obj.type == "MESH":
            likeness.copy_settings(modifier, copy.modifiers.new(modifier.name, "ARMATURE"))
    return copy


def _add_instances(context: Context, copies: Copies, notes: list[str]) -> None:
    """Blender also gives the mesh of a curve, a text or a metaball as an instance."""
    meshes: dict[object, Mesh] = {}
    found: list[tuple[Object, Object, Mesh, Any, bool]] = []
    for one in _instances(context, copies):
        host, final, source = one.parent.original, one.object, one.object.original
        if final.type in _NO_MESHES and source.type not in _CURVES:
            notes.append(_not_a_mesh(host, final.type))
        if final.type != "MESH" or not final.data.vertices or not one.show_self:
            continue
        materials = _materials(final)
        key = (final.data.as_pointer(), materials)
        if key not in meshes:
            meshes[key] = _with_materials(bpy.data.meshes.new_from_object(final), materials)
        found.append((host, source, meshes[key], one.matrix_world.copy(), _is_own(one)))
    for host, source, mesh, matrix, is_own in found:
        if is_own:
            copies[host].insert(0, _own_copy(host, mesh))
            continue
        copy = bpy.data.objects.new(
            f"{host.name} {'Instance' if source == host else source.name}", mesh
        )
        copy.matrix_world = matrix
        copy.parent = host
        # The shear that a transform cannot hold is kept here.
        rest = matrix @ copy.matrix_basis.inverted_safe()
        copy.matrix_parent_inverse = host.matrix_world.inverted_safe() @ rest
        likeness.copy_properties(source, copy)
        copies[host].append(copy)
        if source != host and (source.find_armature() or source.animation_data):
            notes.append(f'The instances of "{source.name}" stand still, as on this frame')
    for obj, made in copies.items():
        if obj.type in _CURVES and not made and _shows_itself(obj):
            notes.append(f'"{obj.name}" was left out: it is hidden, or has no surface')


def _is_own(one: DepsgraphObjectInstance) -> bool:
    return one.object.original == one.parent.original and one.persistent_id[1] == _END_OF_ID


def _not_a_mesh(obj: Object, kind: str) -> str:
    return f'The {_NO_MESHES[kind]} of "{obj.name}" was left out. Convert it to a mesh'
