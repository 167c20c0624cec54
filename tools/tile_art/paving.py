"""Sandstone flags of three sizes, laid at random."""

import numpy as np

from texloom.engines.compute.random import uniforms
from texloom.engines.wfc.tileset import TileSet

from .sheet import Paint, Piece, Sheet, tile_set_of

_SAND = Paint((0.27, 0.25, 0.21), 0.95)
_STONES = (
    (0.66, 0.61, 0.53),
    (0.53, 0.53, 0.52),
    (0.63, 0.53, 0.44),
    (0.73, 0.69, 0.61),
    (0.46, 0.45, 0.44),
    (0.58, 0.55, 0.48),
)


def tile_set() -> TileSet:
    pieces = []
    for kind, size, weight, turns in (
        ("small", (1, 1), 0.7, 2),
        ("long", (2, 1), 1.5, 2),
        ("large", (2, 2), 1.0, 1),
    ):
        for number, colour in enumerate(_STONES):
            name = f"{kind} {'abcdef'[number]}"
            pieces.append(Piece(name, _flag(name, colour, *size), "....", weight, turns))
    return tile_set_of("Paving", pieces, relief=0.12, occlusion=2.2)


def _flag(name: str, colour: tuple[float, float, float], columns: int, rows: int) -> Sheet:
    sheet, draws = Sheet(_SAND, 0.15, columns, rows), uniforms(4, 0, name)
    grit = sheet.noise(0.012, name, "grit")
    sheet.height += 0.015 * grit
    broad, middle, fine = (sheet.noise(size, name, n) for n, size in enumerate((0.6, 0.15, 0.04)))
    outline = sheet.box((columns / 2, rows / 2), (columns / 2 - 0.028, rows / 2 - 0.028), 0.06)
    outline += 0.005 * middle + 0.003 * fine + 0.012 * (middle + 0.5 * fine - 1.3).clip(0)
    # A riven face: thin beds that have come away in steps.
    beds = 1.1 * broad + 0.22 * middle + 0.06 * fine
    steps = np.floor(beds) + (beds % 1 / 0.12).clip(0, 1)
    lean = (draws[0] - 0.5) * (sheet.x - columns / 2) + (draws[1] - 0.5) * (sheet.y - rows / 2)
    face = 0.3 + 0.035 * steps + 0.1 * lean + 0.008 * middle + 0.005 * fine + 0.003 * grit
    inside = outline < 0
    shoulder = np.sqrt(1 - (1 + outline / 0.05).clip(0, 1) ** 2)
    sheet.paint(inside, Paint(colour, 0.72), 0.15 + (face + 0.25) * shoulder)
    sheet.shade(
        inside * (0.015 * steps + 0.025 * middle + 0.022 * fine) + (0.1 - 0.06 * inside) * grit
    )
    rust = inside * (0.3 * (sheet.noise(0.45, name, "rust") + 0.3 * fine - 0.5)).clip(0, 0.4)
    sheet.paint(rust, Paint((0.62, 0.47, 0.32), 0.8))
    sheet.shade(-0.12 * inside * (1 + outline / 0.09).clip(0, 1))
    sheet.roughness += inside * (0.04 * middle + 0.03 * grit)
    return sheet
