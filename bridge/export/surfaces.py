"""What each face of a mesh copy is exported with: a plain material, under one UV map."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from bpy.types import Material, Mesh, Object
from mathutils import Matrix
from numpy.typing import NDArray

from ...engines.errors import TexloomError
from ...engines.maps import Reals
from ..images import udim
from ..scene.projected import tiling_uvs
from ..storage import results
from . import plain
from .formats import Format
from .plain import Plain

_MAX_UV_MAPS = 8
_SLACK = 1e-3  # in UV units


@dataclass(frozen=True)
class Surface:
    """One material of the exported file."""

    name: str  # of the material that the user knows
    material: Material  # that one, or its bake
    is_projected: bool = False
    is_kept: bool = False  # the exporter gets the material as it is
    tile: int = 0


@dataclass(frozen=True)
class _Part:
    surface: Surface | None
    faces: NDArray[np.bool_]
    uvs: Reals | None = None  # of all the mesh's corners


class Surfaces:
    """Holds Blender's data, so it must not outlast a pause of the job."""

    def __init__(self, kind: Format, has_preset: bool) -> None:
        self._kind, self._has_preset = kind, has_preset
        self._plains: dict[tuple[Material, bool], Plain | None] = {}
        self.slots: dict[Mesh, list[Surface | None]] = {}
        self.users: dict[Surface, Object] = {}  # the first of each

    def plain_of(self, surface: Surface) -> Plain:
        return cast(Plain, self._read(surface.material, surface.is_projected))

    def to_bake(self, obj: Object) -> list[Material]:
        """Its materials that the format cannot say."""
        return [m for _, m, faces in _slots(obj) if m and not self._parts(obj, m, m.name, faces)]

    def is_plain(self, obj: Object) -> bool:
        """Whether none of its materials has coordinates other than UVs or a projection of ours."""
        materials = [material for _, material, _ in _slots(obj) if material]
        return all(self._read(m, True) or self._read(m, False) for m in materials)

    def lay(self, objs: Sequence[Object], names: Sequence[str]) -> None:
        """Give objects that share a mesh their UVs and slots. `names` are the slots' materials'."""
        shared = cast(Mesh, objs[0].data)
        is_ours = any(
            m and results.images_of(m) and not results.is_baked(m) for m in shared.materials
        )
        groups: dict[bytes, tuple[list[_Part], list[Object]]] = {}
        for obj in objs:
            # A projection keeps its real size, so each scale of an instance has its own UVs.
            if is_ours or not groups:
                parts = self._all_parts(obj, names)
                key = b"".join(_digest(one.uvs) for one in parts if one.uvs is not None)
            groups.setdefault(key, (parts, []))[1].append(obj)
        for number, (parts, users) in reversed(list(enumerate(groups.values()))):
            mesh = shared.copy() if number else shared
            for obj in users:
                obj.data = mesh
            self._assign(mesh, parts)
            for part in parts:
                if part.surface:
                    self.users.setdefault(part.surface, users[0])

    def _all_parts(self, obj: Object, names: Sequence[str]) -> list[_Part]:
        found = []
        for index, material, faces in _slots(obj):
            if material is None:
                found.append(_Part(None, faces))
                continue
            name = names[index] if index < len(names) and names[index] else material.name
            parts = self._parts(obj, material, name, faces)
            if not parts:
                raise TexloomError(f'"{name}" could not be baked. Give "{obj.name}" a simpler one')
            found += parts
        return found

    def _read(self, material: Material, is_projected: bool) -> Plain | None:
        key = material, is_projected
        if key not in self._plains:
            is_possible = not is_projected or (results.images_of(material) and material.node_tree)
            self._plains[key] = plain.read(material, is_projected) if is_possible else None
        return self._plains[key]

    def _parts(
        self, obj: Object, material: Material, name: str, faces: NDArray[np.bool_]
    ) -> list[_Part]:
        """Empty if it must be baked."""
        mesh = cast(Mesh, obj.data)
        found = self._read(material, True)
        if found and not found.needs_gltf and (uvs := tiling_uvs(obj, material)) is not None:
            return _by_tile(mesh, _Part(Surface(name, material, True), faces, uvs), found)
        found = self._read(material, False)
        if found is None:
            return []
        # A preset's files beside the model have no texture transform to go with them.
        is_same = not self._has_preset or (found.mapping == Matrix() and not found.uv_map)
        is_theirs = not results.is_result(material) and (is_same or found.needs_gltf)
        if self._kind.is_gltf and found.suits_gltf and is_theirs:
            return [_Part(Surface(name, material, is_kept=True), faces)]
        if found.needs_gltf:
            return []
        if not found.sources:
            return [_Part(Surface(name, material), faces)]
        matrix = np.array(found.mapping, np.float32)
        uvs = _uvs(mesh, found.uv_map) @ matrix[:2, :2].T + matrix[:2, 3]
        wraps = ("REPEAT", "EXTEND", "MIRROR") if self._kind.is_gltf else ("REPEAT",)
        is_tiled = any(image.source == "TILED" for image in found.images)
        is_wrapped = is_tiled or found.extension in wraps
        if not is_wrapped and not _is_inside(uvs[_corners(mesh, faces)]):
            return []
        return _by_tile(mesh, _Part(Surface(name, material), faces, uvs), found)

    def _assign(self, mesh: Mesh, parts: Sequence[_Part]) -> None:
        slots = self.slots[mesh] = list(dict.fromkeys(part.surface for part in parts))
        indices, uvs = np.zeros(len(mesh.polygons), np.int32), _uvs(mesh, "")
        for part in parts:
            indices[part.faces] = slots.index(part.surface)
            if part.uvs is not None:
                corners = _corners(mesh, part.faces)
                uvs[corners] = part.uvs[corners]
        if mesh.uv_layers or any(part.uvs is not None for part in parts):
            _put_first(mesh, np.nan_to_num(uvs))
        mesh.materials.clear()
        for _ in slots if any(slots) else ():
            mesh.materials.append(None)
        mesh.polygons.foreach_set("material_index", indices)
        for name in [one.name for one in mesh.attributes if one.name.startswith("texloom_")]:
            if name not in mesh.uv_layers:
                mesh.attributes.remove(mesh.attributes[name])


