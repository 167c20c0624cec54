"""What tracing needs of a scene: the objects' triangles with their textures, and the camera."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from bpy.types import Context, Image, Material, Object

from ...engines.errors import TexloomError
from ...engines.maps import Reals
from ...engines.mesh.surface import cofactors_of, unit
from ...engines.watermark.tracing.cameras import Camera
from ...engines.watermark.tracing.models import Model, check_count
from ...engines.wording import listed
from ..images import udim
from ..scene import meshes, usage
from ..shader import tracing
from ..shader.tracing import Socket
from ..storage import marks

Tile = tuple[Image, int]  # 0 where the image has no UDIM tiles

_FAR = 300  # an orthographic camera is a long lens, so many times its view's width away


class Surfaces:
    """The model, and the base colours and normal maps that its numbers stand for."""

    def __init__(self, context: Context, objs: Sequence[Object], notes: list[str]) -> None:
        self.colours: dict[Tile, int] = {}
        self.normals: dict[int, Tile] = {}
        self._unread: list[str] = []
        parts, chosen, count = list[Model](), set(objs), 0
        every: Any = context.evaluated_depsgraph_get().object_instances
        for one in every:
            owner = one.parent if one.is_instance else one.object
            if owner.original in chosen and one.object.type == "MESH" and one.show_self:
                check_count(count := count + len(one.object.data.loop_triangles))
                parts += self._parts(one.object, np.array(one.matrix_world))
        way_out = "Export Model as for the sale, import that, and trace it"
        if self._unread:
            notes.append(f"Left out, as no image on a UV map: {listed(self._unread)}. {way_out}")
        if not self.colours:
            raise TexloomError(
                notes[-1]
                if self._unread
                else "These objects have no textures. Select what you sold"
            )
        self.model = Model.joined(parts)

    def _parts(self, obj: Object, matrix: Reals) -> Iterator[Model]:
        mesh = meshes.mesh_of(obj)
        surface, materials = meshes.surface_of(mesh), meshes.materials_on(obj) or [None]
        slots = meshes.slots_of(mesh, len(materials))[surface.faces]
        linear = matrix[:3, :3]
        for slot in np.unique(slots):
            own = surface.only(slots == slot)
            uvs, textures = np.zeros((len(own.faces), 3, 2)), np.full(len(own.faces), -1)
            if (colour := _colour_of(materials[slot])) is not None:
                start, mapping = tracing.coordinates_of(colour, "")
                layer = mesh.uv_layers.get(start) if isinstance(start, str) and start else None
                laid = meshes.uvs_of(layer or meshes.rendered_uvs(mesh))
                if (
                    laid is None
                    or not isinstance(start, str)
                    or colour.option("projection") != "FLAT"
                ):
                    self._unread.append(materials[slot].name)
                else:
                    moved = np.array(mapping)
                    uvs = laid[own.triangles] @ moved[:2, :2].T + moved[:2, 3]
                    self._number(colour, _normal_of(materials[slot]), uvs, textures)
            normals = unit(own.normals[own.triangles] @ cofactors_of(linear))
            yield Model(own.points() @ linear.T + matrix[:3, 3], normals, uvs, textures)

    def _number(self, colour: Socket, normal: Socket | None, uvs: Reals, textures: Any) -> None:
        image = marks.original_of(colour.image) or colour.image
        tiles = 1001 + np.floor(uvs.mean(axis=1)) @ (1, 10)
        has_normal = normal and tracing.coordinates_of(normal, "") == tracing.coordinates_of(
            colour, ""
        )
        for tile in udim.numbers(image):
            number = self.colours.setdefault((image, tile), len(self.colours))
            textures[(tiles == tile) | (not tile)] = number
            if normal and has_normal and tile in udim.numbers(normal.image):
                self.normals.setdefault(number, (normal.image, tile))


def _images_at(material: Material | None, *names: str) -> Iterator[Socket]:
    """Those that feed a shader's inputs of these names."""
    if (output := tracing.output_of(material)) is not None:
        for shader in tracing.upstream(tracing.feeding(output.inputs["Surface"])):
            for name in filter(shader.has, names) if shader.socket.type == "SHADER" else ():
                yield from tracing.images_in(shader.input(name))


def _colour_of(material: Material | None) -> Socket | None:
    found = _images_at(material, "Base Color", "Color", "Emission Color")
    return min(found, key=lambda one: one.image.colorspace_settings.is_data, default=None)


def _normal_of(material: Material | None) -> Socket | None:
    roles = usage.roles_in([material]) if material else {}
    return next(
        (one for one in _images_at(material, "Normal") if roles[one.image] == "normal"), None
    )


def camera_of(context: Context, size: Sequence[int]) -> Camera:
    """The scene's, for a picture of this width and height."""
    obj = context.scene.camera
    if obj is None or obj.type != "CAMERA" or obj.data.type not in ("PERSP", "ORTHO"):
        raise TexloomError(
            "The scene has no plain camera. Line one up with the screenshot, or match points"
        )
    final: Any = obj.evaluated_get(context.evaluated_depsgraph_get())
    lens, (position, turn, _) = final.data, final.matrix_world.decompose()
    fitted = {"HORIZONTAL": size[0], "VERTICAL": size[1]}.get(lens.sensor_fit, max(size))
    sensor = lens.sensor_height if lens.sensor_fit == "VERTICAL" else lens.sensor_width
    rotation = np.array(turn.to_matrix()).T * [[1], [-1], [-1]]
    centre = np.array(size) / 2 + fitted * np.array([-lens.shift_x, lens.shift_y])
    if lens.type == "ORTHO":
        back = np.array(position) - rotation[2] * _FAR * lens.ortho_scale
        return Camera(rotation, back, _FAR * fitted, centre)
    return Camera(rotation, np.array(position), lens.lens / sensor * fitted, centre)


def any_camera(size: Sequence[int]) -> Camera:
    """With a usual lens, for matching points to start from."""
    return Camera(np.eye(3), np.zeros(3), float(max(size)), np.array(size) / 2)
