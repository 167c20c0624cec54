"""Drawing a piece of one or more tiles with distance fields, and cutting pieces into a set."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from texloom.engines.compute.random import uniforms
from texloom.engines.wfc.tileset import TileSet, as_levels

Field = NDArray[Any]  # a value for each sample; a distance is negative inside, in tile widths
Point = tuple[float, float]

SIDE, _FINE, _MARGIN = 96, 3, 0.5  # pixels a tile, samples a pixel, and tiles drawn around


@dataclass(frozen=True)
class Paint:
    colour: tuple[float, float, float]  # sRGB
    roughness: float
    metallic: float = 0


class Sheet:
    """x runs right and y down, in tiles. What leaves the piece must go on straight."""

    def __init__(self, ground: Paint, height: float, columns: int = 1, rows: int = 1) -> None:
        self.columns, self.rows = columns, rows
        steps = [
            (np.arange(int((n + 2 * _MARGIN) * SIDE * _FINE)) + 0.5) / (SIDE * _FINE) - _MARGIN
            for n in (rows, columns)
        ]
        self.y, self.x = np.meshgrid(*steps, indexing="ij")
        self.colour = np.ones((*self.x.shape, 3)) * ground.colour
        self.roughness, self.metallic, self.height = (
            np.full(self.x.shape, float(value))
            for value in (ground.roughness, ground.metallic, height)
        )

    def paint(self, where: Field, paint: Paint, height: Field | float | None = None) -> None:
        """`where` is a mask, or a share from 0 to 1."""
        share = where.astype(float)
        self.colour += share[..., None] * (paint.colour - self.colour)
        self.roughness += share * (paint.roughness - self.roughness)
        self.metallic += share * (paint.metallic - self.metallic)
        if height is not None:
            self.height += share * (height - self.height)

    def solid(
        self, distance: Field, paint: Paint, base: Field | float, rise: float, bevel: float
    ) -> None:
        """A body with rounded shoulders, hidden by whatever is higher."""
        height = base + rise * np.sqrt(1 - (1 + distance / bevel).clip(0, 1) ** 2)
        self.paint((distance < 0) & (height >= self.height), paint, height)

    def disc(self, centre: Point, radius: float) -> Field:
        return np.hypot(self.x - centre[0], self.y - centre[1]) - radius

    def box(self, centre: Point, half: Point, rounding: float = 0) -> Field:
        x, y = (
            np.abs(self.x - centre[0]) - half[0] + rounding,
            np.abs(self.y - centre[1]) - half[1] + rounding,
        )
        return np.hypot(x.clip(0), y.clip(0)) + np.maximum(x, y).clip(None, 0) - rounding

    def path(self, *points: Point) -> Field:
        """The distance to a line through the points."""
        distance = np.full(self.x.shape, np.inf)
        for (ax, ay), (bx, by) in pairwise(points):
            x, y, dx, dy = self.x - ax, self.y - ay, bx - ax, by - ay
            along = ((x * dx + y * dy) / (dx * dx + dy * dy)).clip(0, 1)
            distance = np.minimum(distance, np.hypot(x - along * dx, y - along * dy))
        return distance

    def bend(self, corner: Point) -> Field:
        """The distance to a quarter circle about a corner, from the middle of edge to edge."""
        x, y = (
            (self.x - corner[0]) * (1 - 2 * corner[0]),
            (self.y - corner[1]) * (1 - 2 * corner[1]),
        )
        return np.abs(np.hypot(x.clip(0), y.clip(0)) - 0.5)

    def noise(self, size: float, *name: int | str) -> Field:
        """With a deviation of 1, and features of about `size` tiles."""
        white = uniforms(self.x.size, 0, *name).reshape(self.x.shape) - 0.5
        waves = np.hypot(*np.meshgrid(*map(np.fft.fftfreq, white.shape), indexing="ij"))
        smooth = np.fft.ifft2(
            np.fft.fft2(white) * np.exp(-((waves * size * SIDE * _FINE * 2) ** 2))
        ).real
        return smooth / smooth.std()

    def inland(self, reach: float = 0.15) -> Field:
        """0 on the piece's border and 1 inside, for what must not show where tiles meet."""
        depth = -self.box((self.columns / 2, self.rows / 2), (self.columns / 2, self.rows / 2))
        return (depth / reach).clip(0, 1)

    def shade(self, amount: Field) -> None:
        self.colour *= (1 + amount)[..., None]

    def maps(self, occlusion: float) -> dict[str, Field]:
        hollow = sum(
            (gaussian_filter(self.height, size * SIDE * _FINE) - self.height).clip(0)
            for size in (0.02, 0.07)
        )
        planes = {
            "basecolor": self.colour,
            "ao": np.exp(-occlusion * hollow),
            "metallic": self.metallic,
            "roughness": self.roughness,
            "height": self.height,
        }
        inner = slice(int(_MARGIN * SIDE * _FINE), -int(_MARGIN * SIDE * _FINE))
        shape = (self.rows * SIDE, _FINE, self.columns * SIDE, _FINE, -1)
        return {
            role: one[inner, inner].reshape(shape).mean(axis=(1, 3)) for role, one in planes.items()
        }


@dataclass(frozen=True)
class Piece:
    name: str
    sheet: Sheet
    edges: str  # a letter for the top, the left, the bottom and the right; like letters may touch
    weight: float  # shared among its turns
    turns: int = 1


def tile_set_of(name: str, pieces: Sequence[Piece], relief: float, occlusion: float) -> TileSet:
    names, weights, edges, tiles = [], [], [], []
    for piece in pieces:
        upright = piece.sheet.maps(occlusion)
        for turn in range(piece.turns):
            maps = {role: np.rot90(one, turn) for role, one in upright.items()}
            top, left, bottom, right = (piece.edges[(side - turn) % 4] for side in range(4))
            rows, columns = (length // SIDE for length in maps["height"].shape[:2])
            own = f"{piece.name} {turn}" if turn else piece.name
            for y, x in np.ndindex(rows, columns):
                names.append(own if rows * columns == 1 else f"{own} ({x + 1}, {y + 1})")
                weights.append(piece.weight / piece.turns)
                edges.append(
                    (
                        f"{own} {y} {x}" if y else top,
                        f"{own} {y} {x}" if x else left,
                        f"{own} {y + 1} {x}" if y + 1 < rows else bottom,
                        f"{own} {y} {x + 1}" if x + 1 < columns else right,
                    )
                )
                tiles.append({r: m[y * SIDE :, x * SIDE :][:SIDE, :SIDE] for r, m in maps.items()})
    levels = {
        role: as_levels(np.array([t[role] for t in tiles]), role == "height") for role in tiles[0]
    }
    # Height needs no more than 12 bits, and the file is smaller for it.
    levels["height"] &= 0xFFF0
    if not levels["metallic"].any():
        del levels["metallic"]
    sides = np.array(edges)
    across, down = sides[:, 3, None] == sides[:, 1], sides[:, 2, None] == sides[:, 0]
    return TileSet(name, names, weights, levels, across, down, relief=relief)
