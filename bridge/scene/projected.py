"""A projection as plain UVs, so that an export can keep the sharp, tiling maps."""

from dataclasses import replace

import numpy as np
from bpy.types import Material, Object
from mathutils import Matrix

from ...engines.layout.order import Look, Wire
from ...engines.maps import Reals
from ...engines.mesh import sides
from ...engines.mesh.projection import BLEND
from ...engines.mesh.stretch import Span
from ...engines.mesh.surface import unit
from ..baking.looks import look_of
from ..baking.pieces import part_of
from ..storage import frames, results
from ..storage import placement as placing
from . import fitted, meshes, rest_shapes

_MOST_MIXED = 0.03  # of the area, as on bevels, where one side may stand for those that meet
_PACKED = {"ao": Wire("orm", 0), "roughness": Wire("orm", 1), "metallic": Wire("orm", 2)}


def tiling_uvs(obj: Object, material: Material) -> Reals | None:
    """(corners, 2), under which the material's maps look the same on its faces with no nodes.

    None if there are no such UVs. `obj` is a mesh with no modifiers to evaluate.
    """
    look = look_of(material) if results.is_result(material) else None
    if look is None or look.turn >= 0 or not _is_wired_plainly(look, material):
        return None
    part = part_of(obj, obj, meshes.mesh_of(obj), [material], "")
    surface, frame = part.surface, part.frame
    uvs = np.zeros((len(surface.vertices), 2)) if part.source_uvs is None else part.source_uvs
    if look.projection == "triplanar" and len(surface.faces):
        has_rest = part.rest_positions is not None and part.rest_normals is not None
        positions = part.rest_positions if has_rest else surface.positions
        points = frame.positions(positions, part.scale)[surface.vertices[surface.triangles]]  # type: ignore[arg-type]
        crossed = np.cross(points[:, 1] - points[:, 0], points[:, 2] - points[:, 0])
        normals = part.rest_normals if has_rest else surface.normals
        facing = frame.normals(normals[surface.triangles], part.scale)  # type: ignore[index]
        if not has_rest:
            true = unit(crossed) * np.sign(np.linalg.det(frame.axes))
            facing = sides.leaning(frame, facing, true[:, None])
        faces = np.stack(
            [np.bincount(surface.faces, one) for one in facing.sum(axis=1).T], axis=1
        ).astype(float)
        chosen = np.floor(sides.cells(frame, unit(faces)) + 0.5)[surface.faces, None]
        gaps = sides.cells(frame, facing) - chosen
        gaps[..., 0] = (gaps[..., 0] + frame.around / 2) % frame.around - frame.around / 2
        gaps[..., 0] *= np.abs(chosen[..., 1]) < frame.rising
        is_mixed = (np.abs(gaps) > (0.5 - BLEND if look.relief else 0.5)).any(axis=(1, 2))
        areas = np.linalg.norm(crossed, axis=1)
        if areas[is_mixed].sum() > _MOST_MIXED * areas.sum():
            return None
        uvs[surface.triangles] = sides.projected(frame, part.scale, points, chosen)
    cos, sin = np.cos(look.rotation), np.sin(look.rotation)
    return ((uvs * look.scale) @ [[cos, sin], [-sin, cos]] + look.location).astype(np.float32)


def _is_wired_plainly(look: Look, material: Material) -> bool:
    """Each map goes where its role says, and none is left out."""
    others = {"alpha": Wire("basecolor", 3), "roughness": Wire("gloss", is_inverted=True)}
    for role, wire in look.wires.items():
        if wire not in (Wire(role), _PACKED.get(role), others.get(role)):
            return False
    used = {wire.source for wire in look.wires.values()}
    return results.images_of(material).keys() - used <= {"other", "alpha", "gloss", "orm"}


def apply_scale(obj: Object) -> None:
    """Into a copy's own mesh. The texture stays where it is. A mirror stays on the object."""
    mesh, scale = meshes.mesh_of(obj), np.abs(obj.scale[:])
    if not scale.all():
        return
    normals = meshes.read(mesh.corner_normals, "vector", 3) if mesh.has_custom_normals else None
    matrix = obj.matrix_world @ Matrix.Diagonal((*1 / scale, 1))
    mesh.transform(Matrix.Diagonal((*scale, 1)), shape_keys=True)
    if normals is not None:
        mesh.normals_split_custom_set(unit(normals / scale))  # type: ignore[arg-type]
    if rest_shapes.has_rest_shape(mesh):
        positions, facing = rest_shapes.rest_shape(mesh)
        rest_shapes.put(mesh, positions * scale, unit(facing / scale))
    frame, was = frames.frame_of(obj), meshes.scale_of(meshes.matrix_of(obj))
    radius = float(frame.radius * was.mean() / (was / scale).mean())
    frames.set_frame(obj, replace(frame, centre=frame.centre * scale, radius=radius))
    for family in {placing.fit_of(material).family for material in fitted.followed(obj)}:
        if span := frames.span_of(obj, family):
            frames.set_span(obj, family, Span(span.u * scale, span.v * scale))
    # Setting the matrix of an object in no scene rewrites its transform, which is put back.
    kept = {
        n: getattr(obj, n).copy() for n in ("location", "rotation_euler", "rotation_quaternion")
    }
    signs = np.sign(obj.scale[:])
    obj.matrix_world = matrix
    for name, value in {**kept, "scale": signs}.items():
        setattr(obj, name, value)
