"""Direction. A rule that takes its slopes along turned axes grows a turned pattern."""

import numpy as np

from .rule import Weights


def turns(angles: Weights) -> Weights:
    """The cosine and the sine of each angle, in radians anticlockwise."""
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1).astype(np.float32)


def turned(filters: Weights, angle: float) -> Weights:
    """For one angle everywhere, the filters themselves turn. Rows run down."""
    own, across, down, laplacian = filters
    cos, sin = np.cos(angle), np.sin(angle)
    return np.stack([own, cos * across - sin * down, sin * across + cos * down, laplacian])
