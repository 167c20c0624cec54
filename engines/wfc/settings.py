"""The settings of making, reading and building. The message is none: settings get stored."""

from dataclasses import dataclass
from typing import Literal

from ..settings import Settings, corners_setting, seed_setting, setting

MAX_CELLS = 2048  # a side

# The engines' inputs and results that are bytes: a tile set's file, or its path; and a message.
TILES, SOURCE, PAYLOAD = "tiles", "source", "payload"


def _subset() -> str:
    return setting("", "Subset", "Use only this named part of the tile set")


def _cells(label: str) -> int:
    text = f"{label} of tiles. 0 takes as many as the message needs"
    return setting(0, label, text, low=0, high=MAX_CELLS)


@dataclass(frozen=True, kw_only=True)
class WfcSettings(Settings):
    columns: int = _cells("Columns")
    rows: int = _cells("Rows")
    subset: str = _subset()
    seed: int = seed_setting()
    correction: bool = setting(
        True,
        "Error Correction",
        "Let the message survive damage and shifts. Without it, far more fits, in a perfect copy",
    )
    zoom: int = setting(1, "Enlarge", "Repeat each pixel, to keep pixel art crisp", low=1, high=64)


@dataclass(frozen=True, kw_only=True)
class WfcReadSettings(Settings):
    subset: str = _subset()
    corners: tuple[float, ...] = corners_setting()


@dataclass(frozen=True, kw_only=True)
class BuildSettings(Settings):
    kind: Literal["photo", "atlas", "example"] = setting(
        "photo",
        "From",
        "What the image shows",
        choices=(
            ("photo", "Photo", "Any natural surface: tiles are cut from it so that no grid shows"),
            ("atlas", "Atlas", "Painted tiles in a grid. Those whose edges match may touch"),
            ("example", "Example", "A layout of tiles. What touches in it may touch"),
        ),
    )
    tile_size: int = setting(
        0, "Tile Size", "The side of a tile. 0 guesses it", low=0, high=1024, unit="pixels"
    )
    turns: bool = setting(
        False, "Turn and Mirror", "Also use each painted tile turned and mirrored"
    )
    tolerance: float = setting(
        0.08, "Tolerance", "How much two painted edges may differ", low=0, high=1, unit="share"
    )
    seed: int = seed_setting()
