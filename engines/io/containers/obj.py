"""Wavefront OBJ with its MTL files. Neither holds an image, so neither ever changes."""

import json
import posixpath
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...errors import TexloomError
from ...maps import Reals
from ...roles import BASE_COLOR
from .model import NO_TRIANGLES, Model, Part, Use, check_triangles, parsing
from .trees import Tree, inside

_ROLES = {
    "map_kd": BASE_COLOR,
    "map_ke": "emission",
    "map_emissive": "emission",
    "norm": "normal",
    "map_kn": "normal",
}
_MAP = re.compile(r"map_\w+|bump|disp|decal|refl|norm")
_NUMBER = r"[ \t]+[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?=\s)"
_OPTION = re.compile(
    rf"-(?:([ost])((?:{_NUMBER}){{1,3}})|mm(?:{_NUMBER}){{1,2}}"
    r"|(?:bm|blend[uv]|boost|cc|clamp|imfchan|texres|type|colorspace)\s+\S+)\s+"
)


@dataclass(frozen=True)
class _Slot:
    image: str
    role: str
    scale: tuple[float, ...] = (1, 1)
    offset: tuple[float, ...] = (0, 0)

    def applied(self, uvs: Reals) -> Reals:
        return np.nan_to_num((uvs * self.scale + self.offset).astype(np.float32), True, 0, 0, 0)


class Obj(Model):
    def __init__(self, tree: Tree, name: str) -> None:
        super().__init__(tree, name)
        self._text, self._materials = _text(tree.read(name)), dict[str, list[_Slot]]()
        stated = re.findall(r"(?m)^[ \t]*mtllib[ \t]+(\S.*)", self._text)
        for line in dict.fromkeys(stated):
            for library in filter(None, self._libraries(line.strip())):
                self._read_library(library)
        if not self.companions and (own := tree.find(posixpath.splitext(name)[0] + ".mtl")):
            self.notes.append(f"{self.title} was taken to use {own}, which it does not name")
            self._read_library(own)
        elif not stated:
            self.notes.append(f"{self.title} names no .mtl file, and so no textures")
        self.uses = [
            Use(slot.image, slot.role, partial(self._uvs, material, slot))
            for material, slots in self._materials.items()
            for slot in slots
        ]

    def parts(self) -> list[Part]:
        parts = []
        for material, (corners, uvs) in self._groups.items():
            colours = (one for one in self._materials.get(material, ()) if one.role == BASE_COLOR)
            slot = next(colours, _Slot("", BASE_COLOR))
            image = "" if np.isnan(uvs).all() else slot.image
            parts.append(Part(corners, slot.applied(uvs), image))
        return parts

    def _libraries(self, line: str) -> list[str]:
        """Spaces may be within a name, or between several."""
        whole = inside(posixpath.dirname(self.name), line)
        is_one = whole and self.tree.find(whole)
        names = [line] if is_one else re.split(r"""(?i)(?<=\.mtl)["']?\s+""", line)
        return [self.follow(_spellings(one), guesses=True) for one in names if one[0] != "#"]

    def _read_library(self, library: str) -> None:
        if library in self.companions:
            return
        self.companions[library], slots = None, []
        for line in _text(self.tree.read(library)).split("\n"):
            word, rest = _statement(line)
            if word == "newmtl":
                slots = self._materials.setdefault(rest, [])
            elif rest and _MAP.fullmatch(word):
                numbers = {}
                while option := _OPTION.match(rest):
                    numbers[option[1]] = [*map(float, (option[2] or "").split())]
                    rest = rest[option.end() :]
                if image := self.follow(_spellings(rest), library, guesses=True):
                    self.linked[image] = None
                    scale, offset = (*numbers.get("s", ()), 1, 1), (*numbers.get("o", ()), 0, 0)
                    slots.append(_Slot(image, _ROLES.get(word, "other"), scale[:2], offset[:2]))

    def _uvs(self, material: str, slot: _Slot) -> Reals | None:
        with suppress(TexloomError):
            uvs = self._groups[material][1] if material in self._groups else NO_TRIANGLES
            return slot.applied(uvs[~np.isnan(uvs).any(axis=(1, 2))])
        return None

    @cached_property
    def _groups(self) -> dict[str, tuple[Reals, Reals]]:
        """Corners and UVs by material. A corner with no UV has NaN."""
        # Numbers start from 1, so a first row stands for none.
        points, uvs = [[np.nan] * 3], [[np.nan] * 2]
        faces: dict[str, list[tuple[int, int]]] = {}
        own, count = faces.setdefault("", []), 0
        with parsing(self.title, "OBJ"):
            for line in self._text.replace("\\\n", " ").split("\n"):
                word, rest = _statement(line)
                values = rest.partition("#")[0].split()
                if word == "v":
                    points.append([float(values[axis]) for axis in range(3)])
                elif word == "vt":
                    uvs.append([float(value) for value in (*values, "0")[:2]])
                elif word == "usemtl":
                    own = faces.setdefault(rest, [])
                elif word == "f":
                    ring = [_corner(value, len(points), len(uvs)) for value in values]
                    for second in range(1, len(ring) - 1):
                        own += ring[0], ring[second], ring[second + 1]
                    check_triangles(self.title, count := count + len(ring) - 2)
            places, texels = np.nan_to_num(np.array(points, np.float32)), np.array(uvs, np.float32)
            rows = {name: np.reshape(found, (-1, 3, 2)) for name, found in faces.items() if found}
            return {name: (places[at[..., 0]], texels[at[..., 1]]) for name, at in rows.items()}


def _corner(text: str, points: int, uvs: int) -> tuple[int, int]:
    """Negative numbers count back from the latest."""
    first, second, *_ = *text.split("/"), ""
    point, uv = int(first), int(second or 0)
    if not point or point <= -points or uv <= -uvs:
        raise ValueError
    return point + points * (point < 0), uv + uvs * (uv < 0)


def _statement(line: str) -> tuple[str, str]:
    word, rest, *_ = *line.split(None, 1), "", ""
    return word.lower(), rest.strip()


def _spellings(text: str) -> list[str]:
    """A name may be in quotes, or before a comment."""
    return [re.split(r"\s#", text)[0].strip().strip('"'), text]


def _text(data: bytes) -> str:
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeError:
        text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
