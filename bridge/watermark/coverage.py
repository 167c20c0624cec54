"""Where on an image the meshes lie, if their UV maps plainly say so."""

from collections.abc import Iterator, Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Material, Node, NodeTree, Object
from mathutils import Matrix

from ...engines.maps import Reals
from ..images import udim
from ..shader.tracing import Socket, coordinates_of

_SLACK = 1e-3  # in UV units


class _Uncertain(Exception):
    pass


def triangles_by_tile(shown: Sequence[tuple[Material, Image]]) -> dict[int, bytes]:
    """Of the faces on which these materials show these images, as float32 (n, 3, 2).

    The images are one texture. It is empty if any use of them is uncertain.
    """
    try:
        parts = [part for material, image in shown for part in _triangles(material, image)]
    except _Uncertain:
        return {}
    if not parts:
        return {}
    every, found = np.concatenate(parts), {}
    for number in udim.numbers(shown[0][1]):
        own = every
        if number:
            own = every - np.array(divmod(number - 1001, 10)[::-1], np.float32)
            own = own[((own.max(axis=1) > 0) & (own.min(axis=1) < 1)).all(axis=1)]
        if len(own):
            found[number] = own.tobytes()
    return found


def _triangles(material: Material, image: Image) -> Iterator[Reals]:
    samplers = [one for one in _samplers(material.node_tree, ()) if one.image == image]
    if not samplers:
        return
    users = bpy.data.user_map(subset=[material])[material]
    if any(user.id_type not in ("MESH", "OBJECT") or _sets(user, material) for user in users):
        raise _Uncertain
    objs = [obj for obj in bpy.data.objects if obj in users or obj.data in users]
    # Objects that share a mesh share its UVs.
    objs = list({obj if obj.modifiers or obj in users else obj.data: obj for obj in objs}.values())
    for uv_map, repeats in set(map(_reading, samplers)):
        for obj in objs:
            uvs = _of_object(obj, material, uv_map)
            is_inside = not len(uvs) or (uvs.min() > -_SLACK and uvs.max() < 1 + _SLACK)
            if not np.isfinite(uvs).all() or not (repeats or is_inside):
                raise _Uncertain
            yield uvs


def _sets(user: Any, material: Material) -> bool:
    """Whether an object has the material other than in a slot, as in a modifier."""
    return user.id_type == "OBJECT" and all(s.material != material for s in user.material_slots)


def _samplers(tree: NodeTree | None, groups: tuple[Node, ...]) -> Iterator[Socket]:
    for node in tree.nodes if tree else ():
        if getattr(node, "image", None) is not None:
            yield Socket(node.outputs[0], groups)
        else:
            yield from _samplers(getattr(node, "node_tree", None), (*groups, node))


def _reading(sampler: Socket) -> tuple[str, bool]:
    """Its UV map's name, and whether UVs beyond the unit square mean what they usually do."""
    if sampler.kind != "TEX_IMAGE" or sampler.option("projection") != "FLAT":
        raise _Uncertain
    start, matrix = coordinates_of(sampler, "")
    if not isinstance(start, str) or matrix != Matrix():
        raise _Uncertain
    return start, sampler.option("extension") == "REPEAT" or sampler.image.source == "TILED"


def _of_object(obj: Object, material: Material, uv_map: str) -> Reals:
    final = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    if obj.type != "MESH" or (obj.modifiers and not obj.visible_get()):
        raise _Uncertain
    slots = [one.material and one.material.original == material for one in final.material_slots]
    mesh: Any = final.to_mesh()
    try:
        layers = [x for x in mesh.uv_layers if x.name == uv_map or (x.active_render and not uv_map)]
        count = len(mesh.loop_triangles)
        if not (layers and count and slots):
            raise _Uncertain
        uvs = np.empty((len(mesh.loops), 2), np.float32)
        corners, indices = np.empty((count, 3), np.int32), np.empty(count, np.int32)
        layers[0].uv.foreach_get("vector", uvs.reshape(-1))
        mesh.loop_triangles.foreach_get("loops", corners.reshape(-1))
        mesh.loop_triangles.foreach_get("material_index", indices)
    finally:
        final.to_mesh_clear()
    own = np.array(slots, bool)[indices.clip(0, len(slots) - 1)]
    if obj.modifiers and not own.any():  # it may be on instances
        raise _Uncertain
    return uvs[corners[own]]
