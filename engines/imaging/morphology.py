"""Morphology and connected components, for masks of a few hundred pixels a side."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Region = NDArray[np.bool_]
Labels = NDArray[np.intp]
Image = TypeVar("Image", bound=NDArray[Any])


def dilate(region: Image, radius: int) -> Image:
    """By an octagon: crosses and squares in turn. Of numbers, it takes the greatest."""
    for step in range(radius):
        grown = region.copy()
        np.maximum(grown[1:], region[:-1], out=grown[1:])
        np.maximum(grown[:-1], region[1:], out=grown[:-1])
        source = grown.copy() if step % 2 else region
        np.maximum(grown[:, 1:], source[:, :-1], out=grown[:, 1:])
        np.maximum(grown[:, :-1], source[:, 1:], out=grown[:, :-1])
        region = grown
    return region


def erode(region: Region, radius: int) -> Region:
    """The picture's edge wears nothing away."""
    return ~dilate(~region, radius)


def opening(region: Region, radius: int) -> Region:
    return dilate(erode(region, radius), radius)


def closing(region: Region, radius: int) -> Region:
    return erode(dilate(region, radius), radius)


def label(region: Region) -> Labels:
    """Number the 4-connected components from 1, with 0 outside. Union-find on each row's runs."""
    starts = region.copy()
    starts[:, 1:] &= ~region[:, :-1]
    runs = starts.cumsum().reshape(region.shape) * region
    meet = region[1:] & region[:-1] & (starts[1:] | starts[:-1])
    upper, lower = runs[:-1][meet], runs[1:][meet]
    roots = np.arange(runs.max() + 1)
    while (upper != lower).any():
        np.minimum.at(roots, np.maximum(upper, lower), np.minimum(upper, lower))
        while (roots != roots[roots]).any():
            roots = roots[roots]
        upper, lower = roots[upper], roots[lower]
    return np.asarray(np.unique(roots, return_inverse=True)[1][runs], np.intp)


def areas(labels: Labels, within: Region | None = None) -> Labels:
    """Each component's count of pixels, by its number; 0 for the outside."""
    counts = np.bincount(
        (labels if within is None else labels * within).ravel(), None, labels.max() + 1
    )
    counts[0] = 0
    return counts


def connected_to(region: Region, seeds: Region) -> Region:
    """The components that hold a seed, as in hysteresis thresholding."""
    labels = label(region)
    return np.asarray(areas(labels, seeds) > 0)[labels]


def without_small(region: Region, least: float) -> Region:
    labels = label(region)
    return np.asarray(areas(labels) >= max(least, 1))[labels]


def rim(region: Region, width: int = 1) -> Region:
    """The pixels within `width` of the region's outline, or of the picture's edge."""
    return region & ~erode(np.pad(region, 1), width)[1:-1, 1:-1]
