"""Broad blotches of tone and hue: soft shadows, colour casts, damp and wear. A high-pass filter
that spares single stones, and is not misled by a second material such as grass in the joints."""

import numpy as np

from ...maps import Pixels
from .thumbnail import Thumbnail, local_mean

SIDE = 96  # of the thumbnail
_GAMMA = 2.2  # tones are averaged as the eye does it from afar, so deep gaps count for little


def blotches(small: Thumbnail) -> Pixels:
    """The logarithm of each place's broad colour over the whole photo's."""
    sigma = small.side / 14
    tones = np.exp(small.logs / _GAMMA)
    field = np.ones_like(tones)
    for _ in range(3):  # one blur leaves some of each blotch, most of all at the edges
        evened = tones / field
        weight = _main_material(Thumbnail(np.log(evened) * _GAMMA, small.seen))
        level = np.average(evened, (0, 1), np.broadcast_to(weight[..., None], evened.shape))
        field *= local_mean(evened, weight, sigma) / level
    return np.log(field) * _GAMMA


def _main_material(small: Thumbnail) -> Pixels:
    """Weights that fall off for a hue far from the usual one."""
    hues = small.opponents()[..., 1:]
    distance = np.linalg.norm(hues - np.median(hues[small.seen], axis=0), axis=2)
    scale = 4 * np.percentile(distance[small.seen], 35) + 0.15
    return small.seen / (1 + (distance / np.float32(scale)) ** 4)
