"""A tile set as the solver and the reader see it: adjacency constraints as bit sets.

Messages depend on the order of the tiles here, on their weights, and on which count as one look.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..errors import TexloomError
from .tileset import Grid, Table, TileSet

Bits = NDArray[np.uint64]

_HEAVIEST = 2**16
_ALIKE = 6  # levels by which two tiles may differ, and be one look


class Rules:
    """Only tiles that can be used are kept, and those that look alike stand together."""

    def __init__(self, tiles: TileSet) -> None:
        tiles = tiles.only(_usable(tiles))
        first_alike = _first_alike(tiles)
        order = np.argsort(first_alike, kind="stable")
        self.tiles, self.count = tiles.only(order.tolist()), len(order)
        _, self.first_of_look, self.look = np.unique(
            first_alike[order], return_index=True, return_inverse=True
        )
        heaviest = max(self.tiles.weights)
        self.weights = np.array(
            [max(1, round(weight / heaviest * _HEAVIEST)) for weight in self.tiles.weights],
            np.int64,
        )

    @cached_property
    def look_tables(self) -> tuple[Table, Table]:
        """Across and down, between looks: what any of their tiles may do."""
        across, down = (
            np.logical_or.reduceat(
                np.logical_or.reduceat(table, self.first_of_look), self.first_of_look, axis=1
            )
            for table in (self.tiles.across, self.tiles.down)
        )
        return across, down

    @cached_property
    def supports(self) -> Bits:
        """For each byte of a cell's bit set and each value: what may stand on its four sides."""
        across, down = self.tiles.across, self.tiles.down
        sides = np.stack([bit_sets(table) for table in (across, down, across.T, down.T)], axis=1)
        table = np.zeros((-(-self.count // 8), 256, sides[0].size), np.uint64)
        for tile in range(self.count):
            table[tile // 8, np.arange(256) >> tile % 8 & 1 == 1] |= sides[tile].ravel()
        return table

    @cached_property
    def followers(self) -> Bits:
        """The tiles that may stand right of each tile, and then those below each."""
        return bit_sets(np.vstack([self.tiles.across, self.tiles.down]))

    def faults(self, grid: Grid) -> int:
        """How many pairs of neighbours break a rule, on a torus."""
        across = self.tiles.across[grid, np.roll(grid, -1, axis=1)]
        return int((~across).sum() + (~self.tiles.down[grid, np.roll(grid, -1, axis=0)]).sum())


def bit_sets(table: Table) -> Bits:
    padded = np.pad(table, ((0, 0), (0, -table.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")


def _usable(tiles: TileSet) -> list[int]:
    """The arc-consistent tiles: each has a neighbour on every side that is usable too."""
    sides = {
        "right": tiles.across,
        "left": tiles.across.T,
        "lower": tiles.down,
        "upper": tiles.down.T,
    }
    alive, cause = np.array(tiles.weights) > 0, "no tile has a weight above 0"
    is_first = True
    while alive.any():
        lacking = {side: alive & ~table[:, alive].any(axis=1) for side, table in sides.items()}
        side = max(lacking, key=lambda side: lacking[side].sum())
        if not lacking[side].any():
            return np.flatnonzero(alive).tolist()
        if is_first:
            tile, is_first = tiles.names[int(lacking[side].argmax())], False
            cause = f'"{tile}" has no {side} neighbour, and without such tiles none is left'
        alive &= ~lacking[side]
    raise TexloomError(f"The rules of {tiles.name} cannot be met: {cause}. Add tiles or rules")


def _first_alike(tiles: TileSet) -> Grid:
    """For each tile, the first that a reader could not tell from it."""
    colour = tiles.colour.astype(np.int16)
    if colour.shape[3] in (2, 4):
        colour = (colour[..., :-1].astype(np.int32) * colour[..., -1:] // 255).astype(np.int16)
    flat = colour.reshape(len(colour), -1)
    subsample, first = flat[:, :: max(1, flat.shape[1] // 200) | 1], np.arange(len(flat))
    for tile in range(len(flat)):
        near = np.abs(subsample[:tile] - subsample[tile]).max(axis=1) <= _ALIKE
        for other in np.flatnonzero(near & (first[:tile] == np.arange(tile))):
            if np.abs(flat[other] - flat[tile]).max() <= _ALIKE:
                first[tile] = other
                break
    return first
