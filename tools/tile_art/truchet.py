"""Glazed ceramic tiles with raised bands, after Truchet and Smith. Any tile fits any other."""

import numpy as np

from texloom.engines.wfc.tileset import TileSet

from .sheet import Field, Paint, Piece, Sheet, tile_set_of

_GROUT, _GLAZE = Paint((0.62, 0.59, 0.53), 0.9), Paint((0.93, 0.9, 0.82), 0.14)
_BLUE, _OCHRE = Paint((0.09, 0.22, 0.47), 0.1), Paint((0.85, 0.6, 0.18), 0.12)


def tile_set() -> TileSet:
    kinds = [(f"arcs {letter}", 3.0) for letter in "ab"] + [("crossing", 2.0)]
    pieces = [Piece(name, _drawn(name), "....", weight, 2) for name, weight in kinds]
    return tile_set_of("Truchet", pieces, relief=0.05, occlusion=1.2)


def _drawn(name: str) -> Sheet:
    sheet = Sheet(_GLAZE, 0.6)
    if name == "crossing":
        lines = [np.abs(sheet.y - 0.5), np.abs(sheet.x - 0.5)]
    else:
        lines = [sheet.bend((0, 0)), sheet.bend((1, 1))]
    for line in lines:
        _band(sheet, line)
    if name == "arcs b":
        for corner in ((0.8, 0.2), (0.2, 0.8)):
            sheet.solid(sheet.disc(corner, 0.075), _OCHRE, 0.6, 0.2, 0.05)
    pooling = sheet.noise(0.25, name)
    sheet.shade(0.012 * pooling + 0.008 * sheet.noise(0.02, name, 1))
    sheet.height += 0.012 * pooling
    rim = sheet.box((0.5, 0.5), (0.488, 0.488), 0.03)
    sheet.height -= 0.35 * (1 + rim / 0.035).clip(0, 1) ** 2
    sheet.paint(rim > 0, _GROUT, 0.22 + 0.02 * sheet.noise(0.015, name, 2))
    return sheet


def _band(sheet: Sheet, line: Field) -> None:
    sheet.paint(line < 0.165, _GLAZE, 0.6)
    sheet.solid(line - 0.135, _BLUE, 0.6, 0.25, 0.07)
    sheet.paint(line < 0.022, _OCHRE)
