"""Telling the main surface from others of some size, by splitting the photo in two, in turn."""

from dataclasses import dataclass

import numpy as np

from ...imaging.morphology import Region, areas, dilate, label, rim
from ...maps import Pixels
from ..correction.appearance import Appearance, centrality
from ..correction.thumbnail import local_mean, soft

# The least difference in each feature that could mean another surface.
_FLOOR = np.array([0.2, 0.05, 0.03, 0.07, 0.08, 0.12, 0.04], np.float32)
_LEAST = 0.06  # of the photo, on each side of a split
_OUTWEIGHS = 1.8  # so much more of the photo makes a side the main one, however mottled


@dataclass(frozen=True)
class Split:
    minor: Region  # the smaller or less central side
    separation: float  # Mahalanobis distance between the sides
    sharpness: float  # the share of it that is reached right at the border
    border: float  # its length, in sides of the photo

    @property
    def evidence(self) -> float:
        """Any surface can be split along a winding border, or across a slow change."""
        return self.separation * min(1, self.sharpness / 0.55) - 0.6 * self.border


def other_surfaces(looks: Appearance, density: Pixels, bar: float) -> Region:
    found = np.zeros_like(looks.seen)
    for _ in range(3):
        rest = looks.seen & ~dilate(found, 1)
        split = best_split(Appearance(looks.planes, rest), density)
        if split is None or split.evidence < bar:
            break
        major = rest & ~split.minor
        if major.sum() < 0.2 * looks.seen.sum() or _is_only_far(split.minor, major, looks, density):
            break
        found |= looks.seen & ~rest & dilate(split.minor, 2) | split.minor
        bar += 0.6  # a smaller part splits more easily by chance
    return found


def _is_only_far(minor: Region, major: Region, looks: Appearance, density: Pixels) -> bool:
    """The far part of a top view has less fine grain, but the same colour and coarse grain."""
    near, far = (np.median(looks.features()[side], axis=0) for side in (major, minor))
    is_far = np.percentile(density[minor], 85) < np.percentile(density[major], 15)
    return bool(is_far and np.all((np.abs(near - far) / _FLOOR)[[0, 1, 2, 5]] < (1, 1, 1, 2)))


def best_split(looks: Appearance, density: Pixels) -> Split | None:
    features = looks.features()
    pooled = local_mean(features, looks.seen, looks.side / 26)
    weight = np.sqrt(centrality(looks.seen)) * density
    splits = [_refined(start, looks, features, pooled, weight) for start in _starts(looks, pooled)]
    return max(filter(None, splits), key=lambda split: split.evidence, default=None)


def _starts(looks: Appearance, pooled: Pixels) -> list[Region]:
    """Halves along the principal components of the broad features, and of the photo."""
    broad = local_mean(pooled, looks.seen, looks.side / 13)
    scaled = (broad - broad[looks.seen].mean(axis=0)) / np.hypot(
        _FLOOR, (pooled - broad)[looks.seen].std(axis=0)
    )
    axes = np.linalg.eigh(_covariance(scaled[looks.seen]))[1]
    starts = [np.einsum("yxa,a->yx", scaled, axes[:, n]) > 0 for n in (-1, -2)]
    return starts + [place > place[looks.seen].mean() for place in np.indices(looks.seen.shape)]


def _refined(
    region: Region, looks: Appearance, features: Pixels, pooled: Pixels, weight: Pixels
) -> Split | None:
    """Fisher's discriminant between the sides, and a vote among neighbours, in turn."""
    seen, side = looks.seen, looks.side
    for _ in range(5):
        one, other = pooled[seen & region], pooled[seen & ~region]
        if min(len(one), len(other)) < _LEAST * side**2:
            return None
        gap, middle = (
            one.mean(axis=0) - other.mean(axis=0),
            (one.mean(axis=0) + other.mean(axis=0)) / 2,
        )
        scatter = (_covariance(one) + _covariance(other)) / 2 + np.diag(_FLOOR**2)
        weights = np.linalg.solve(scatter, gap)
        separation = float(np.sqrt(max(weights @ gap, 1e-12)))
        weights /= separation**2
        votes = np.einsum("yxa,a->yx", pooled - middle, weights).clip(-0.5, 0.5)
        region = soft(votes * seen, side / 24) > 0
    minor = _minor(region, seen, pooled, weight)
    major = seen & ~minor
    score = np.einsum("yxa,a->yx", features, weights)
    banks = [score[a & dilate(b, 4) & ~dilate(b, 1)] for a, b in ((minor, major), (major, minor))]
    if not (len(banks[0]) and len(banks[1])):
        return None
    sharpness = abs(float(banks[0].mean() - banks[1].mean()))
    return Split(minor, separation, sharpness, float((major & dilate(minor, 1)).sum() / side))


def _minor(region: Region, seen: Region, pooled: Pixels, weight: Pixels) -> Region:
    """The side whose best piece is smaller, less central and less even, where it meets the edge."""
    sides = [label(seen & region), label(seen & ~region)]
    if not all(side.any() for side in sides):
        return np.zeros_like(seen)
    first, second = (np.bincount(side.ravel(), weight.ravel())[1:].max() for side in sides)
    mottling = _mottling(pooled[sides[0] > 0, :3]) / _mottling(pooled[sides[1] > 0, :3])
    pieces = sides[int(first > second * np.clip(mottling, 1 / _OUTWEIGHS, _OUTWEIGHS))]
    return np.asarray(areas(pieces, rim(seen)) > 0)[pieces]


def _mottling(colours: Pixels) -> float:
    """1 for one colour throughout. By quartiles, since a side may still hold a corner of verge."""
    low, high = np.percentile(colours, (25, 75), axis=0)
    return float(1 + np.square((high - low) / 1.35 / _FLOOR[:3]).mean())


def _covariance(samples: Pixels) -> Pixels:
    offsets = samples - samples.mean(axis=0)
    return np.asarray(np.einsum("pa,pb->ab", offsets, offsets) / len(samples), float)
