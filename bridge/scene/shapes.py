"""Objects as they are rendered, to measure a projection on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from bpy.types import Depsgraph, Material, Mesh, Object

from ...engines.maps import Reals
from ...engines.mesh.surface import Indices, Sample, Surface, sample_of
from . import meshes, slots

_DENSE = 10**6  # corners, from which reading the normals takes a while
_NOTHING = Surface(
    np.zeros((0, 3), np.float32),
    np.zeros(0, np.int32),
    np.zeros((0, 3), np.float32),
    np.zeros((0, 3), np.int32),
    np.zeros(0, np.int32),
)


@dataclass(frozen=True)
class Shape:
    """An object's mesh after modifiers, or else the first that it instances."""

    matrix: Reals  # (3, 3)
    surface: Surface = _NOTHING
    uvs: Reals | None = None
    slots: Indices | None = None  # by triangle
    materials: Sequence[Material | None] = ()
    is_generated: bool = False  # it is a curve or text, or its nodes make instances

    def sample(self, material: Material | None = None) -> Sample:
        """Of the faces with that material, if there are any, and else of all."""
        surface = self.surface
        if material in self.materials and material and self.slots is not None:
            kept = np.array([one == material for one in self.materials])[self.slots]
            surface = surface.only(kept) if kept.any() else surface
        return sample_of(surface, self.uvs, self.matrix)


def shapes_of(graph: Depsgraph, objs: Sequence[Object]) -> Iterator[tuple[Object, Shape]]:
    """One at a time, since each may be large. An object that is only instanced stands as that."""
    instanced = _instanced(graph, [o for o in objs if slots.has_nodes(o) or not o.visible_get()])
    for obj in objs:
        final, first = obj.evaluated_get(graph), instanced.get(obj)
        shape = Shape(meshes.matrix_of(final if final.is_evaluated else obj))
        if obj.type == "MESH" and obj.mode != "EDIT":
            shape = _shape(final, meshes.mesh_of(final), shape.matrix)
        elif obj.type not in ("CURVES", "POINTCLOUD") and (mesh := final.to_mesh()):
            shape = replace(_shape(final, mesh, shape.matrix), is_generated=obj.type != "MESH")
            final.to_mesh_clear()
        if first and not (len(shape.surface.faces) and obj.visible_get()):
            shape = first
        yield obj, replace(shape, is_generated=True) if first and first.is_generated else shape


def _instanced(graph: Depsgraph, objs: Sequence[Object]) -> dict[Object, Shape]:
    found: dict[Object, Shape] = {}
    wanted: set[Object] = set(objs)
    instances: Any = graph.object_instances if objs else ()
    for one in instances:
        final = one.object
        if one.is_instance and final.original in wanted and final.type == "MESH":
            shape = _shape(final, final.data, np.array(one.matrix_world, np.float64)[:3, :3])
            is_made = one.parent.original == final.original or final.original.type != "MESH"
            if abs(np.linalg.det(shape.matrix)) > 1e-30:
                found[final.original] = replace(shape, is_generated=is_made)
                wanted.remove(final.original)
    return found


def _shape(final: Object, mesh: Mesh, matrix: Reals) -> Shape:
    original = final.original
    may_deform = bool(original.modifiers or getattr(original.data, "shape_keys", None))
    surface, materials = (
        meshes.surface_of(mesh, may_deform or len(mesh.loops) < _DENSE),
        meshes.materials_on(final),
    )
    uvs, by_face = meshes.uvs_of(meshes.rendered_uvs(mesh)), meshes.slots_of(mesh, len(materials))
    return Shape(matrix, surface, uvs, by_face[surface.faces], materials)
