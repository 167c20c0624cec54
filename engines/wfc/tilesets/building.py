"""Building a tile set from images."""

from collections.abc import Mapping
from dataclasses import replace

from ...alignment import aligned, common_shape
from ...errors import TexloomError
from ...imaging.colour import in_unit_range
from ...io.naming import stem_of
from ...limits import check_memory
from ...maps import Inputs, Map, Pixels, Result, images_in
from ...progress import Progress, part, silent
from ...roles import BASE_COLOR
from ..settings import SOURCE, TILES, BuildSettings
from ..tileset import Levels, TileSet, as_levels
from . import learning, storage
from .from_photo import corner_tiles
from .pictures import BESIDE


def build(maps: Inputs, settings: BuildSettings, progress: Progress = silent) -> Result:
    """From maps of one image, or from a `SOURCE` that holds a path. The one file is the set."""
    notes: list[str] = []
    if SOURCE in maps:
        tiles = storage.among(maps, settings)
    else:
        tiles = from_images(images_in(maps), settings, part(progress, 0, 0.9), notes)
    progress(0.9, "Trying the rules")
    return Result({}, notes, files={TILES: storage.to_bytes(tiles)})


def from_images(
    maps: Mapping[str, Map],
    settings: BuildSettings,
    progress: Progress = silent,
    notes: list[str] | None = None,
) -> TileSet:
    by_role = {m.role: m for m in maps.values() if m.role not in ("other", "mask")}
    if BASE_COLOR not in by_role:
        raise TexloomError("Tiles are built from a colour image, and there is none. Add one")
    by_role = {BASE_COLOR: by_role[BASE_COLOR], **by_role}
    name, shape = stem_of(by_role[BASE_COLOR].title), by_role[BASE_COLOR].shape
    check_memory(shape, 12 * sum(source.pixels.shape[2] for source in by_role.values()) + 64)
    if len(by_role) > 1:
        common_shape(by_role)
    by_role = aligned(by_role, shape, "auto", [] if notes is None else notes)
    ready = {role: _displayed(one) for role, one in by_role.items()}
    if settings.kind != "photo":
        levels = {role: _levels(role, source.pixels) for role, source in ready.items()}
        learn = learning.from_atlas if settings.kind == "atlas" else learning.from_example
        return learn(name, levels, settings)
    common_shape(ready)
    tiles, across, down = corner_tiles(ready, settings.tile_size, settings.seed, progress)
    names = [f"tile {number + 1}" for number in range(len(across))]
    levels = {role: _levels(role, pixels) for role, pixels in tiles.items()}
    return TileSet(name, names, [1.0] * len(names), levels, across, down, is_photo=True)


def _displayed(source: Map) -> Map:
    """From 0 to 1, as a PNG holds it."""
    pixels = in_unit_range(source).pixels
    return replace(source, pixels=pixels[..., :1] if source.role in BESIDE else pixels, depth="16")


def _levels(role: str, pixels: Pixels) -> Levels:
    return as_levels(pixels, role == "height")
