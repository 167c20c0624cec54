"""The guide: the 8-bit picture on which patches are matched and cut, whatever the maps' depth."""

from collections.abc import Sequence

import numpy as np

from ..compute.jit import parallel_rows
from ..maps import Flags, Map, Pixels

_MAX_CHANNELS = 6
# What shows a misplaced patch most comes first. The number is the map's weight.
_ROLES = {"basecolor": 1.0, "height": 0.7, "normal": 0.7, "alpha": 0.7, "roughness": 0.4}
BESIDE = 4  # steps on each side that the one across the wrap is held against


def make_guide(maps: Sequence[Map]) -> Flags:
    """The telling channels of maps of one size, as (channels, height, width) at full contrast."""
    order = list(_ROLES)
    ranked = sorted(maps, key=lambda m: order.index(m.role) if m.role in order else len(order))
    # A map of unknown meaning is carried along, and has a say only if there is no other.
    ranked = [source for source in ranked if source.role != "other"] or ranked
    # Each channel costs time, so one map of the surface's shape is enough beside the colour.
    if len(ranked) > 2:
        ranked = ranked[:2] + [source for source in ranked[2:] if source.role == "alpha"]
    parts: list[tuple[Pixels, bool, float]] = []
    for source in ranked:
        values = source.values[..., :2] if source.role == "normal" else source.values
        weight = _ROLES.get(source.role, 0.4) if parts else 1.0
        parts.append((values, source.is_float and not source.is_data, weight))
        if source.has_alpha:
            parts.append((source.pixels[..., -1:], False, _ROLES["alpha"]))

    recipes, channels = [], 0
    for values, linear, weight in parts:
        sample = _perceived(_sparse(values), linear)
        low, high = (float(end) for end in np.percentile(sample, (0.02, 99.98)))
        if high == low:
            low, high = map(float, _perceived(np.array([values.min(), values.max()]), linear))
        if high > low and channels + values.shape[2] <= _MAX_CHANNELS:
            recipes.append((values, linear, low, 255 * weight / (high - low), channels))
            channels += values.shape[2]

    guide = np.zeros((max(channels, 1), *maps[0].shape), np.uint8)

    def fill(rows: slice) -> None:
        for values, linear, low, gain, first in recipes:
            scaled = _perceived(values[rows], linear) * np.float32(gain)
            scaled += np.float32(0.5 - low * gain)
            scaled.clip(0, 255, out=scaled)
            guide[first : first + values.shape[2], rows] = scaled.transpose(2, 0, 1)

    parallel_rows(fill, *maps[0].shape)
    return guide


def feature_size(guide: Flags) -> float:
    """A typical feature's width in pixels: twice the lag at which the variogram levels off."""
    step = max(1, min(guide.shape[1:]) // 256)
    grey = guide[:, ::step, ::step].mean(axis=0, dtype=np.float32)
    lags = np.unique(np.geomspace(1, max(2, min(grey.shape) // 6), 16).round().astype(int))
    sizes = []
    for plane in (grey, grey.T):
        change = np.array([np.square(plane[lag:] - plane[:-lag]).mean() for lag in lags])
        sizes.append(lags[np.argmax(change >= 0.8 * change.max())])
    return float(2 * step * np.sqrt(sizes[0] * sizes[1]))


def _sparse(values: Pixels) -> Pixels:
    # Odd steps, so that a pattern of a power-of-two period is not sampled in one phase.
    return values[:: values.shape[0] // 160 | 1, :: values.shape[1] // 160 | 1]


def _perceived(values: Pixels, linear: bool) -> Pixels:
    """Linear light, compressed so that highlights do not decide every match."""
    return np.log1p(4 * np.sqrt(np.maximum(values, 0))) if linear else values


def steps_at_wrap(guide: Flags, axis: int) -> float:
    """The step across the wrap, over the steps beside it."""
    near = np.take(guide, range(-BESIDE, BESIDE), axis=axis + 1).astype(np.float32)
    steps = np.abs(np.diff(np.moveaxis(near, axis + 1, 0), axis=0)).mean(axis=(1, 2))
    return float(steps[BESIDE - 1] / (np.delete(steps, BESIDE - 1).mean() + 1e-6))