def _slots(obj: Object) -> list[tuple[int, Material | None, NDArray[np.bool_]]]:
    """Those that have faces, with the faces."""
    mesh = cast(Mesh, obj.data)
    materials: list[Any] = mesh.materials[:] or [None]
    indices = _of_faces(mesh, "material_index").clip(0, len(materials) - 1)
    return [(int(n), materials[n], indices == n) for n in np.flatnonzero(np.bincount(indices))]


def _of_faces(mesh: Mesh, name: str) -> NDArray[np.int32]:
    values = np.empty(len(mesh.polygons), np.int32)
    mesh.polygons.foreach_get(name, values)
    return values


def _corners(mesh: Mesh, per_face: NDArray[Any]) -> NDArray[Any]:
    return np.repeat(per_face, _of_faces(mesh, "loop_total"), axis=0)


def _uvs(mesh: Mesh, name: str) -> Reals:
    """Zeros if there is no such map, as in a render."""
    uvs = np.zeros((len(mesh.loops), 2), np.float32)
    for layer in mesh.uv_layers:
        if layer.name == name or (layer.active_render and not name):
            layer.uv.foreach_get("vector", uvs.reshape(-1))
    return uvs


def _digest(uvs: Reals) -> bytes:
    return hashlib.sha256(np.rint(uvs * 4096).astype(np.int64).tobytes()).digest()


def _is_inside(uvs: Reals) -> bool:
    return bool(uvs.min() > -_SLACK and uvs.max() < 1 + _SLACK)


def _by_tile(mesh: Mesh, part: _Part, found: Plain) -> list[_Part]:
    """A material for each UDIM tile, so that its files go out as they are. Or none."""
    layouts = {tuple(udim.numbers(image)) for image in found.images}
    if layouts <= {(0,)}:
        return [part]
    assert part.uvs is not None and part.surface
    sums = np.add.reduceat(part.uvs, _of_faces(mesh, "loop_start"))
    cells = np.floor(sums / _of_faces(mesh, "loop_total")[:, None]).astype(np.int32)
    uvs, tiles = part.uvs - _corners(mesh, cells), 1001 + cells @ (1, 10)
    used = np.unique(tiles[part.faces]).tolist()
    is_whole = _is_inside(uvs[_corners(mesh, part.faces)])
    if not is_whole or any({*used} - {*layout} for layout in layouts):
        return []
    own = part.surface
    return [
        _Part(
            Surface(own.name, own.material, own.is_projected, tile=n),
            part.faces & (tiles == n),
            uvs,
        )
        for n in used
    ]


def _put_first(mesh: Mesh, uvs: Reals) -> None:
    """OBJ has one UV map, and most importers of FBX take the first. The user's own maps follow."""
    layers = {layer.name: _uvs(mesh, layer.name) for layer in mesh.uv_layers}
    name = next((layer.name for layer in mesh.uv_layers if layer.active_render), "UVMap")
    old = layers.pop(name, uvs)
    is_kept = not np.allclose(old, uvs) and len(layers) < _MAX_UV_MAPS - 1
    layers = {name: uvs, **layers, **({f"{name} Unwrap": old} if is_kept else {})}
    while mesh.uv_layers:
        mesh.uv_layers.remove(mesh.uv_layers[0])
    for title, values in layers.items():
        mesh.uv_layers.new(name=title, do_init=False).uv.foreach_set("vector", values.reshape(-1))
    mesh.uv_layers.active_index, mesh.uv_layers[0].active_render = 0, True
