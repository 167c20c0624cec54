"""Inputs that several test files use."""

import numpy as np
import photos
import pytest

from texloom.engines.encode import encode, suffix
from texloom.engines.maps import Map


def photo(name):
    if not photos.path_of(name).exists():
        pytest.skip("the reference photos are not beside the checkout")
    return photos.load(name)


def stones(channels=3, height=96, width=128):
    """A crop of gravel, differently toned in each channel. Any alpha is soft."""
    grey = photos.load("gravel")[40 : 40 + height, 60 : 60 + width]
    colour = [grey] if channels < 3 else [grey, grey**1.5, 0.8 * grey**2]
    alpha = [1 - 0.7 * grey] if channels in (2, 4) else []
    return np.concatenate(colour + alpha, axis=2).astype(np.float32)


def quantised(pixels, depth):
    """Values that a file of that depth holds exactly."""
    if depth in ("8", "16"):
        top = np.float32(2 ** int(depth) - 1)
        return np.floor(pixels * top + 0.5) / top
    return pixels.astype(np.float16 if depth == "half" else np.float32).astype(np.float32)


def save(folder, name, pixels, depth="8"):
    source = Map(pixels, depth=depth)
    path = folder / f"{name}{suffix(source)}"
    path.write_bytes(encode(source))
    return path
