"""Rules found in pictures: from edges that match, or from what touches in an example."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...errors import TexloomError, Unreadable
from ...roles import BASE_COLOR, NORMAL_ROLES
from ..settings import BuildSettings
from ..tileset import (
    MAX_TILES,
    Grid,
    Levels,
    Table,
    TileSet,
    as_values,
    check_amount,
    cut_up,
    turned,
)
from .pictures import BESIDE, stacked, tile_maps

Maps = Mapping[str, Levels]

_SAME = 0.02  # root mean square, so that an example may have been a JPEG


def from_folder(folder: Path, settings: BuildSettings) -> TileSet:
    try:
        # By text: Windows sorts paths without their case, and a message depends on the order.
        files = sorted((f for f in folder.iterdir() if f.suffix.lower() == ".png"), key=str)
    except OSError as error:
        raise Unreadable(folder, error) from None
    extras = {f"{file.stem}_{role}" for file in files for role in BESIDE}
    files = [file for file in files if file.stem not in extras and not file.name.startswith(".")]
    if not files:
        raise TexloomError(f"{folder} holds no PNG tiles. Pick the folder that does")
    names = [file.stem for file in files]
    maps = stacked(names, [tile_maps(file, len(files)) for file in files])
    return _by_edges(folder.resolve().name, names, maps, settings)


def from_atlas(name: str, maps: Maps, settings: BuildSettings) -> TileSet:
    height, width = maps[BASE_COLOR].shape[:2]
    is_strip = height != width and max(height, width) % min(height, width) == 0
    side = settings.tile_size or (min(height, width) if is_strip else 0)
    tiles = _cells(name, maps, side)
    colour = tiles[BASE_COLOR]
    is_painted = colour[..., -1].any(axis=(1, 2)) | (colour.shape[3] not in (2, 4))
    kept = np.flatnonzero(is_painted | ~is_painted.any())
    names = [f"row {n // (width // side) + 1}, column {n % (width // side) + 1}" for n in kept]
    return _by_edges(name, names, {role: one[kept] for role, one in tiles.items()}, settings)


def from_example(name: str, maps: Maps, settings: BuildSettings) -> TileSet:
    side = settings.tile_size or _repeating_side(maps[BASE_COLOR])
    views = range(8 if settings.turns else 1)
    cells = [_cells(name, _all_turned(maps, view), side) for view in views]
    every = {role: np.concatenate([one[role] for one in cells]) for role in cells[0]}
    first, kinds = _distinct(name, every[BASE_COLOR], _SAME)
    tiles = {role: one[first] for role, one in every.items()}
    matching = _matching(tiles[BASE_COLOR], settings.tolerance)
    across, down = np.zeros((2, len(first), len(first)), bool)
    for view, flat in zip(views, np.split(kinds, len(views)), strict=True):
        grid = flat.reshape(len(turned(maps[BASE_COLOR], view)) // side, -1)
        for table, lines, fits in zip((across, down), (grid, grid.T), matching, strict=True):
            table[lines[:, :-1], lines[:, 1:]] = True
            # An example that tiles has neighbours across its border too.
            if fits[lines[:, -1], lines[:, 0]].mean() >= min(
                fits[lines[:, :-1], lines[:, 1:]].sum() / max(lines[:, 1:].size, 1) - 0.1, 1
            ):
                table[lines[:, -1], lines[:, 0]] = True
    names = [f"tile {number + 1}" for number in range(len(first))]
    return TileSet(name, names, np.bincount(kinds).astype(float).tolist(), tiles, across, down)


def _by_edges(name: str, names: list[str], maps: Maps, settings: BuildSettings) -> TileSet:
    """A tile that is painted twice is twice as likely."""
    first, kinds = _distinct(name, maps[BASE_COLOR], 0)
    names, weights = [names[n] for n in first], np.bincount(kinds).astype(float).tolist()
    maps = {role: tiles[first] for role, tiles in maps.items()}
    if settings.turns:
        views = [
            _all_turned({r: t[n] for r, t in maps.items()}, v)
            for n in range(len(first))
            for v in range(8)
        ]
        maps = {role: np.stack([view[role] for view in views]) for role in views[0]}
        first = _distinct(name, maps[BASE_COLOR], 0)[0]
        names = [f"{names[n // 8]} {n % 8}".removesuffix(" 0") for n in first]
        weights = [weights[n // 8] for n in first]
        maps = {role: tiles[first] for role, tiles in maps.items()}
    return TileSet(
        name, names, weights, dict(maps), *_matching(maps[BASE_COLOR], settings.tolerance)
    )


def _all_turned(maps: Maps, turn: int) -> Maps:
    """A turned normal map would point the wrong way, so it is left to come from the height."""
    return {role: turned(one, turn) for role, one in maps.items() if role not in NORMAL_ROLES}


def _cells(name: str, maps: Maps, side: int) -> dict[str, Levels]:
    height, width = maps[BASE_COLOR].shape[:2]
    if not side:
        raise TexloomError(f"The size of the tiles in {name} cannot be guessed. Set the tile size")
    if height % side or width % side:
        raise TexloomError(
            f"{name} is {width}×{height}, which is no whole number of {side} pixel tiles. "
            "Correct the tile size, or crop it"
        )
    return {r: cut_up(one, side).reshape(-1, side, side, one.shape[2]) for r, one in maps.items()}


def _matching(colour: Levels, tolerance: float) -> tuple[Table, Table]:
    """Across and down. Each short stretch of two edges has to agree, or a thin line could end."""
    values = as_values(colour)
    if values.shape[3] in (2, 4):
        values = np.concatenate([values[..., :-1] * values[..., -1:], values[..., -1:]], axis=3)
    starts = np.unique(np.linspace(0, values.shape[1], 16, endpoint=False).astype(int))
    lengths = np.diff(starts, append=values.shape[1])[:, None]

    def table(ends: Levels, beginnings: Levels) -> Table:
        first, second = (
            np.add.reduceat(edge, starts, axis=1) / lengths for edge in (ends, beginnings)
        )
        return np.array(
            [np.abs(second - edge).max(axis=(1, 2)) <= tolerance + 1e-6 for edge in first]
        )

    return table(values[:, :, -1], values[:, :, 0]), table(values[:, -1], values[:, 0])


def _distinct(name: str, tiles: Levels, tolerance: float) -> tuple[list[int], Grid]:
    """The first of each kind of tile, and each tile's kind."""
    first: list[int] = []
    seen: dict[bytes, int] = {}
    step = max(1, tiles.shape[1] // 16)
    subsamples = np.empty((MAX_TILES + 1, tiles[0, ::step, ::step].size), np.float32)
    kinds = np.empty(len(tiles), np.int64)
    for number, tile in enumerate(tiles):
        if tile.tobytes() not in seen:
            subsample = subsamples[len(first)] = as_values(tile[::step, ::step]).ravel()
            errors = np.square(subsamples[: len(first)] - subsample).mean(axis=1)
            is_new = not first or errors.min() >= tolerance**2
            seen[tile.tobytes()] = len(first) if is_new else int(errors.argmin())
            if is_new:
                first.append(number)
            if len(first) > MAX_TILES:
                raise TexloomError(
                    f"{name} has more than {MAX_TILES} different tiles. Check the tile size"
                )
        kinds[number] = seen[tile.tobytes()]
    check_amount(name, len(first), tiles.shape[1])
    return first, kinds


def _repeating_side(picture: Levels) -> int:
    """The largest tile size at which most cells are repeats, or 0."""
    height, width = picture.shape[:2]
    for side in range(min(height, width) // 2, 2, -1):
        if height % side == 0 and width % side == 0:
            cells = cut_up(picture, side).reshape(-1, side * side * picture.shape[2])
            if len({cell.tobytes() for cell in cells}) <= min(len(cells) / 3, 200):
                return side
    return 0
