"""Noticing a mark without its password, by the repeat in just its band of waves."""

import numpy as np

from ..maps import Pixels
from . import folding, periods
from .carriers import HIGHEST, SPLIT, TILE, Reals

_CYCLES = np.hypot(*np.meshgrid(np.arange(1, TILE // 2), np.arange(1 - TILE // 2, TILE // 2)))


def seems_marked(plane: Pixels) -> bool:
    """Only in a texture that still has its size, and more than one tile each way."""
    counts = periods.counts_for((plane.shape[0], plane.shape[1]))
    if min(counts) < 2:
        return False
    scaled = folding.at_tile_scale(plane, periods.period_of(plane.shape, counts))
    power = np.abs(np.fft.rfft2(folding.evened(scaled))) ** 2 + 1e-30
    down = np.arange(1 - TILE // 2, TILE // 2)[:, None] * counts[0]
    across = np.arange(1, TILE // 2) * counts[1]
    # Each wave that repeats with the tile, against its neighbours that do not.
    beside = sum(np.log(power[down + a, across + b]) for a in (-1, 1) for b in (-1, 1)) / 4
    excess = np.log(power[down, across]) - beside
    inside, outside = _mean(excess, SPLIT + 12, HIGHEST), _mean(excess, HIGHEST + 2, 80)
    return inside > 0.13 and inside > 2 * outside + 0.05


def _mean(values: Reals, low: float, high: float) -> float:
    return float(values[(low <= _CYCLES) & (high > _CYCLES)].mean())
