"""A UV layout for baking, made from the shape alone."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...errors import TexloomError
from ..surface import Surface
from .charts import grow
from .flattening import flatten
from .islands import Islands, moved
from .packing import Packing, likely_scale, pack
from .topology import joined

_USUAL_COVERAGE = 0.6
# Shares of the texels that the islands would have with no gap. A gap that leaves less than the
# first is narrowed until it leaves the second.
_TOO_LITTLE, _FAIR = 0.4, 0.5
_NARROWEST = 2  # texels: closer islands would share some


def unwrap(
    surfaces: Sequence[Surface], side: int, gap: int, notes: list[str]
) -> list[NDArray[np.float32]]:
    """A UV map (corners, 2) for each surface, all in one square and at one texel density.

    At `side` texels, islands are `gap` apart and half that from the border. Corners that are in no
    triangle get (0, 0), as do islands with no area.
    """
    counts = [len(surface.vertices) for surface in surfaces]
    mesh = joined(surfaces) if surfaces else None
    if mesh is None or not mesh.areas.any():
        return [np.zeros((count, 2), np.float32) for count in counts]
    texel = float(np.sqrt(mesh.areas.sum() / _USUAL_COVERAGE)) / side
    charts = grow(mesh, gap * texel)
    islands = flatten(mesh, charts, texel, gap * texel, side * texel)
    packing = _packed(islands, side, gap, notes)
    uvs = moved(mesh, islands.labels, islands.uvs, packing.turns, packing.shifts)
    return np.split(uvs.clip(0, 1).astype(np.float32), np.cumsum(counts)[:-1])


def _packed(islands: Islands, side: int, gap: int, notes: list[str]) -> Packing:
    """With the widest gap, up to the one asked for, that leaves the islands a fair share."""
    count, narrowest = np.count_nonzero(islands.areas), min(gap, _NARROWEST)
    whole = likely_scale(islands, side, 0)
    for width in range(gap, narrowest - 1, -1):
        kept = (likely_scale(islands, side, width) / whole) ** 2
        if width > narrowest and kept < (_FAIR if width < gap else _TOO_LITTLE):
            continue
        if packing := pack(islands, side, width):
            if width < gap:
                notes.append(
                    f"The new UV map's {count:,} islands are {width} pixels apart instead of {gap},"
                    " so seams may show from afar. A higher resolution helps"
                )
            return packing
    raise TexloomError(
        f"The {count:,} UV islands do not fit in {side} × {side} pixels."
        " Choose a higher resolution, or bake fewer objects together"
    )
