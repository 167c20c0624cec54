"""An object's triangles, for baking into its UV layout."""

from typing import Any

import numpy as np
from bpy.types import Context, Material, Object, bpy_prop_collection
from numpy.typing import NDArray

from ...engines.errors import TexloomError
from ...engines.maps import Pixels
from ..storage.placement import rendered_uvs


def triangles(context: Context, obj: Object, material: Material, size: float) -> Pixels:
    """(triangles, 3, 8) after modifiers: position in repeats of `size` metres, normal, UV."""
    final = obj.evaluated_get(context.evaluated_depsgraph_get())
    mesh = final.to_mesh()
    try:
        layer = rendered_uvs(mesh)
        if layer is None:
            raise TexloomError(f'"{obj.name}" has no UV map. Unwrap it first')
        loops = _read(mesh.loop_triangles, "loops", 3, np.int32)
        slots = [n for n, slot in enumerate(obj.material_slots) if slot.material == material]
        loops = loops[
            np.isin(_read(mesh.loop_triangles, "material_index", 1, np.int32)[:, 0], slots)
        ]
        if not len(loops):
            raise TexloomError(f'No face of "{obj.name}" wears "{material.name}". Assign it first')
        scale = np.maximum(np.abs(np.array(obj.matrix_world.to_scale(), np.float32)), 1e-9)
        vertices = _read(mesh.loops, "vertex_index", 1, np.int32)[:, 0]
        positions = _read(mesh.vertices, "co", 3)[vertices] * (scale / size)
        normals = _read(mesh.corner_normals, "vector", 3) / scale
        normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-20
        return np.nan_to_num(np.hstack([positions, normals, _read(layer.uv, "vector", 2)])[loops])
    finally:
        final.to_mesh_clear()


def _read(
    items: "bpy_prop_collection[Any]", name: str, count: int, kind: type = np.float32
) -> NDArray[Any]:
    values: NDArray[Any] = np.empty((len(items), count), kind)
    items.foreach_get(name, values.reshape(-1))
    return values
