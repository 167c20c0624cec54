"""The shape that a deforming mesh was projected in, kept as attributes that the shader reads."""

import numpy as np
from bpy.types import Mesh, Object

from ...engines.maps import Reals
from ...engines.mesh import sides
from ...engines.mesh.surface import Surface, unit
from ..storage.frames import REST_NORMAL, REST_POSITION
from . import meshes

_MOVING = {
    *("ARMATURE", "CLOTH", "CURVE", "HOOK", "LAPLACIANDEFORM", "LATTICE", "MESH_CACHE"),
    *("MESH_DEFORM", "SIMPLE_DEFORM", "SOFT_BODY", "SURFACE_DEFORM", "WARP", "WAVE"),
}
# These mostly model. After a modifier that adds vertices, the mesh itself is a poor rest shape.
_SHAPING = {"CAST", "DISPLACE", "MESH_SEQUENCE_CACHE", "NODES", "SHRINKWRAP", "SMOOTH"}
DEFORMERS = _MOVING | _SHAPING - {"NODES", "MESH_SEQUENCE_CACHE"}
_SMOOTHING = {"SUBSURF", "MULTIRES"}


def deforms(obj: Object, shown: Surface) -> bool:
    """`shown` is its mesh after modifiers."""
    if not isinstance(obj.data, Mesh) or not obj.data.polygons:
        return False
    kinds = {modifier.type for modifier in obj.modifiers}
    is_shaped = bool(kinds & _SHAPING) and is_same_mesh(obj.data, shown)
    return bool(obj.data.shape_keys or kinds & _MOVING or is_shaped)


def has_rest_shape(mesh: object) -> bool:
    return isinstance(mesh, Mesh) and {REST_POSITION, REST_NORMAL} <= {*mesh.attributes.keys()}


def rest_shape(mesh: Mesh) -> tuple[Reals, Reals]:
    """Positions by vertex and normals by corner, in the object's space."""
    return meshes.attribute(mesh, REST_POSITION), meshes.attribute(mesh, REST_NORMAL)


def resting(obj: Object, shown: Surface | None) -> Surface:
    """As it is shown, if that has the mesh's own vertices, and else the mesh itself."""
    mesh = meshes.mesh_of(obj)
    return shown if shown and is_same_mesh(mesh, shown) else meshes.surface_of(mesh)


def store(obj: Object, rest: Surface, frame: sides.Frame, scale: Reals) -> None:
    mesh, points = meshes.mesh_of(obj), rest.points()
    if any(modifier.type in _SMOOTHING for modifier in obj.modifiers):
        normals = meshes.read(mesh.vertex_normals, "vector", 3)[rest.vertices]
    else:
        crossed = np.cross(points[:, 1] - points[:, 0], points[:, 2] - points[:, 0])
        faces = np.stack([np.bincount(rest.faces, one) for one in crossed.T], axis=1)
        true = np.zeros_like(rest.normals)
        true[rest.triangles] = faces[rest.faces, None]
        normals = sides.leaning(frame, *(unit(n / scale) for n in (rest.normals, true)))
        normals = unit(normals * scale)
    put(mesh, rest.positions, normals)


def put(mesh: Mesh, positions: Reals, normals: Reals) -> None:
    remove(mesh)
    active = mesh.attributes.active_index
    for name, domain, values in (
        (REST_POSITION, "POINT", positions),
        (REST_NORMAL, "CORNER", normals),
    ):
        items = mesh.attributes.new(name, "FLOAT_VECTOR", domain).data  # type: ignore[arg-type, attr-defined]
        items.foreach_set("vector", np.ascontiguousarray(values, np.float32).reshape(-1))
    mesh.attributes.active_index = active
    mesh.update()


def remove(mesh: Mesh) -> None:
    for name in (REST_POSITION, REST_NORMAL):
        if name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])


def is_same_mesh(mesh: Mesh, shown: Surface) -> bool:
    if (len(mesh.vertices), len(mesh.loops)) != (len(shown.positions), len(shown.vertices)):
        return False
    return np.array_equal(meshes.attribute(mesh, ".corner_vert", 1, np.int32), shown.vertices)
