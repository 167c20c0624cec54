"""The settings of a bake into a UV layout."""

from dataclasses import dataclass

from ..limits import MAX_SIDE
from ..settings import Settings, setting

MESH = "mesh"  # the role of the input that holds the triangles

# For the box's sides that face X, Y and Z: the texture's right (on the positive side), and its up.
RIGHT = ((0, 1, 0), (-1, 0, 0), (1, 0, 0))
UP = ((0, 0, 1), (0, 0, 1), (0, 1, 0))


@dataclass(frozen=True, kw_only=True)
class LayoutSettings(Settings):
    resolution: int = setting(
        2048, "Resolution", "Side of the baked maps", low=16, high=MAX_SIDE, unit="pixels"
    )
    margin: int = setting(
        16,
        "Margin",
        "How far the islands are continued past their edges",
        low=0,
        high=256,
        unit="pixels",
    )
