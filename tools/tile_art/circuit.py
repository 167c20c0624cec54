"""A green circuit board. An edge has no track, one, or a pair."""

from collections.abc import Callable

import numpy as np

from texloom.engines.wfc.tileset import TileSet

from .sheet import Paint, Piece, Point, Sheet, tile_set_of

_BOARD, _TRACK = Paint((0.03, 0.27, 0.14), 0.38), Paint((0.13, 0.5, 0.24), 0.28)
_GOLD, _TIN = Paint((0.93, 0.77, 0.4), 0.28, 1), Paint((0.8, 0.81, 0.82), 0.3, 1)
_PLASTIC, _INK = Paint((0.1, 0.1, 0.11), 0.6), Paint((0.86, 0.88, 0.84), 0.7)
_CERAMIC, _HOLE = Paint((0.66, 0.52, 0.34), 0.5), Paint((0.02, 0.02, 0.02), 0.9)

_LEVEL, _PAIR = 0.2, (0.3, 0.7)


def tile_set() -> TileSet:
    def piece(
        name: str, edges: str, weight: float, turns: int, *steps: Callable[[Sheet], None]
    ) -> Piece:
        sheet = Sheet(_BOARD, _LEVEL, *((2, 2) if name == "processor" else (1, 1)))
        for step in steps:
            step(sheet)
        sheet.shade(0.015 * sheet.noise(0.04, name))
        return Piece(name, sheet, edges, weight, turns)

    one = _track((0.5, -1), (0.5, 2))
    two = [_track((x, -1), (x, 2)) for x in _PAIR]
    corner = _track((0.5, -1), (0.5, 0.22), (0.22, 0.5), (-1, 0.5))
    corners = [_track((r, -1), (r, 0.45 * r), (0.45 * r, r), (-1, r)) for r in _PAIR]
    fork = [_track((x, -1), (x, 0.3), (0.5, 0.5), (0.5, 2)) for x in _PAIR]
    stubs = [_track((x, -1), (x, y)) for x, y in zip(_PAIR, (0.35, 0.62), strict=True)]
    pieces = [
        piece("board", "....", 1.0, 1),
        piece("test point", "....", 0.25, 1, _via((0.5, 0.5), 0.2)),
        piece("track", "1.1.", 2.2, 2, one),
        piece("resistor", "1.1.", 0.9, 2, one, _part(0.5, _PLASTIC)),
        piece("capacitor", "1.1.", 0.7, 2, one, _part(0.5, _CERAMIC)),
        piece("can", "1.1.", 0.3, 2, one, _can),
        piece("corner", "11..", 3.2, 4, corner),
        piece("junction", "111.", 0.5, 4, one, _track((-1, 0.5), (0.5, 0.5)), _via((0.5, 0.5))),
        piece("jumper", "1111", 0.4, 2, one, _track((-1, 0.5), (2, 0.5)), _part(0.5, _PLASTIC)),
        piece("via", "1...", 1.2, 4, _track((0.5, -1), (0.5, 0.5)), _via((0.5, 0.5))),
        piece("pair", "2.2.", 3.0, 2, *two),
        piece("resistors", "2.2.", 0.5, 2, *two, *(_part(x, _PLASTIC) for x in _PAIR)),
        piece("pair corner", "22..", 3.0, 4, *corners),
        piece("vias", "2...", 0.8, 4, *stubs, _via((0.3, 0.35)), _via((0.7, 0.62))),
        piece("fork", "2.1.", 0.5, 4, *fork),
        piece("bridge", "2121", 0.5, 2, *two, _track((-1, 0.5), (2, 0.5)), _chip((0.3, 0.2))),
        piece("chip", "2.2.", 0.7, 2, *two, _chip((0.36, 0.22))),
        piece("processor", "2222", 3.0, 1, _processor),
    ]
    return tile_set_of("Circuit", pieces, relief=0.16, occlusion=2.5)


def _track(*points: Point) -> Callable[[Sheet], None]:
    return lambda sheet: sheet.solid(sheet.path(*points) - 0.05, _TRACK, _LEVEL, 0.06, 0.025)


