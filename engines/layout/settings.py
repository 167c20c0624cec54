"""The settings of a bake into a UV layout."""

from dataclasses import dataclass

from ..limits import MAX_SIDE
from ..settings import Settings, setting

ORDER = "order"  # the input that holds the meshes, and how their materials lie on them
MESH = "mesh"  # in its place, bare triangles, on which the other inputs are projected

# For the sides that face +X, +Y and +Z: the texture's right, and its up.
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
    density: int = setting(
        0,
        "Texels a Metre",
        "Choose the smallest power of two that has this many. 0 takes the Resolution",
        low=0,
        high=1_000_000,
    )
    atlas: bool = setting(
        False, "Shared Atlas", "Put all the objects in one set of maps, and not in one each"
    )
