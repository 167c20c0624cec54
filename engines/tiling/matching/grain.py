"""Local orientation from the structure tensor, so that veins and wood grain meet their like."""

import numpy as np
from PIL import Image

from ...imaging.filters import box_blur
from ...maps import Flags

_WORKING_SIDE = 384
_WEIGHT = 1.6  # against the guide's own contrast
_MIN_TURN = 0.3  # spread of the direction below which the lines run one way, or none


def with_orientation(guide: Flags, patch: int) -> Flags:
    """Add two channels of direction to the guide, if the direction changes across the photo."""
    channels, height, width = guide.shape
    step = max(1, min(height, width) // _WORKING_SIDE)
    small = [np.asarray(Image.fromarray(plane).reduce(step)) for plane in guide[:3]]
    grey = np.asarray(np.mean(small, axis=0, dtype=np.float32))
    smooth = box_blur(grey, 1)
    down, across = np.gradient(smooth, axis=0), np.gradient(smooth, axis=1)
    radius = max(4, patch // step // 16)
    tensor = (across**2 - down**2, 2 * across * down, across**2 + down**2)
    straight, diagonal, energy = (box_blur(box_blur(part, radius), radius) for part in tensor)
    # The doubled angle as a vector, whose length is the coherence.
    direction = np.stack([straight, diagonal]) / (energy + 0.25 * energy.mean() + 1e-6)
    broad = np.stack([box_blur(plane, 2 * radius) for plane in direction])
    if np.sqrt(broad.var(axis=(1, 2)).sum()) < _MIN_TURN:
        return guide

    gain = min(127.0, _WEIGHT * float(grey.std()) * len(small) ** 0.5)
    grained = np.empty((channels + 2, height, width), np.uint8)
    grained[:channels] = guide
    for channel, plane in enumerate(direction, channels):
        coded = Image.fromarray((128 + gain * plane).astype(np.uint8))
        grained[channel] = coded.resize((width, height), Image.Resampling.BILINEAR)
    return grained
