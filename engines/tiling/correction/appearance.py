"""What each place of a surface looks like: its colour, and its contrast at three scales."""

import numpy as np

from ...imaging.morphology import Region
from ...maps import Pixels
from .thumbnail import Thumbnail, fitting, local_mean, shrunk

_BANDS = (0.8, 2.0, 5.0)  # pixels of the thumbnail
_SMOOTH = 0.015  # a contrast below this is none


class Appearance:
    """Brightness, two hues and three contrasts, all as logarithms, so that light only adds."""

    def __init__(self, small: Thumbnail, most: int) -> None:
        colours = small.opponents()
        levels = [colours[..., :1]] + [local_mean(colours[..., :1], small.seen, s) for s in _BANDS]
        bands = [np.abs(levels[n] - levels[n + 1]) for n in range(len(_BANDS))]
        weight = small.seen[..., None].astype(np.float32)
        planes = np.concatenate([colours, *bands, np.ones_like(weight)], -1) * weight
        sums = shrunk(planes, fitting(small.shape, most))
        self.seen: Region = sums[..., -1] > 0.7
        self.side = float(np.sqrt(self.seen.sum()))
        self._planes = sums[..., :-1] / sums[..., -1:].clip(1e-6)

    def pooled(self, sigma: float, within: Region | None = None) -> Pixels:
        """(height, width, 6), over about `sigma` pixels."""
        features = local_mean(self._planes, self.seen if within is None else within, sigma)
        features[..., 3:] = np.log(features[..., 3:].clip(0) + _SMOOTH)
        return features


def pair_differences(features: Pixels, seen: Region, lag: int, axis: int) -> Pixels:
    """(pairs, features): between all seen places that are `lag` apart along an axis."""
    values, known = np.moveaxis(features, axis, 0), np.moveaxis(seen, axis, 0)
    return (values[lag:] - values[:-lag])[known[lag:] & known[:-lag]]


def detrended(features: Pixels, seen: Region, lag: int) -> Pixels:
    """Less the ramps of light and blur. A median slope is not misled by a step to other paving."""
    for axis, place in enumerate(np.indices(seen.shape, np.float32)):
        if len(steps := pair_differences(features, seen, lag, axis)):
            features = features - place[..., None] * np.median(steps[::3], axis=0) / lag
    return features


def centrality(seen: Region) -> Pixels:
    """1 in the middle of what is seen, and about a fifth at its edges."""
    offsets = [
        (p - p[seen].mean()) / (p[seen].std() + 1) for p in np.indices(seen.shape, np.float32)
    ]
    return np.asarray(np.exp(-0.5 * (offsets[0] ** 2 + offsets[1] ** 2)) * seen, np.float32)
