"""Copper pipes with brass fittings, on riveted steel plates."""

import numpy as np

from texloom.engines.wfc.tileset import TileSet

from .sheet import Field, Paint, Piece, Point, Sheet, tile_set_of

_PLATE, _GAP = Paint((0.2, 0.23, 0.25), 0.6), Paint((0.1, 0.11, 0.12), 0.8)
_COPPER, _PATINA = Paint((0.86, 0.55, 0.4), 0.33, 1), Paint((0.33, 0.52, 0.46), 0.75)
_BRASS, _STEEL = Paint((0.84, 0.7, 0.38), 0.3, 1), Paint((0.6, 0.62, 0.64), 0.4, 1)
_RED, _DIAL = Paint((0.62, 0.1, 0.08), 0.4), Paint((0.9, 0.88, 0.8), 0.15)

_RADIUS, _RISE, _AXIS = 0.16, 0.32, 0.25  # a height of 1 is half a tile
_MIDDLE, _ENDS = (0.5, 0.5), {"n": (0.5, -1), "w": (-1, 0.5), "s": (0.5, 2), "e": (2, 0.5)}


def tile_set() -> TileSet:
    kinds = (
        ("plate", "....", 1.2, 1),
        ("vent", "....", 0.5, 2),
        ("straight", "p.p.", 3.0, 2),
        ("coupling", "p.p.", 1.6, 2),
        ("valve", "p.p.", 0.5, 2),
        ("gauge", "p.p.", 0.4, 4),
        ("elbow", "pp..", 6.0, 4),
        ("tee", "ppp.", 1.6, 4),
        ("crossing", "pppp", 1.6, 2),
        ("end", "p...", 0.5, 4),
    )
    pieces = [Piece(name, _drawn(name), *rest) for name, *rest in kinds]  # type: ignore[arg-type]
    return tile_set_of("Pipes", pieces, relief=0.5, occlusion=4)


def _drawn(name: str) -> Sheet:
    sheet = _plate(name)
    upright = sheet.path(_ENDS["n"], _ENDS["s"])
    if name == "vent":
        for y in np.linspace(0.3, 0.7, 5):
            sheet.paint(
                sheet.box((0.5, y), (0.26, 0.025), 0.025) < 0, Paint((0.03,) * 3, 0.9), 0.02
            )
    elif name == "elbow":
        _pipe(sheet, name, sheet.bend((0, 0)))
    elif name == "end":
        _pipe(sheet, name, sheet.path(_ENDS["n"], _MIDDLE))
        _flange(sheet, _MIDDLE, 0.28, 0.2)
    elif name == "crossing":
        swell = np.cos(np.pi * np.stack([sheet.x - 0.5, sheet.y - 0.5]).clip(-0.5, 0.5)) ** 2
        _pipe(sheet, name, sheet.path(_ENDS["w"], _ENDS["e"]), _AXIS - 0.12 * swell[0])
        _pipe(sheet, name, upright, _AXIS + 0.25 * swell[1])
    elif name != "plate":
        _pipe(sheet, name, upright)
    if name == "tee":
        branch = sheet.path(_ENDS["w"], _MIDDLE)
        _pipe(sheet, name, branch)
        for line, reach in ((upright, np.abs(sheet.y - 0.5)), (branch, 0.5 - sheet.x)):
            _sleeve(sheet, line, reach < 0.33, 0.02)
            _sleeve(sheet, line, np.abs(reach - 0.31) < 0.04, 0.05)
    elif name == "coupling":
        _sleeve(sheet, upright, np.abs(sheet.y - 0.5) < 0.17, 0.02)
        _sleeve(sheet, upright, np.abs(np.abs(sheet.y - 0.5) - 0.05) < 0.042, 0.09)
    elif name == "valve":
        _sleeve(sheet, upright, np.abs(sheet.y - 0.5) < 0.2, 0.04)
        spokes = np.minimum(
            sheet.path((0.32, 0.32), (0.68, 0.68)), sheet.path((0.32, 0.68), (0.68, 0.32))
        )
        wheel = np.minimum(np.abs(sheet.disc(_MIDDLE, 0.26)) - 0.04, spokes - 0.028)
        sheet.solid(wheel, _RED, 0.7, 0.08, 0.04)
        sheet.solid(sheet.disc(_MIDDLE, 0.06), _STEEL, 0.76, 0.08, 0.03)
    elif name == "gauge":
        _gauge(sheet)
    return sheet


def _plate(name: str) -> Sheet:
    sheet = Sheet(_GAP, 0.08)
    x, y = np.abs(sheet.x % 1 - 0.5), np.abs(sheet.y % 1 - 0.5)
    sheet.solid(np.maximum(x, y) - 0.492, _PLATE, 0.08, 0.025, 0.015)
    stains = sheet.noise(0.2, name) * sheet.inland() + 0.6 * sheet.noise(0.03, name, 1)
    sheet.shade(0.05 * stains)
    sheet.roughness += 0.04 * stains
    sheet.solid(
        np.hypot(x - 0.41, y - 0.41) - 0.024, Paint((0.32, 0.34, 0.36), 0.45), 0.1, 0.04, 0.024
    )
    return sheet


def _pipe(sheet: Sheet, name: str, line: Field, axis: Field | float = _AXIS) -> None:
    before = sheet.height.copy()
    sheet.solid(line - _RADIUS, _COPPER, axis, _RISE, _RADIUS)
    is_new = (sheet.height != before) * sheet.inland()
    age = sheet.noise(0.14, name, 2) + 0.6 * sheet.noise(0.03, name, 3)
    sheet.shade(0.035 * age * is_new)
    sheet.roughness += 0.03 * age * is_new
    sheet.paint(0.7 * (age + 12 * (line - _RADIUS) - 0.7).clip(0, 1) * is_new, _PATINA)


def _sleeve(sheet: Sheet, line: Field, where: Field, thickness: float) -> None:
    radius = _RADIUS + thickness
    sheet.solid(np.where(where, line - radius, 1), _BRASS, _AXIS, 2 * radius, radius)


def _flange(sheet: Sheet, centre: Point, radius: float, height: float) -> None:
    sheet.solid(sheet.disc(centre, radius), _BRASS, height, 0.05, 0.02)
    for angle in np.arange(6) * np.pi / 3:
        bolt = (centre[0] + 0.8 * radius * np.cos(angle), centre[1] + 0.8 * radius * np.sin(angle))
        sheet.solid(sheet.disc(bolt, 0.03), _STEEL, height + 0.05, 0.05, 0.015)


def _gauge(sheet: Sheet) -> None:
    sheet.solid(sheet.disc(_MIDDLE, 0.27), _BRASS, 0.62, 0.12, 0.04)
    sheet.paint(sheet.disc(_MIDDLE, 0.215) < 0, _DIAL, 0.7)
    angle = np.arctan2(sheet.x - 0.5, 0.5 - sheet.y)
    ticks = (np.abs(sheet.disc(_MIDDLE, 0.17)) < 0.025) & (np.cos(14 * angle) > 0.75)
    sheet.paint(ticks & (np.abs(angle) < 2.4), Paint((0.1,) * 3, 0.15))
    needle = np.minimum(sheet.path(_MIDDLE, (0.6, 0.38)) - 0.011, sheet.disc(_MIDDLE, 0.03))
    sheet.paint(needle < 0, _RED)
