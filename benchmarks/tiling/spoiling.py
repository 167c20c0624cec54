"""Library textures, and shadows and clutter of known shape to spoil them with."""

import re
import zlib
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from photos import SHARED
from PIL import Image
from scipy.ndimage import gaussian_filter

from texloom.engines.imaging.colour import to_encoded, to_linear
from texloom.engines.maps import Pixels

Region = NDArray[np.bool_]
Rng = np.random.Generator

SHADOWS = ("wall", "pole", "person", "tree", "soft")
CLUTTER = ("leaf", "drain", "verge")
_GROUND = "asphalt|brick|concrete|gravel|ground|paving|rock|floor|plank|marble_|square|path"


def library() -> list[str]:
    return sorted(path.parent.name for path in SHARED.glob("pbr/*/color.webp"))


def grounds() -> list[str]:
    """Those that one might stand on."""
    return [name for name in library() if re.search(_GROUND, name.lower())]


def is_held_out(name: str) -> bool:
    """Half of the families, which the thresholds were not first chosen on."""
    family = re.split(r"[\d_]", name)[0].lower()
    return zlib.crc32(family.encode()) % 2 == 1


def colour_map(name: str, share: float = 1.0) -> Pixels:
    """Whole, or a crop that does not tile."""
    with Image.open(SHARED / "pbr" / name / "color.webp") as image:
        whole = np.asarray(image.convert("RGB"), np.float32) / np.float32(255)
    height, width = (round(n * share) for n in whole.shape[:2])
    top, left = (len(whole) - height) // 3, (whole.shape[1] - width) // 2
    return np.ascontiguousarray(whole[top : top + height, left : left + width])


def rng_for(*keys: str) -> Rng:
    return np.random.default_rng(zlib.crc32(" ".join(keys).encode()))


def shadowed(pixels: Pixels, kind: str, rng: Rng) -> tuple[Pixels, Pixels]:
    """The photo and the shadow's matte. Sky light is weaker and bluer, and shows less relief."""
    x, y = _turned(pixels, rng)
    blur = {"tree": 0.008, "soft": 0.06}.get(kind, rng.uniform(0.001, 0.008)) * len(pixels)
    matte = gaussian_filter(_outline(kind, x, y, rng).astype(np.float32), blur)[..., None]
    depth, blue = rng.uniform(0.7, 1.6), rng.uniform(0.05, 0.35)
    sky = np.exp(-depth * (1 + blue * np.array([0.4, 0, -0.6])))
    linear = to_linear(pixels)
    flatter = linear**0.85 * gaussian_filter(linear, (6, 6, 0)) ** 0.15
    mixed = linear * (1 - matte) + flatter * sky[: pixels.shape[2]] * matte
    return _in_8_bits(to_encoded(mixed)), matte[..., 0]


def with_cast(pixels: Pixels, rng: Rng) -> Pixels:
    """Warm light from one side, and cool from the other."""
    x, _ = _turned(pixels, rng)
    return _in_8_bits(to_encoded(to_linear(pixels) * np.exp(x[..., None] * [0.35, 0, -0.45])))


def cluttered(pixels: Pixels, kind: str, rng: Rng) -> tuple[Pixels, Region]:
    draw: dict[str, Callable[[Pixels, Pixels, Rng], tuple[Region, Pixels]]] = {
        "leaf": _leaf,
        "drain": _drain,
        "verge": _verge,
    }
    where, colours = draw[kind](*_turned(pixels, rng), rng)
    cover = gaussian_filter(where.astype(np.float32), 0.6)[..., None]
    return _in_8_bits(pixels * (1 - cover) + colours * cover), where


def _outline(kind: str, x: Pixels, y: Pixels, rng: Rng) -> Region:
    if kind == "pole":
        return np.abs(x - rng.uniform(-0.2, 0.2)) < rng.uniform(0.025, 0.07)
    if kind == "person":
        head = np.hypot(x, (y + 0.08) / 1.3) < 0.075
        return np.asarray(head | ((x / 0.18) ** 4 + ((y - 0.5) / 0.5) ** 4 < 1))
    if kind == "tree":
        return _noise(x, 0.025, rng) + 4 * x > 0.5
    return x + 0.01 * _noise(x, 0.08, rng) > rng.uniform(-0.05, 0.25)


def _leaf(x: Pixels, y: Pixels, rng: Rng) -> tuple[Region, Pixels]:
    x, y = ((p - rng.uniform(-0.25, 0.25)) / 0.06 for p in (x, y))
    colour = [(0.8, 0.65, 0.15), (0.7, 0.3, 0.1), (0.3, 0.5, 0.12)][rng.integers(3)]
    shade = 1 + 0.08 * _noise(x, 0.006, rng) - 0.25 * (np.abs(y) < 0.04)
    return np.abs(y) < 0.55 * (1 - x * x), shade[..., None] * colour


def _drain(x: Pixels, y: Pixels, rng: Rng) -> tuple[Region, Pixels]:
    x, y = ((p - rng.uniform(-0.2, 0.2)) / 0.1 for p in (x, y))
    slots = (np.sin(x * 20) > 0) & (np.abs(x) < 0.85) & (np.abs(y) < 0.6)
    iron = np.where(slots, 0.04, 0.3 + 0.02 * _noise(x, 0.003, rng))
    return (np.abs(x) < 1) & (np.abs(y) < 0.75), iron[..., None] * [1.05, 0.95, 0.9]


def _verge(x: Pixels, y: Pixels, rng: Rng) -> tuple[Region, Pixels]:
    blades = np.exp(0.25 * _noise(x, 0.002, rng) + 0.1 * _noise(x, 0.015, rng))
    where = x + 0.012 * _noise(x, 0.015, rng) > rng.uniform(0.2, 0.35)
    return where, blades[..., None] * [rng.uniform(0.25, 0.38), 0.42, 0.14]


def _turned(pixels: Pixels, rng: Rng) -> tuple[Pixels, Pixels]:
    """Coordinates from the middle, in heights of the photo, at any angle."""
    y, x = np.meshgrid(
        *((np.arange(n) - n / 2) / len(pixels) for n in pixels.shape[:2]), indexing="ij"
    )
    angle = rng.uniform(0, 2 * np.pi)
    return x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)


def _noise(like: Pixels, size: float, rng: Rng) -> Pixels:
    plane: Pixels = gaussian_filter(rng.standard_normal(like.shape), size * len(like))
    return (plane - plane.mean()) / plane.std()


def _in_8_bits(pixels: Pixels) -> Pixels:
    return (np.rint(pixels.clip(0, 1) * 255) / 255).astype(np.float32)
