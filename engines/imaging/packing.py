"""Channel packing for game engines. This needs numpy alone, so Blender's process can use it."""

import numpy as np

from ..maps import Map, Pixels


def channels_of(source: Map, channels: str) -> Map:
    """One of "R", "G", "B" and "A", or "RGB", as a shader would read them. "" is the whole."""
    if not channels:
        return source
    if channels == "A":
        picked = source.pixels[..., -1:] if source.has_alpha else np.ones((*source.shape, 1))
    elif channels == "RGB" or source.values.shape[2] == 1:
        picked = source.values
    else:
        picked = source.pixels[..., ["RGB".index(channels)]]
    return source.with_pixels(np.ascontiguousarray(picked, np.float32))


def flip_green(pixels: Pixels) -> Pixels:
    """From an OpenGL normal map to a DirectX one, or back."""
    flipped = pixels.copy()
    flipped[..., 1] = 1 - flipped[..., 1]
    return flipped
