"""Inputs that several test files use."""

import numpy as np
import photos
import pytest
from scipy.ndimage import gaussian_filter

from texloom.engines.imaging.filters import resize
from texloom.engines.io.encode import encode, suffix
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


def hills(height=192, width=192):
    """Maps of one surface that does not tile. Colour and roughness follow its height."""
    noise = gaussian_filter(np.random.default_rng(0).normal(size=(height, width)), 4)
    level = (0.5 + 0.1 * noise / noise.std()).astype(np.float32)[..., None]
    down, across = np.gradient(30 * level[..., 0])
    normal = np.stack([-across, down, np.ones_like(down)], axis=2)
    normal /= np.linalg.norm(normal, axis=2, keepdims=True)
    return {
        "basecolor": level * np.float32([1, 0.8, 0.6]),
        "normal": 0.5 + 0.5 * normal,
        "roughness": 1 - level,
        "height": level,
    }


def slope_agreement(height, normal):
    """Near 1 where a normal map, from -1 to 1, is OpenGL's for a height. One figure an axis."""
    down, across = np.gradient(height.reshape(height.shape[:2]))
    pairs = (-across, normal[..., 0]), (down, normal[..., 1])
    return [np.corrcoef(slope.ravel(), lean.ravel())[0, 1] for slope, lean in pairs]


def ground(side=512, channels=3):
    """Gravel, enlarged to twice its size and tinted: a texture that holds a mark."""
    grey = resize(photos.load("gravel")[: side // 2, : side // 2], (side, side)).clip(0, 1)
    colour = [grey] if channels < 3 else [grey, 0.9 * grey**1.2, 0.8 * grey**1.5]
    alpha = [1 - 0.7 * grey] if channels in (2, 4) else []
    return np.concatenate([0.3 + 0.4 * part for part in colour] + alpha, axis=2).astype("f4")


def snapshot():
    """A brick wall seen at an angle, with something green on it."""
    pixels = photos.load("brick") * np.float32([1, 0.8, 0.7])
    pixels[200:260, 220:290] *= np.float32([0.3, 1.3, 0.2])
    return pixels
