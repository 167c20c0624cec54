"""Maxim Gumin's XML tile sets."""

import math
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path, PureWindowsPath
from typing import NoReturn
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ...errors import TexloomError
from ...io.files import read_file
from ..tileset import Levels, TileSet, check_amount, turned
from .pictures import stacked, tile_maps

MAX_XML = 2**24

# For each letter, the orientation that each one becomes when it is turned, and when it is mirrored.
_SYMMETRIES = {
    "X": ((0,), (0,)),
    "I": ((1, 0), (0, 1)),
    "\\": ((1, 0), (1, 0)),
    "T": ((1, 2, 3, 0), (0, 3, 2, 1)),
    "L": ((1, 2, 3, 0), (1, 0, 3, 2)),
    "F": ((1, 2, 3, 0, 7, 4, 5, 6), (4, 5, 6, 7, 0, 1, 2, 3)),
}
_SYMMETRIES["P"] = _SYMMETRIES["F"]


@dataclass(frozen=True)
class _Fault(Exception):
    cause: str


class _NoDoctype(ElementTree.TreeBuilder):
    def doctype(self, *_: object) -> NoReturn:
        raise _Fault("it has a DOCTYPE, whose entities can grow without limit. Remove that")


def load(path: Path) -> TileSet:
    name = path.resolve().parent.name if path.name.lower() == "data.xml" else path.stem
    folder = path.parent / path.stem if (path.parent / path.stem).is_dir() else path.parent
    try:
        return _read(_parsed(read_file(path, MAX_XML)), name, folder)
    except _Fault as fault:
        raise TexloomError(f"Cannot use {path}: {fault.cause}") from None


def _parsed(data: bytes) -> Element:
    # Editors change the encoding, and leave the declaration as it was.
    is_wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    try:
        text: str | bytes = data.decode("utf-16" if is_wide else "utf-8-sig").lstrip()
    except UnicodeDecodeError:
        text = data
    try:
        return ElementTree.fromstring(text, ElementTree.XMLParser(target=_NoDoctype()))
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise _Fault(f"it is not well-formed XML ({error}). Mend that") from None


def _read(root: Element, name: str, folder: Path) -> TileSet:
    entries = root.findall("tiles/tile")
    if not entries:
        raise _Fault("it lists no <tile> in <tiles>. Check that it is a tile set")
    tiles = _Orientations(entries)
    check_amount(name, len(tiles.names), 1)
    across, down = np.zeros((2, len(tiles.names), len(tiles.names)), bool)
    turn, mirror = tiles.turn, tiles.mirror
    for rule in root.findall("neighbors/neighbor"):
        left, right = (tiles.named(rule.get(side, "")) for side in ("left", "right"))
        for a, b in ((left, right), (turn[turn[right]], turn[turn[left]])):
            for first, second in ((a, b), (mirror[b], mirror[a])):
                across[first, second] = down[turn[second], turn[first]] = True
    subsets = {
        subset.get("name", ""): sorted({n for t in subset for n in tiles.all_of(t.get("name", ""))})
        for subset in root.findall("subsets/subset")
    }
    is_unique = root.get("unique", "").strip().lower() in ("true", "1")
    pictures = [one for tile in tiles.spans for one in _pictures(tiles, tile, folder, is_unique)]
    maps = stacked(tiles.names, pictures)
    return TileSet(name, tiles.names, tiles.weights, maps, across, down, subsets)


class _Orientations:
    def __init__(self, entries: list[Element]) -> None:
        self.names: list[str] = []
        self.weights: list[float] = []
        self.turn: list[int] = []
        self.mirror: list[int] = []
        self.spans: dict[str, range] = {}
        for entry in entries:
            name, first = entry.get("name", "").strip(), len(self.names)
            if not name or name in self.spans:
                raise _Fault(f'the tile name "{name}" is empty or used twice. Rename it')
            turn, mirror = _SYMMETRIES.get(entry.get("symmetry", "X").strip(), _SYMMETRIES["X"])
            self.spans[name] = range(first, first + len(turn))
            self.names += [f"{name} {n}" if n else name for n in range(len(turn))]
            self.weights += [_weight(entry)] * len(turn)
            self.turn += [first + n for n in turn]
            self.mirror += [first + n for n in mirror]

    def all_of(self, name: str) -> range:
        if name.strip() not in self.spans:
            near = get_close_matches(name[:100], self.spans, 1)
            hint = f'Did you mean "{near[0]}"?' if near else "Add it to <tiles>"
            raise _Fault(f'there is no tile "{name[:100]}". {hint}')
        return self.spans[name.strip()]

    def named(self, text: str) -> int:
        """ "wall 5" is the wall after the action 5, whatever its symmetry."""
        name, _, number = text.strip().rpartition(" ")
        if name.strip() not in self.spans or not number.isdigit():
            return self.all_of(text)[0]
        if number not in tuple("01234567"):
            raise _Fault(f'"{text[:100]}" names no orientation. Use 0 to 7')
        tile = self.all_of(name)[0]
        for _ in range(int(number) % 4):
            tile = self.turn[tile]
        return self.mirror[tile] if int(number) > 3 else tile


def _weight(entry: Element) -> float:
    try:
        weight = float(entry.get("weight", "1").replace(",", "."))
    except ValueError:
        weight = math.nan
    if not 0 <= weight < 1e30:
        raise _Fault(f'the weight of "{entry.get("name")}" is no number from 0 up. Correct it')
    return weight


def _pictures(
    tiles: _Orientations, name: str, folder: Path, is_unique: bool
) -> list[dict[str, Levels]]:
    relative = PureWindowsPath(name)
    if relative.anchor or ".." in relative.parts or not relative.parts:
        raise _Fault(f'the tile "{name}" lies outside its folder. Move it in')
    orientations, count = range(len(tiles.spans[name])), len(tiles.names)
    start = folder.joinpath(*relative.parts)
    if is_unique:
        return [tile_maps(_png(start, f" {n}"), count) for n in orientations]
    maps = tile_maps(_png(start, ""), count)
    return [{role: turned(picture, n) for role, picture in maps.items()} for n in orientations]


def _png(start: Path, ending: str) -> Path:
    """Sets made on Windows are careless of case."""
    path = start.with_name(f"{start.name}{ending}.png")
    try:
        if not path.exists():
            return next(
                (f for f in path.parent.iterdir() if f.name.lower() == path.name.lower()), path
            )
    except OSError:
        pass
    return path
