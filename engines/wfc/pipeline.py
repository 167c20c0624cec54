"""Making a texture from tiles, and reading its message."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import TexloomError
from ..estimate.pipeline import missing_maps
from ..estimate.settings import MapSettings
from ..imaging import normals
from ..imaging.colour import to_encoded
from ..limits import MAX_SIDE, check_memory, check_size
from ..maps import Inputs, Map, Result, images_in
from ..message.keys import PUBLIC, Key
from ..progress import Progress, silent
from ..roles import BASE_COLOR
from . import exact, robust
from .layouts import lay_out, measure
from .payload import Payload
from .reading.likeness import as_rgba
from .reading.search import layouts_in
from .replay import llrs_of
from .rules import Rules
from .settings import MAX_CELLS, PAYLOAD, SOURCE, TILES, WfcReadSettings, WfcSettings
from .tileset import Grid, TileSet, as_values, laid_out
from .tilesets import storage

_READ_BACK = 2**23  # pixels


def make(
    maps: Inputs, settings: WfcSettings, progress: Progress = silent, key: Key = PUBLIC
) -> Result:
    """`make_texture`, for the worker. A tile set from a path comes back as a file."""
    payload = Payload.from_bytes(maps[PAYLOAD].as_bytes()) if PAYLOAD in maps else None
    tiles = storage.among(maps)
    made = make_texture(tiles, settings, payload, key, progress)
    return replace(made, files={TILES: storage.file_of(maps, tiles)} if SOURCE in maps else {})


def read(
    maps: Inputs, settings: WfcReadSettings, progress: Progress = silent, key: Key = PUBLIC
) -> Result:
    """`read_texture`, for the worker. The result's one file is the payload, if there is one."""
    found = read_texture(images_in(maps)[BASE_COLOR], storage.among(maps), settings, key, progress)
    return Result({}, files={} if found is None else {PAYLOAD: found.to_bytes()})


def make_texture(
    tiles: TileSet,
    settings: WfcSettings,
    payload: Payload | None = None,
    key: Key = PUBLIC,
    progress: Progress = silent,
) -> Result:
    """A seamless texture with each map of the tiles, and normals from any height."""
    content = None if payload is None else payload.to_bytes()
    rules = Rules(tiles.subset(settings.subset))
    side = rules.tiles.side * settings.zoom
    check_size("The texture", max(settings.columns, 1) * side, max(settings.rows, 1) * side)
    progress(0.05, "Laying tiles")
    if content is not None and not measure(rules).entropy:
        raise TexloomError(
            f"{rules.tiles.name} offers no choices that can be told apart, so it holds no message. "
            "Add tiles or rules"
        )
    if content is not None and not measure(rules).robust:
        # Its few choices all lie along the first row and column.
        settings = replace(settings, correction=False)
    grid = lay_out(rules, settings, content, key, min(MAX_CELLS, MAX_SIDE // side))
    if content is not None:
        progress(0.3, "Reading it back")
        _check_readable(rules, grid, settings, content, key)
    progress(0.6, "Drawing")
    rows, columns = grid.shape
    made = _drawn(rules.tiles, grid, settings.zoom)
    notes = []
    if content is not None and not settings.correction:
        notes.append("Without error correction, only a whole and unshifted copy can be read")
    if content is not None and key == PUBLIC:
        notes.append("With no password, anyone with the tile set can read the message")
    return Result(
        made, notes, replace(settings, columns=columns, rows=rows), {"structure": "pattern"}
    )


def read_texture(
    source: Map,
    tiles: TileSet,
    settings: WfcReadSettings,
    key: Key = PUBLIC,
    progress: Progress = silent,
) -> Payload | None:
    content = _content_of(
        source, Rules(tiles.subset(settings.subset)), settings.corners, key, progress
    )
    return None if content is None else Payload.from_bytes(content)


def _check_readable(
    rules: Rules, grid: Grid, settings: WfcSettings, content: bytes, key: Key
) -> None:
    """From pixels. For a very large layout, a small one of the same tiles stands in."""
    if grid.size * rules.tiles.side**2 > _READ_BACK:
        content = b""
        grid = lay_out(rules, WfcSettings(correction=settings.correction), content, key)
    picture = Map(laid_out(as_values(rules.tiles.colour), grid))
    if _content_of(picture, rules, (), key, silent) != content:
        raise TexloomError(
            f"The tiles of {rules.tiles.name} look too much alike for a message to be read back. "
            "Make them more distinct, or larger"
        )


def _content_of(
    source: Map, rules: Rules, corners: Sequence[float], key: Key, progress: Progress
) -> bytes | None:
    channel = robust.Channel(key)
    check_memory(source.shape, 64)
    source = source.finite()
    picture = as_rgba(source.pixels)[..., :3]
    picture = to_encoded(picture.clip(0, 16)) if source.is_float else picture
    progress(0.05, "Finding the tiles")
    for number, (looks, may_be_crop) in enumerate(layouts_in(picture, rules, corners)):
        progress(1 - 0.8 * 0.85**number, "Reading")
        llrs = llrs_of(rules, looks)
        content = channel.read(llrs)
        if content is None:
            content = exact.read(rules, key, looks)
        if content is None and may_be_crop:
            content = channel.read_crop(llrs)
        if content is not None:
            return content
    return None


def _drawn(tiles: TileSet, grid: Grid, zoom: int) -> dict[str, Map]:
    side = tiles.side * zoom
    channels = sum(levels.shape[3] for levels in tiles.maps.values())
    check_memory((len(grid) * side, grid.shape[1] * side), 4 * channels + 48)
    made = {}
    for role, levels in tiles.maps.items():
        values = as_values(levels).repeat(zoom, axis=1).repeat(zoom, axis=2)
        made[role] = Map(laid_out(values, grid), role, "16" if levels.itemsize == 2 else "8")
    if tiles.is_photo and len(made) == 1:
        # Its recipe names no estimator, so it keeps the one that stored recipes had.
        made |= missing_maps(made, MapSettings(estimator="rule"), (True, True), silent)
    if "height" in made and "normal" not in made:
        plane = np.ascontiguousarray(made["height"].pixels[..., 0])
        made["normal"] = Map(
            normals.from_height(plane, tiles.relief * side, (True, True)), "normal"
        )
    return made
