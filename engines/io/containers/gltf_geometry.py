"""A glTF's triangles: their UVs as a texture sees them, and their places in the world."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import TexloomError
from ...maps import Reals
from .model import NO_TRIANGLES, check_triangles

_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_REPEAT = 10497


def item(document: Any, key: str, number: int) -> Any:
    if number < 0:
        raise IndexError
    return document[key][number]


class Geometry:
    def __init__(self, document: Any, buffer: Callable[[int], bytes], title: str) -> None:
        self._json, self._buffer, self._title = document, buffer, title

    def uvs(self, primitive: Any, slot: Any) -> Reals | None:
        """(n, 3, 2) with V up. None if it lacks the set that `slot` reads."""
        transform = slot.get("extensions", {}).get("KHR_texture_transform", {})
        name = f"TEXCOORD_{transform.get('texCoord', slot.get('texCoord', 0))}"
        if name not in primitive["attributes"]:
            return None
        triangles, angle = self._triangles(primitive), float(transform.get("rotation", 0))
        scaled = self._array(primitive["attributes"][name]) * transform.get("scale", (1.0, 1.0))
        turned = scaled @ [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
        return _finite(((turned + transform.get("offset", 0)) * (1, -1) + (0, 1))[triangles])

    def coverage(self, primitives: list[Any], slot: Any) -> Reals | None:
        """The triangles of all that show one texture."""
        found, count = [NO_TRIANGLES], 0
        for primitive in primitives:
            if (uvs := self.uvs(primitive, slot)) is None:
                return None
            found.append(uvs)
            check_triangles(self._title, count := count + len(uvs))
        whole, texture = np.concatenate(found), item(self._json, "textures", slot["index"])
        sampler = item(self._json, "samplers", texture["sampler"]) if "sampler" in texture else {}
        repeats = all(sampler.get(side, _REPEAT) == _REPEAT for side in ("wrapS", "wrapT"))
        # Mirrored or clamped, what lies outside the square shows other texels than if repeated.
        return whole if repeats or (np.abs(whole - 0.5) < 0.51).all() else None

    def placed(self) -> Iterator[tuple[Any, Reals]]:
        """Each primitive that the scene shows, with its corners. Skins are in their saved pose."""
        worlds, shown = self._worlds(), 0
        scenes = self._json.get("scenes")
        roots = scenes[self._json.get("scene", 0)].get("nodes", ()) if scenes else None
        for number in worlds if roots is None else self._worlds(roots):
            node = self._json["nodes"][number]
            for primitive in (
                item(self._json, "meshes", node["mesh"])["primitives"] if "mesh" in node else ()
            ):
                if not len(triangles := self._triangles(primitive)):
                    continue
                check_triangles(self._title, shown := shown + len(triangles))
                points = self._array(primitive["attributes"]["POSITION"])
                points = np.column_stack([points, np.ones(len(points))])
                if "skin" in node and "JOINTS_0" in primitive["attributes"]:
                    moved = self._skinned(points, primitive["attributes"], node["skin"], worlds)
                else:
                    moved = points @ worlds[number].T
                yield primitive, _finite(moved[triangles, :3])

    def _skinned(
        self, points: Reals, attributes: Any, index: int, worlds: dict[int, Reals]
    ) -> Reals:
        skin = item(self._json, "skins", index)
        joints = np.array([worlds[joint] for joint in skin["joints"]])
        if "inverseBindMatrices" in skin:
            inverses = self._array(skin["inverseBindMatrices"]).reshape(-1, 4, 4)
            joints = joints @ inverses[: len(joints)].swapaxes(1, 2)
        moved = np.zeros_like(points)
        for name in (name for name in attributes if name.startswith("JOINTS_")):
            weights = self._array(attributes[name.replace("JOINTS", "WEIGHTS")])
            for joint, weight in zip(self._array(attributes[name]).T, weights.T, strict=True):
                moved += np.einsum("n,nij,nj->ni", weight, joints[joint], points)
        return moved

    def _worlds(self, roots: list[int] | None = None) -> dict[int, Reals]:
        """The matrices of the nodes below `roots`, or of all."""
        nodes, worlds = self._json.get("nodes", []), dict[int, Reals]()
        if roots is None:
            children = {child for node in nodes for child in node.get("children", ())}
            roots = [number for number in range(len(nodes)) if number not in children]
        waiting: list[tuple[int, Reals]] = [(root, np.eye(4)) for root in reversed(roots)]
        while waiting:
            number, parent = waiting.pop()
            if number in worlds:  # a cycle, or a second parent
                raise ValueError
            worlds[number] = parent @ _matrix(node := item(self._json, "nodes", number))
            waiting += [(child, worlds[number]) for child in reversed(node.get("children", ()))]
        return worlds

    def _triangles(self, primitive: Any) -> NDArray[np.intp]:
        """(n, 3) vertex numbers. Points and lines have none."""
        position = primitive["attributes"].get("POSITION")
        mode = primitive.get("mode", _TRIANGLES)
        if position is None or mode not in (_TRIANGLES, _STRIP, _FAN):
            return np.empty((0, 3), np.intp)
        accessor = item(self._json, "accessors", position)
        if (
            "KHR_draco_mesh_compression" in primitive.get("extensions", ())
            and "bufferView" not in accessor
        ):
            raise self._compressed("Draco")
        check_triangles(self._title, accessor["count"] // 3)
        indices = primitive.get("indices")
        order = np.arange(accessor["count"]) if indices is None else self._array(indices)[:, 0]
        if mode == _TRIANGLES:
            return order[: len(order) // 3 * 3].reshape(-1, 3).astype(np.intp)
        first = np.arange(len(order) - 2)
        odd = first % 2
        picked = (
            (0 * first, first + 1, first + 2)
            if mode == _FAN
            else (first, first + 1 + odd, first + 2 - odd)
        )
        return order[np.column_stack(picked)].astype(np.intp)

    def _array(self, number: int) -> NDArray[Any]:
        """(count, width)"""
        accessor = item(self._json, "accessors", number)
        shape, kind = (accessor["count"], _WIDTHS[accessor["type"]]), accessor["componentType"]
        check_triangles(self._title, shape[0] // 3)
        has_view = "bufferView" in accessor
        values = self._viewed(accessor, shape, kind) if has_view else np.zeros(shape, _TYPES[kind])
        if sparse := accessor.get("sparse"):
            count, where, values = sparse["count"], sparse["indices"], values.copy()
            rows = self._viewed(where, (count, 1), where["componentType"])[:, 0]
            values[rows] = self._viewed(sparse["values"], (count, shape[1]), kind)
        if accessor.get("normalized") and values.dtype.kind != "f":
            return np.maximum(values / np.iinfo(values.dtype).max, -1)
        return values

    def _viewed(self, owner: Any, shape: tuple[int, int], kind: int) -> NDArray[Any]:
        view, dtype = item(self._json, "bufferViews", owner["bufferView"]), np.dtype(_TYPES[kind])
        is_packed = any("meshopt" in name for name in view.get("extensions", ()))
        if is_packed and "uri" not in item(self._json, "buffers", view["buffer"]):
            raise self._compressed("meshopt")
        data = memoryview(self._buffer(view["buffer"]))[view.get("byteOffset", 0) :]
        stride, start = (
            view.get("byteStride") or shape[1] * dtype.itemsize,
            owner.get("byteOffset", 0),
        )
        end = start + (shape[0] - 1) * stride + shape[1] * dtype.itemsize
        if min(start, stride) < 0 or end > min(view["byteLength"], len(data)):
            raise ValueError
        return np.ndarray(shape, dtype, data, start, (stride, dtype.itemsize))

    def _compressed(self, method: str) -> TexloomError:
        return TexloomError(
            f"The geometry of {self._title} is compressed with {method}. Export it again without"
        )


def _matrix(node: Any) -> Reals:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    x, y, z, w = map(float, node.get("rotation", (0, 0, 0, 1)))
    cross, matrix = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]), np.eye(4)
    turn = np.eye(3) + 2 * (w * cross + cross @ cross) / (x * x + y * y + z * z + w * w)
    matrix[:3, :3], matrix[:3, 3] = turn * node.get("scale", 1), node.get("translation", 0)
    return matrix


def _finite(values: Reals) -> Reals:
    return np.nan_to_num(values.astype(np.float32), posinf=0, neginf=0)
