"""The granite engine's three jobs: bake, preview, and match a photo."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..maps import Map, Result
from ..progress import Progress, part, silent
from .baking import bake
from .finishes import FINISHES
from .match import matched
from .settings import GraniteSettings

_PREVIEW = 200  # pixels a side
_PREVIEW_GRAINS = 36  # across it


def granite(
    maps: Mapping[str, Map], settings: GraniteSettings, progress: Progress = silent
) -> Result:
    """Bake every map of a stone. If `maps` holds a photo, the stone is matched to it first."""
    if maps:
        settings = matched(next(iter(maps.values())), settings, part(progress, 0, 0.4))
    made = bake(settings, part(progress, 0.4 * bool(maps), 1))
    return Result(made, [f"The height map spans {FINISHES[settings.finish].depth:g} mm"], settings)


def match(
    maps: Mapping[str, Map], settings: GraniteSettings, progress: Progress = silent
) -> Result:
    """No maps, only the settings that resemble the photo."""
    return Result({}, [], matched(next(iter(maps.values())), settings, progress))


def preview(
    maps: Mapping[str, Map], settings: GraniteSettings, progress: Progress = silent
) -> Result:
    """A corner of the slab, lit from the side to show its finish."""
    # The same proportions, so that it is the same stone.
    grain = sum(mineral.share * mineral.grain for mineral in settings.minerals()) / settings.scale
    span = max(_PREVIEW_GRAINS * grain, 16 * settings.cluster_size * (settings.veins > 0.3))
    window = min(1, span / (1000 * settings.size))
    made = bake(settings, progress, (_PREVIEW, _PREVIEW), window, most_samples=0)
    lean = made["normal"].pixels - 0.5
    light = 1 + 1.1 * (lean[..., 1:2] - lean[..., :1])
    lit = np.clip(made["basecolor"].pixels * light * made["ao"].pixels ** 0.45, 0, 1)
    return Result({"basecolor": replace(made["basecolor"], pixels=lit)})
