"""Baking a stone into maps."""

import math

import numpy as np

from ..compute.jit import parallel_map
from ..imaging import normals
from ..imaging.noise import Torus
from ..limits import check_memory
from ..maps import Map, Pixels
from ..progress import Progress, silent
from .finishes import FINISHES
from .settings import GraniteSettings
from .stone import Stone

_BLOCK = 1 << 17  # points that are worked out together
_BATCH = 8  # blocks between two reports of progress
_SAMPLES = 2048**2  # small maps are supersampled, up to this many points
_LARGE = 4096**2  # from here on, maps that are saved in 8 bits are held as half floats
_TILT = 0.42  # the steepest cleavage plane's slope


def bake(
    settings: GraniteSettings,
    progress: Progress = silent,
    shape: tuple[int, int] | None = None,
    window: float = 1.0,
    most_samples: int = _SAMPLES,
) -> dict[str, Map]:
    """Every map by role. A `shape` and a `window` (a share of the width) show a part."""
    height, width = shape or (settings.height, settings.width)
    slab = 1000 * settings.size
    pixel = window * slab / width
    finest = min(mineral.grain for mineral in settings.minerals() if mineral.share)
    samples = max(
        1, min(math.ceil(7 * pixel / finest), math.isqrt(most_samples // (width * height)), 6)
    )
    torus = Torus(slab, slab * settings.height / settings.width, settings.seed, pixel / samples)
    stone = Stone(torus, settings)

    is_large = width * height > _LARGE
    check_memory((height, width), 36 if is_large else 60)
    channels = {"basecolor": 3, "roughness": 1, "normal": 3, "height": 1, "ao": 1, "metallic": 1}
    channels |= {"cleavage": 3} if settings.finish == "polished" else {}
    maps: dict[str, Pixels] = {
        role: np.empty(
            (height, width, count), np.float16 if is_large and role != "height" else np.float32
        )
        for role, count in channels.items()
    }

    def fill(rows: slice) -> None:
        down = np.arange(rows.start * samples, rows.stop * samples, dtype=np.float32)
        y, x = np.meshgrid(down, np.arange(width * samples, dtype=np.float32), indexing="ij")
        surface = stone.at(*((p.ravel() + 0.5) * np.float32(pixel / samples) for p in (x, y)))
        maps["basecolor"][rows] = _pixels(surface.color, width, samples)
        for role in ("roughness", "height", "ao", "metallic"):
            maps[role][rows] = _pixels(getattr(surface, role), width, samples)
        if "cleavage" in maps:
            slopes = _TILT * _pixels(surface.tilt, width, samples)
            planes = np.dstack([slopes, np.ones_like(slopes[..., 0])])
            maps["cleavage"][rows] = 0.5 + 0.5 * planes / np.sqrt(
                1 + slopes[..., :1] ** 2 + slopes[..., 1:] ** 2
            )

    rows = max(1, min(_BLOCK // (width * samples**2), -(-height // 2)))
    bands = [slice(y, min(y + rows, height)) for y in range(0, height, rows)]
    for first in range(0, len(bands), _BATCH):
        parallel_map(fill, bands[first : first + _BATCH])
        progress(0.95 * min((first + _BATCH) / len(bands), 1), "Growing crystals")
    steepness = FINISHES[settings.finish].depth / pixel
    normals.from_height(
        maps["height"][..., 0], steepness, (shape is None, shape is None), maps["normal"]
    )
    return {
        role: Map(pixels, role, "16" if role == "height" else "8") for role, pixels in maps.items()
    }


def _pixels(values: Pixels, width: int, samples: int) -> Pixels:
    """From (channels, points) to (rows, width, channels), averaging each pixel's samples."""
    planes = np.atleast_2d(values)
    rows = planes.reshape(len(planes), -1, samples, width * samples).mean(axis=2)
    total = sum((rows[..., n::samples] for n in range(1, samples)), rows[..., ::samples])
    return (total / np.float32(samples)).transpose(1, 2, 0)
