"""The settings of map estimation."""

from dataclasses import dataclass

from ..settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class MapSettings(Settings):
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
        0.7, "Roughness", "The mean roughness", low=0.0, high=1.0, unit="share"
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
