"""Tiles' picture files."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from ...errors import TexloomError
from ...io.files import read_file
from ...roles import BASE_COLOR
from ..container import MAX_FILE
from ..tileset import MAX_PIXELS, Levels, as_levels, as_values, check_amount

BESIDE = ("height", "roughness", "metallic", "ao")  # NAME_height.png belongs to NAME.png


def decode(data: bytes, name: str, role: str = BASE_COLOR) -> Levels:
    """(height, width, channels). Height is 16-bit and all else 8-bit."""
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(data)) as image:
            if image.width * image.height > 2 * MAX_PIXELS:
                raise TexloomError(f"{name} is too large for tiles. Scale it down")
            if image.mode.startswith("I"):
                levels = np.asarray(image).astype(np.uint16)[..., None]
            elif role in BESIDE:
                levels = np.asarray(image.convert("L"))[..., None]
            else:
                levels = np.asarray(image.convert("RGBA"))
                levels = levels[..., :3] if levels[..., 3].min() == 255 else levels
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise TexloomError(f"{name} is not an image, or is damaged. Save it again as PNG") from None
    is_deep = role == "height"
    return levels if is_deep == (levels.itemsize == 2) else as_levels(as_values(levels), is_deep)


def tile_maps(path: Path, count: int) -> dict[str, Levels]:
    """One of `count` tiles, with the maps that lie beside it."""
    files = {BASE_COLOR: path}
    files |= {r: p for r in BESIDE if (p := path.with_stem(f"{path.stem}_{r}")).is_file()}
    maps = {
        role: decode(read_file(file, MAX_FILE), str(file), role) for role, file in files.items()
    }
    for role, picture in maps.items():
        if picture.shape[:2] != (len(maps[BASE_COLOR]),) * 2:
            size = f"{picture.shape[1]}×{len(picture)}"
            raise TexloomError(f"{files[role]} is {size}. Make all tiles square, and of one size")
    check_amount(str(path.parent), count, len(maps[BASE_COLOR]))
    return maps


def stacked(names: Sequence[str], tiles: Sequence[dict[str, Levels]]) -> dict[str, Levels]:
    """The maps that every tile has, with the most channels that any has."""
    side = len(tiles[0][BASE_COLOR])
    for name, tile in zip(names, tiles, strict=True):
        if len(tile[BASE_COLOR]) != side:
            raise TexloomError(
                f'The tile "{name}" has {len(tile[BASE_COLOR])} pixels a side, and "{names[0]}" '
                f"has {side}. Make all tiles one size"
            )
    maps = {}
    for role in (role for role in tiles[0] if all(role in tile for tile in tiles)):
        channels = max(tile[role].shape[2] for tile in tiles)
        maps[role] = np.stack([_widened(tile[role], channels) for tile in tiles])
    return maps


def _widened(picture: Levels, channels: int) -> Levels:
    if picture.shape[2] == 1 and channels > 1:
        picture = picture.repeat(3, axis=2)
    return np.pad(picture, ((0, 0), (0, 0), (0, channels - picture.shape[2])), constant_values=255)
