"""What each place of a surface looks like: its colour, its contrast and its grain."""

from dataclasses import dataclass

import numpy as np

from ...imaging.morphology import Region, erode
from ...maps import Pixels, Shape
from .thumbnail import Thumbnail, block_means, local_mean, shrunk

_BANDS = (0.8, 2.0, 5.0)  # pixels of the thumbnail
_SMOOTH = 0.015  # a contrast below this is none
_CONTRAST = slice(3, 6)


@dataclass(frozen=True)
class Appearance:
    """Brightness, two hues, the contrast in three bands, and the coherence of the edges."""

    planes: Pixels
    seen: Region

    @property
    def shape(self) -> Shape:
        return self.seen.shape[0], self.seen.shape[1]

    @property
    def side(self) -> float:
        return float(np.sqrt(self.seen.sum()))

    def reduced(self, most: int) -> "Appearance":
        return Appearance(*block_means(self.planes, self.seen, most))

    def features(self, sigma: float = 0) -> Pixels:
        """Pooled over `sigma` pixels. Contrasts become logarithms, as the colours are."""
        features = local_mean(self.planes, self.seen, sigma) if sigma else self.planes.copy()
        features[..., _CONTRAST] = np.log(features[..., _CONTRAST].clip(0) + _SMOOTH)
        return features

    def hue_offsets(self) -> Pixels:
        """(height, width, 2): from the usual hue."""
        return self.planes[..., 1:3] - np.median(self.planes[self.seen, 1:3], axis=0)

    def has_uneven_grain(self) -> bool:
        """Much rougher in one part than in another, as no prepared texture is."""
        coarse = self.reduced(56)
        fine, middling, broad = (coarse.features(s)[..., 3:5] for s in (0.8, 2.5, 2.0))
        spread = local_mean(broad, coarse.seen, 5)[coarse.seen].std(axis=0).mean()
        noise = (fine - middling)[coarse.seen].std(axis=0).mean()
        return bool(spread > 0.18 and spread > 0.9 * (noise + 0.01))


def appearance(small: Thumbnail, most: int) -> Appearance:
    colours = small.opponents()
    levels = [colours[..., :1]] + [local_mean(colours[..., :1], small.seen, s) for s in _BANDS]
    bands = [np.abs(levels[n] - levels[n + 1]) for n in range(len(_BANDS))]
    planes, seen = block_means(np.concatenate([colours, *bands], -1), small.seen, most)
    # The structure tensor tells joints, which run one way, from studs and pebbles.
    down, across = np.gradient(levels[1][..., 0] + levels[2][..., 0]) * erode(small.seen, 2) / 2
    tensor = np.dstack([across**2 - down**2, 2 * across * down, across**2 + down**2])
    tensor = local_mean(shrunk(tensor, (len(seen), seen.shape[1])), seen, most / 42)
    coherence = np.hypot(tensor[..., 0], tensor[..., 1]) / (tensor[..., 2].clip(0) + 2e-5)
    return Appearance(np.dstack([planes, coherence]), seen)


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
