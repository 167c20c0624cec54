"""The oldest way to make a photo tile: reflect it at its edges."""

import numpy as np

from ..maps import Map, Shape


def mirror(source: Map, shape: Shape, wraps: tuple[bool, bool]) -> Map:
    """Fill `shape` with reflections. Where it wraps, the photo is trimmed to fit whole pairs."""
    indices, flips = [], []
    for have, want, wrap in zip(source.shape, shape, wraps, strict=True):
        pairs = -(-want // (2 * have))
        span = want / (2 * pairs) if wrap else have
        phase = (np.arange(want) + 0.5) % (2 * span)
        flips.append(phase > span)
        folded = np.where(flips[-1], 2 * span - phase, phase)
        indices.append(np.minimum(folded.astype(np.intp), have - 1))
    pixels = source.pixels[np.ix_(*indices)]
    if source.role == "normal":
        pixels[:, flips[1], 0] = 1 - pixels[:, flips[1], 0]
        pixels[flips[0], :, 1] = 1 - pixels[flips[0], :, 1]
    return source.with_pixels(pixels)
