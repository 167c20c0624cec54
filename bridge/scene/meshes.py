"""A mesh's data as arrays."""

from collections.abc import Container
from typing import Any, cast

import numpy as np
from bpy.types import Material, Mesh, MeshUVLoopLayer, Object, bpy_prop_collection
from numpy.typing import NDArray

from ...engines.maps import Reals
from ...engines.mesh.surface import Indices, Surface


def read(
    items: "bpy_prop_collection[Any]", name: str, count: int = 1, kind: type = np.float32
) -> NDArray[Any]:
    values: NDArray[Any] = np.empty((len(items), count), kind)
    items.foreach_get(name, values.reshape(-1))
    return values[:, 0] if count == 1 else values


def attribute(mesh: Mesh, name: str, count: int = 3, kind: type = np.float32) -> NDArray[Any]:
    """Much quicker than through the vertices or the loops."""
    items = mesh.attributes[name].data  # type: ignore[attr-defined]
    return read(items, "value" if count == 1 else "vector", count, kind)


def positions_of(mesh: Mesh) -> Reals:
    return attribute(mesh, "position") if mesh.vertices else np.zeros((0, 3), np.float32)


def surface_of(mesh: Mesh, normals: bool = True) -> Surface:
    has_faces = len(mesh.loops) > 0
    return Surface(
        np.nan_to_num(positions_of(mesh), posinf=0, neginf=0),
        attribute(mesh, ".corner_vert", 1, np.int32) if has_faces else np.zeros(0, np.int32),
        read(mesh.corner_normals, "vector", 3) if normals else np.zeros((0, 3), np.float32),
        read(mesh.loop_triangles, "loops", 3, np.int32),
        read(mesh.loop_triangle_polygons, "value", 1, np.int32),
    )


def slots_of(mesh: Mesh, count: int) -> Indices:
    """Each face's material slot, of `count`. As in Blender, one past the last is the last."""
    if "material_index" not in mesh.attributes:
        return np.zeros(len(mesh.polygons), np.int32)
    return attribute(mesh, "material_index", 1, np.int32).clip(0, max(count - 1, 0))


def faces_with(obj: Object, mesh: Mesh, wanted: Container[Material | None]) -> NDArray[np.bool_]:
    """`obj` may be an evaluated object, and `mesh` is its mesh."""
    shown = [material in wanted for material in materials_on(obj)] or [False]
    return np.array(shown)[slots_of(mesh, len(shown))]


def materials_on(obj: Object) -> list[Material | None]:
    return [slot.material and slot.material.original for slot in obj.material_slots]


def rendered_uvs(mesh: Mesh) -> MeshUVLoopLayer | None:
    """The UV map that a material gets unless it names one."""
    layers = mesh.uv_layers
    return next((layer for layer in layers if layer.active_render), next(iter(layers), None))


def uvs_of(layer: MeshUVLoopLayer | None) -> Reals | None:
    return None if layer is None else read(layer.uv, "vector", 2)


def set_uvs(mesh: Mesh, name: str, uvs: Reals) -> None:
    """The UV map of that name is added if need be. The user's stay the selected and rendered."""
    layer = mesh.uv_layers.get(name) or mesh.uv_layers.new(name=name, do_init=False)
    # In Blender 4.2, `layer.uv` would also write to the mesh's copies.
    items: Any = mesh.attributes[layer.name].data  # type: ignore[attr-defined]
    items.foreach_set("vector", np.ascontiguousarray(uvs, np.float32).reshape(-1))
    mesh.update()


def mesh_of(obj: Object) -> Mesh:
    """Of an object that is known to have one."""
    return cast(Mesh, obj.data)


def matrix_of(obj: Object) -> Reals:
    """(3, 3), without its location. An axis that is scaled to nothing keeps a trace."""
    matrix = np.nan_to_num(np.array(obj.matrix_world, np.float64)[:3, :3])
    return matrix + 1e-9 * np.eye(3) * (abs(np.linalg.det(matrix)) < 1e-30)


def scale_of(matrix: Reals) -> Reals:
    """The lengths of its axes, as the shader finds them."""
    return np.linalg.norm(matrix, axis=0)
