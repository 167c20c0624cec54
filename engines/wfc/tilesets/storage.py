"""Tile sets from and to bytes, names and paths."""

import base64
import io
import math
import os
from dataclasses import astuple
from pathlib import Path

import numpy as np
from PIL import Image

from ...errors import TexloomError
from ...io.files import read_file
from ...io.naming import one_line
from ...maps import Inputs
from ...roles import BASE_COLOR, ROLES
from .. import container
from ..layouts import measure
from ..rules import Rules
from ..settings import SOURCE, TILES, BuildSettings
from ..tileset import Levels, Table, TileSet, check_amount, cut_up, laid_out
from . import gumin, learning
from .pictures import decode


def among(inputs: Inputs, settings: BuildSettings | None = None) -> TileSet:
    """The tile set in an engine's inputs."""
    if TILES in inputs:
        return from_bytes(inputs[TILES].as_bytes(), "in this file")
    return open_set(os.fsdecode(inputs[SOURCE].as_bytes()), settings)


def file_of(inputs: Inputs, tiles: TileSet) -> bytes:
    """The file of the set that a `SOURCE` named. A built-in one is measured and encoded already."""
    path = _built_in(os.fsdecode(inputs[SOURCE].as_bytes()))
    return path.read_bytes() if path else to_bytes(tiles)


def _built_in(source: str) -> Path | None:
    is_ours = source.lower() in container.BUILT_IN and not os.path.exists(source)  # noqa: PTH110
    return container.built_in(source.lower()) if is_ours else None


def open_set(source: str, settings: BuildSettings | None = None) -> TileSet:
    """A tile set's file, Gumin's XML, a folder of tiles, or the name of one of ours."""
    path = _built_in(source) or Path(source)
    if source and os.path.isdir(path):  # noqa: PTH112
        full = path.resolve()
        beside = full.with_name(f"{full.name}.xml") if full.name else path
        xml = next((file for file in (path / "data.xml", beside) if file.is_file()), None)
        return gumin.load(xml) if xml else learning.from_folder(path, settings or BuildSettings())
    if not os.path.exists(path) or not source:  # noqa: PTH110
        raise TexloomError(
            f"There is no tile set {source}. Name a file, a folder or one of: "
            f"{', '.join(container.BUILT_IN)}"
        )
    if path.suffix.lower() == ".xml":
        return gumin.load(path)
    return from_bytes(read_file(path, container.MAX_FILE), str(path))


def to_bytes(tiles: TileSet) -> bytes:
    count = len(tiles.names)
    columns = math.ceil(math.sqrt(count))
    grid = np.arange(-(-count // columns) * columns).reshape(-1, columns)
    pictures = {}
    for role, levels in tiles.maps.items():
        blank = np.zeros((grid.size - count, *levels.shape[1:]), levels.dtype)
        pictures[role] = _png(laid_out(np.concatenate([levels, blank]), grid))
    facts = {
        "name": tiles.name,
        "side": tiles.side,
        "names": tiles.names,
        "weights": tiles.weights,
        "across": base64.b64encode(np.packbits(tiles.across).data).decode(),
        "down": base64.b64encode(np.packbits(tiles.down).data).decode(),
        "subsets": tiles.subsets,
        "is_photo": tiles.is_photo,
        "relief": tiles.relief,
        "rates": _rates(tiles),
    }
    return container.wrap(pictures.pop(BASE_COLOR), facts, pictures)


def from_bytes(data: bytes, name: str) -> TileSet:
    facts = container.facts_of(data, name)
    try:
        names, side = [str(tile) for tile in facts["names"]], int(facts["side"])
        weights, count = [float(weight) for weight in facts["weights"]], len(names)
        check_amount(name, count, side)
        files = {BASE_COLOR: data, **container.maps_of(data)}
        maps = {
            role: _tiles(decode(files[role], name, role), side, count)
            for role in ROLES
            if role in files
        }
        subsets = {
            str(key): [range(count)[tile] for tile in kept]
            for key, kept in facts["subsets"].items()
        }
        relief = float(facts["relief"])
        if not count or len(weights) != count or not all(0 <= n < 1e30 for n in (*weights, relief)):
            raise ValueError
        tables = _table(facts["across"], count), _table(facts["down"], count)
        title, is_photo = one_line(str(facts["name"])), bool(facts["is_photo"])
        return TileSet(title, names, weights, maps, *tables, subsets, is_photo, relief)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        raise container.damaged(name) from None


def _rates(tiles: TileSet) -> dict[str, tuple[float, ...]]:
    """A set that cannot be laid out is refused here. A subset may be."""
    rates = {"": astuple(measure(Rules(tiles)))}
    for name in list(tiles.subsets)[:32]:
        try:
            rates[name] = astuple(measure(Rules(tiles.subset(name))))
        except TexloomError:
            continue
    return rates


def _tiles(picture: Levels, side: int, count: int) -> Levels:
    tiles = cut_up(picture, side).reshape(-1, side, side, picture.shape[2])
    if len(tiles) < count:
        raise ValueError
    return tiles[:count]


def _table(text: str, count: int) -> Table:
    bits = np.unpackbits(np.frombuffer(base64.b64decode(text), np.uint8))
    return bits[: count**2].reshape(count, count).astype(bool)


def _png(picture: Levels) -> bytes:
    file = io.BytesIO()
    image = Image.fromarray(picture[..., 0] if picture.shape[2] == 1 else picture)
    image.save(file, "PNG", compress_level=3)
    return file.getvalue()