def _via(centre: Point, radius: float = 0.125) -> Callable[[Sheet], None]:
    def draw(sheet: Sheet) -> None:
        sheet.solid(sheet.disc(centre, radius), _GOLD, _LEVEL + 0.03, 0.06, 0.025)
        sheet.paint(sheet.disc(centre, 0.42 * radius) < 0, _HOLE, 0.02)

    return draw


def _part(x: float, body: Paint) -> Callable[[Sheet], None]:
    def draw(sheet: Sheet) -> None:
        sheet.paint(np.abs(sheet.box((x, 0.5), (0.165, 0.36), 0.03)) < 0.009, _INK)
        for y in (0.28, 0.72):
            sheet.solid(sheet.box((x, y), (0.12, 0.085), 0.03), _TIN, _LEVEL + 0.06, 0.25, 0.1)
        sheet.solid(sheet.box((x, 0.5), (0.1, 0.23), 0.015), _TIN, 0.5, 0.1, 0.02)
        sheet.solid(sheet.box((x, 0.5), (0.1, 0.155)), body, 0.56, 0.06, 0.02)

    return draw


def _can(sheet: Sheet) -> None:
    sheet.solid(sheet.box((0.5, 0.5), (0.33, 0.33), 0.08), _PLASTIC, 0.35, 0.08, 0.02)
    sheet.solid(sheet.disc((0.5, 0.5), 0.3), _TIN, 0.75, 0.22, 0.05)
    cross = np.minimum(sheet.path((0.35, 0.5), (0.65, 0.5)), sheet.path((0.5, 0.35), (0.5, 0.65)))
    sheet.height -= 0.06 * (1 - cross / 0.018).clip(0)
    sheet.paint(
        (sheet.disc((0.5, 0.5), 0.27) < 0) & (sheet.y < 0.32), Paint((0.1, 0.15, 0.45), 0.4)
    )


def _chip(half: Point) -> Callable[[Sheet], None]:
    def draw(sheet: Sheet) -> None:
        for x in np.linspace(0.3, 0.7, 4):
            sheet.solid(sheet.box((x, 0.5), (0.036, half[1] + 0.14), 0.02), _TIN, 0.3, 0.15, 0.035)
        _package(sheet, (0.5, 0.5), half)

    return draw


def _processor(sheet: Sheet) -> None:
    for at, pin in zip((0.3, 0.7, 1.3, 1.7), (0.55, 0.7, 1.3, 1.45), strict=True):
        points = [(at, -1), (at, 0.04), (pin, 0.05 + abs(pin - at)), (pin, 1)]
        for line in (points, [(x, 2 - y) for x, y in points]):
            _track(*line)(sheet)
            _track(*((y, x) for x, y in line))(sheet)
    for pin in np.linspace(0.55, 1.45, 7):
        sheet.solid(sheet.box((pin, 1), (0.036, 0.72), 0.02), _TIN, 0.3, 0.15, 0.035)
        sheet.solid(sheet.box((1, pin), (0.72, 0.036), 0.02), _TIN, 0.3, 0.15, 0.035)
    _package(sheet, (1, 1), (0.56, 0.56))


def _package(sheet: Sheet, centre: Point, half: Point) -> None:
    sheet.solid(sheet.box(centre, half, 0.03), _PLASTIC, 0.55, 0.2, 0.03)
    dimple = (centre[0] - half[0] + 0.09, centre[1] - half[1] + 0.09)
    sheet.paint(sheet.disc(dimple, 0.032) < 0, Paint((0.16, 0.16, 0.17), 0.3), 0.7)
    lettering = (sheet.noise(0.03, "lettering") > -0.3) & (np.cos(sheet.x * 110) > -0.5)
    for row, length in ((-0.03, 0.55), (0.07, 0.4)):
        line = sheet.box((centre[0], centre[1] + row), (length * half[0], 0.025)) < 0
        sheet.paint(0.45 * (line & lettering), _INK)
