"""A tile set: its pictures, and which tile may stand beside which."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import TexloomError
from ..roles import BASE_COLOR

Levels = NDArray[Any]  # 8-bit, or 16-bit for height
Table = NDArray[np.bool_]
Grid = NDArray[np.int64]  # a tile for each cell

MAX_TILES, MAX_TILE_SIDE, MAX_PIXELS = 1024, 1024, 2**26


@dataclass(frozen=True)
class TileSet:
    name: str
    names: list[str]
    weights: list[float]
    maps: dict[str, Levels]  # by role: (tiles, side, side, channels)
    across: Table  # [a, b]: a may stand left of b
    down: Table  # [a, b]: a may stand above b
    subsets: dict[str, list[int]] = field(default_factory=dict)
    is_photo: bool = False  # its messages get room enough to survive a crop
    relief: float = 0.1  # what a height of 1 stands for, in tile widths

    @property
    def colour(self) -> Levels:
        return self.maps[BASE_COLOR]

    @property
    def side(self) -> int:
        return self.colour.shape[1]

    def subset(self, name: str) -> "TileSet":
        if not name:
            return self
        alike = (key for key in self.subsets if key.lower() == name.lower())
        known = name if name in self.subsets else next(alike, None)
        if known is None:
            choices = f"Choose one of: {', '.join(self.subsets)}" if self.subsets else "It has none"
            raise TexloomError(f'{self.name} has no subset "{name}". {choices}')
        return replace(self.only(self.subsets[known]), name=f"{self.name} {known}")

    def only(self, kept: list[int]) -> "TileSet":
        """These tiles in this order, without subsets."""
        pairs = np.ix_(kept, kept)
        return replace(
            self,
            names=[self.names[tile] for tile in kept],
            weights=[self.weights[tile] for tile in kept],
            maps={role: tiles[kept] for role, tiles in self.maps.items()},
            across=self.across[pairs],
            down=self.down[pairs],
            subsets={},
        )


def check_amount(name: str, count: int, side: int) -> None:
    if count > MAX_TILES or side > MAX_TILE_SIDE or int(count) * int(side) ** 2 > MAX_PIXELS:
        raise TexloomError(
            f"{name} has {count} tiles of {side} pixels. The limits are {MAX_TILES} tiles, "
            f"{MAX_TILE_SIDE} pixels a side and {MAX_PIXELS >> 20} million pixels in all. "
            "Use fewer or smaller tiles"
        )


def laid_out(tiles: Levels, grid: Grid) -> Levels:
    """One picture of the tiles that a grid names."""
    (rows, columns), (side, _, channels) = grid.shape, tiles.shape[1:]
    picture = np.empty((rows, side, columns, side, channels), tiles.dtype)
    for row in range(rows):
        picture[row] = tiles[grid[row]].swapaxes(0, 1)
    return picture.reshape(rows * side, columns * side, channels)


def cut_up(picture: Levels, side: int) -> Levels:
    """(rows, columns, side, side, channels)."""
    rows, columns = len(picture) // side, picture.shape[1] // side
    whole = picture[: rows * side, : columns * side]
    return whole.reshape(rows, side, columns, side, -1).swapaxes(1, 2)


def turned(picture: Levels, turn: int) -> Levels:
    """Quarter turns anticlockwise, and from 4 on their left-right mirror images."""
    picture = np.rot90(picture, turn % 4)
    return picture[:, ::-1] if turn > 3 else picture


def as_levels(values: Levels, deep: bool = False) -> Levels:
    top, kind = (65535, np.uint16) if deep else (255, np.uint8)
    return np.rint(values.clip(0, 1) * top).astype(kind)


def as_values(levels: Levels) -> NDArray[np.float32]:
    return np.divide(levels, np.float32(np.iinfo(levels.dtype).max), dtype=np.float32)
