"""How a material lies on a surface: its real size and its projection."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Literal

import bpy
from bpy.types import Material, Mesh, MeshUVLoopLayer, Object
from mathutils import Matrix

from ...engines.settings import Settings, setting
from ..datablocks import has_property, is_editable

LEAST_SIZE, MOST_SIZE = 0.001, 10_000.0

OBJECT_SCALE = "texloom_uv_metres"  # on an object: what a unit of its UV map spans

_KEY = "texloom_placement"
_FORMAT = 1
_SAME_SCALE = 1.05
_MOST_FACES = 2000  # that are measured


@dataclass(frozen=True, kw_only=True)
class Placement(Settings):
    size: float = setting(
        1.0,
        "Size",
        "Width of one repeat of the texture on the object",
        low=LEAST_SIZE,
        high=MOST_SIZE,
        unit="metres",
    )
    projection: Literal["uv", "box"] = setting(
        "uv",
        "Projection",
        "How the texture is laid on the object",
        choices=(
            ("uv", "UV", "Follow the UV map. Objects that have none get a box projection"),
            ("box", "Box", "Project from six sides, at true size on any object"),
        ),
    )
    hide_repeats: bool = setting(
        False,
        "Hide Repeats",
        "Blend shifted and turned copies on a hexagonal grid. Not for bricks or tiles",
    )
    turn: float = setting(
        1.0,
        "Turn",
        "How far the copies are turned. Use 0 for a texture with a direction, such as bark",
        low=0.0,
        high=1.0,
        unit="share",
    )
    displacement: float = setting(
        0.0,
        "Displace",
        "How far the height map moves the mesh, from black to white. It needs a dense mesh",
        low=0.0,
        high=100.0,
        unit="metres",
    )


def stored(material: Material) -> Placement:
    values = material.get(_KEY, {})
    return Placement(**{n: type(d)(values[n]) for n, d, _ in Placement.describe() if n in values})


@dataclass(frozen=True)
class UVScale:
    metres: float = 1.0  # that a unit of the UV map spans
    per_object: bool = False  # the material's objects differ in that, and each carries its own


def stored_scale(material: Material) -> UVScale:
    values = material.get(_KEY, {})
    return UVScale(float(values.get("uv_metres", 1.0)), bool(values.get("per_object")))


def store(material: Material, placement: Placement, scale: UVScale) -> None:
    own = {"format": _FORMAT, "uv_metres": scale.metres, "per_object": scale.per_object}
    material[_KEY] = {**own, **asdict(placement)}


def scale_of(objs: Iterable[Object]) -> UVScale | None:
    """Measure the objects that share a material. None if none has a UV map."""
    spans = {obj: metres for obj in objs if (metres := measure_uvs(obj))}
    if not spans:
        return None
    differ = max(spans.values()) > _SAME_SCALE * min(spans.values())
    for obj, metres in spans.items():
        if is_editable(obj) and (differ or has_property(obj, OBJECT_SCALE)):
            obj[OBJECT_SCALE] = metres
            obj.update_tag()
    return UVScale(next(iter(spans.values())), differ)


def measure_uvs(obj: Object) -> float | None:
    """The metres that one unit of an object's UV map spans, or None if it has no usable map."""
    if not isinstance(obj.data, Mesh):
        return None
    if obj.mode == "EDIT":
        # The mesh hides its UVs while it is edited, so a copy is measured.
        obj.update_from_editmode()
        copy = obj.data.copy()
        try:
            return _measure(copy, obj.matrix_world)
        finally:
            bpy.data.meshes.remove(copy)
    return _measure(obj.data, obj.matrix_world)


def rendered_uvs(mesh: Mesh) -> MeshUVLoopLayer | None:
    return next((layer for layer in mesh.uv_layers if layer.active_render), None)


def _measure(mesh: Mesh, matrix: Matrix) -> float | None:
    layer = rendered_uvs(mesh)
    if layer is None:
        return None
    world_area = uv_area = 0.0
    for index in range(0, len(mesh.polygons), 1 + len(mesh.polygons) // _MOST_FACES):
        face = mesh.polygons[index]
        points = [matrix @ mesh.vertices[vertex].co for vertex in face.vertices]
        uvs = [layer.uv[loop].vector for loop in face.loop_indices]
        for corner in range(1, len(points) - 1):
            world_area += (points[corner] - points[0]).cross(points[corner + 1] - points[0]).length
            uv_area += abs((uvs[corner] - uvs[0]).cross(uvs[corner + 1] - uvs[0]))
    return math.sqrt(world_area / uv_area) if world_area > 0 and uv_area > 1e-12 else None
