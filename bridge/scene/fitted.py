"""What an object was like when its materials were fitted to it, and what has changed since."""

import zlib
from array import array
from dataclasses import dataclass
from typing import Any

from bpy.types import Material, Mesh, Object

from ..storage import frames, results
from ..storage import placement as placing
from . import slots

_SEEN = "texloom_fitted"  # on an object: what it was like when it was last fitted
_POINTS = 12


@dataclass(frozen=True)
class Change:
    is_new: bool  # the object has not had this material
    is_edited: bool = False
    points: tuple[float, ...] = ()  # some vertices as they were, which show an applied transform
    scale: tuple[float, ...] = ()


def followed(obj: Object) -> list[Material]:
    """Those of format 1 stay as they are."""
    own = [one for one in slots.materials(obj) if results.is_result(one)]
    return [one for one in own if placing.fit_of(one).family and not results.is_baked(one)]


def remember(obj: Object) -> None:
    families = _families(obj)
    frames.keep_spans(obj, families)
    seen = {"mesh": _digest(obj), "points": points_of(obj), "scale": _scale(obj)}
    obj[_SEEN] = {**seen, "families": " ".join(families), "state": _state(obj)}


def points_of(obj: Object) -> list[float]:
    vertices = obj.data.vertices if isinstance(obj.data, Mesh) else ()
    picks = (int((n * n * 0.618 + n / _POINTS) % 1 * len(vertices)) for n in range(_POINTS))
    return [value for n in picks if vertices for value in vertices[n].co[:]]


def _families(obj: Object) -> list[str]:
    return sorted({placing.fit_of(material).family for material in followed(obj)})


def _scale(obj: Object) -> list[float]:
    return [float(f"{axis.length:.6g}") for axis in obj.matrix_world.to_3x3().col]  # type: ignore[attr-defined]


def _state(obj: Object) -> str:
    kinds = [modifier.type for modifier in obj.modifiers]
    ways = [placing.fit_of(one).is_triplanar for one in followed(obj)]
    return f"{placing.scene_unit()} {kinds} {bool(getattr(obj.data, 'shape_keys', None))} {ways}"


def _digest(obj: Object) -> str:
    mesh: Any = obj.data
    if not isinstance(mesh, Mesh) or not mesh.loops:
        return ""
    digest, uvs = len(mesh.loops), [one.uv for one in mesh.uv_layers if one.active_render]
    for items, count in (mesh.attributes["position"].data, 3), *((one, 2) for one in uvs):  # type: ignore[attr-defined]
        values = array("f", bytes(4 * count * len(items)))
        items.foreach_get("vector", values)
        digest = zlib.crc32(values, digest)
    return f"{digest:x}"


def changes(obj: Object, may_be_edited: bool) -> dict[Material, Change]:
    seen, scale, shown = obj.get(_SEEN, {}), _scale(obj), followed(obj)
    was = tuple(seen.get("scale", scale))
    is_edited = may_be_edited and seen.get("mesh") != _digest(obj)
    if not is_edited and (seen.get("state"), seen.get("families")) == (
        _state(obj),
        " ".join(_families(obj)),
    ):
        ratios = [now / (then or 1e-30) for now, then in zip(scale, was, strict=True)]
        if max(abs(ratio - 1) for ratio in ratios) < 1e-4:
            return {}
        is_even = max(ratios) < 1.001 * min(ratios)
        if is_even and all(placing.fit_of(one).is_triplanar for one in shown):
            seen["scale"] = scale
            return {}
    known, points = seen.get("families", "").split(), tuple(seen.get("points", ()))
    return {
        one: Change(placing.fit_of(one).family not in known, is_edited, points, was)
        for one in shown
    }
