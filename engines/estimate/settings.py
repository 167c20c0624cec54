"""The settings of map estimation."""

from dataclasses import dataclass
from typing import Literal

from ..settings import Settings, setting

ESTIMATED = -1.0  # as a roughness
USUAL_ROUGHNESS = 0.7  # the rule's estimate
# Clockwise, an eighth of a turn apart.
SIDES = ("top", "top_right", "right", "bottom_right", "bottom", "bottom_left", "left", "top_left")


@dataclass(frozen=True, kw_only=True)
class ReliefSettings(Settings):
    """For any colour map, whether photographed, grown or drawn."""

    estimator: Literal["network", "rule"] = setting(
        "network",
        "Estimator",
        "How the relief is found",
        choices=(
            ("network", "Network", "A small network reads shading, joints and stones"),
            ("rule", "Darker Is Deeper", "The height follows the brightness"),
        ),
        absent="rule",
    )
    relief: float = setting(1.0, "Relief", "How steep the normal map is", low=0.0, high=10.0)
    detail: float = setting(
        0.5,
        "Detail",
        "Low follows broad shapes, high follows fine grain",
        low=0.0,
        high=1.0,
        unit="share",
    )
    invert: bool = setting(False, "Light Is Deep", "For pale mortar: take light as low, not dark")
    roughness: float = setting(
        ESTIMATED,
        "Roughness",
        "The mean roughness. Below 0 it is estimated",
        low=ESTIMATED,
        high=1.0,
        unit="share",
        absent=USUAL_ROUGHNESS,
    )
    variation: float = setting(
        0.3,
        "Variation",
        "How much rougher the hollows are than the tops. Below 0 they are smoother",
        low=-1.0,
        high=1.0,
    )
    occlusion: float = setting(
        0.5, "Occlusion", "How dark the hollows are", low=0.0, high=1.0, unit="share"
    )


@dataclass(frozen=True, kw_only=True)
class MapSettings(ReliefSettings):
    """For a photo. A set that has maps of its own keeps its colour, and is not made metal."""

    sun: str = setting(
        "auto",
        "Sun From",
        "The side of the photo that the light came from. A bump lit from one side looks like a "
        "dent lit from the other, so tell the network if it has them wrong",
        choices=(
            ("auto", "Auto", "Judge by the photo"),
            *(
                (side, side.replace("_", " ").title(), "Shadows point away from it")
                for side in SIDES
            ),
        ),
    )
    remove_shading: bool = setting(
        True,
        "Remove Shading",
        "Where the network finds the relief's own light and shade in the colour, take them out",
        absent=False,
    )
    metal: Literal["auto", "yes", "no"] = setting(
        "auto",
        "Metal",
        "Whether the surface gets a metallic map",
        choices=(
            ("auto", "Auto", "Only if the network is sure"),
            ("yes", "Yes", "It is bare metal, but for rust and paint"),
            ("no", "No", "It is no metal"),
        ),
        absent="no",
    )
