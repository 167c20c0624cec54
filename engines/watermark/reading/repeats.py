"""Noticing a mark without its password, by the repeat in just its bands of waves."""

import numpy as np

from ...maps import Reals
from .. import folding, periods
from ..carriers import HIGHEST, SPLIT, TILE

_CYCLES = np.hypot(*np.meshgrid(np.arange(1, TILE // 2), np.arange(1 - TILE // 2, TILE // 2)))


def seems_marked(scales: folding.Scales) -> bool:
    """Only in a texture that still has its size. A very busy one hides the repeat."""
    counts = periods.counts_for(scales.shape)
    if min(counts) < 2:
        return False
    detail = scales.whitened(periods.period_of(scales.shape, counts))
    power = np.abs(np.fft.rfft2(detail)) ** 2 + 1e-30
    down = np.arange(1 - TILE // 2, TILE // 2)[:, None] * counts[0]
    across = np.arange(1, TILE // 2) * counts[1]
    # Each wave that repeats with the tile, against its neighbours that do not.
    beside = sum(np.log(power[down + a, across + b]) for a in (-1, 1) for b in (-1, 1)) / 4
    excess = np.log(power[down, across]) - beside
    # A mark is loudest at the top of each band, and a texture's own repeat has no such steps.
    steps = (
        (_mean(excess, SPLIT - 8, SPLIT), _mean(excess, SPLIT + 1, SPLIT + 8), 0.35),
        (_mean(excess, HIGHEST - 12, HIGHEST), _mean(excess, HIGHEST + 1, HIGHEST + 10), 0.17),
    )
    return any(below > 1.4 * max(above, 0) + least for below, above, least in steps)


def _mean(values: Reals, low: float, high: float) -> float:
    return float(values[(low <= _CYCLES) & (high > _CYCLES)].mean())
