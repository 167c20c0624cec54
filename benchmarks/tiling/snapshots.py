"""Made-up snapshots of the reference PBR sets, from cameras that are known."""

import io
import re
import zlib
from dataclasses import dataclass

import numpy as np
from photos import SHARED, picture
from PIL import Image

from texloom.engines.imaging.colour import to_encoded, to_linear
from texloom.engines.imaging.filters import resize
from texloom.engines.imaging.structure import structure_of
from texloom.engines.imaging.warp import sample
from texloom.engines.maps import Map, Pixels, Reals

FOLDER = SHARED / "pbr"
_SHAPE, _SAMPLES = (480, 640), 3


@dataclass(frozen=True)
class Snapshot:
    pixels: Pixels
    normal: Reals  # x right, y down, z away from the camera
    focal_length: float  # 35 mm equivalent


def set_names() -> list[str]:
    return sorted(path.name for path in FOLDER.glob("*/") if path.is_dir())


def is_held_out(name: str) -> bool:
    """Half of the families. The thresholds were chosen on the others."""
    return zlib.crc32(re.sub(r"[\d_].*", "", name).lower().encode()) & 8 > 0


def read(name: str, kind: str = "color") -> Pixels:
    with Image.open(FOLDER / name / f"{kind}.webp") as image:
        return np.asarray(image.convert("RGB"), np.float32) / np.float32(255)


def is_patterned(name: str) -> bool:
    return structure_of([Map(read(name))]) == "pattern"


def snapshot(name: str, seed: int) -> Snapshot:
    """Slanted by 15° to 60°, at 24 to 50 mm, under a sun, with a vignette, noise and JPEG."""
    rng = np.random.default_rng([zlib.crc32(name.encode()), seed])
    slant, focal_length = np.radians(rng.uniform(15, 60)), 24 * (50 / 24) ** rng.random()
    # Most are of the ground ahead, and some of a wall at the side.
    tilt = -np.pi / 2 + rng.normal(0, 0.15) + rng.choice([0, 0, 0, 0, -1, 1]) * np.pi / 2
    turn = rng.normal(0, 0.05) if rng.random() < 0.4 else rng.uniform(0, np.pi)
    away = np.array([np.cos(slant) * np.cos(tilt), np.cos(slant) * np.sin(tilt), np.sin(slant)])
    side = np.array([-np.sin(tilt), np.cos(tilt), 0])
    normal = np.cross(away, side)

    focal = focal_length / 43.27 * np.hypot(*_SHAPE)
    y, x = np.meshgrid(
        *((np.arange(n * _SAMPLES) + 0.5) / _SAMPLES - n / 2 for n in _SHAPE), indexing="ij"
    )
    rays = np.stack([x, y, np.full_like(x, focal)], axis=-1)
    points = rays * (focal * normal[2] / np.maximum(rays @ normal, 1e-2 * focal))[..., None]
    place = (points @ side - 1j * (points @ away)) * np.exp(1j * turn) * rng.uniform(0.9, 1.4)
    seen = sample(_lit(name, rng), place.imag.ravel(), place.real.ravel())
    linear = resize(seen.reshape(*x.shape, 3), _SHAPE)
    off_axis = np.hypot(x, y)[::_SAMPLES, ::_SAMPLES, None] / np.hypot(*_SHAPE)
    linear *= 0.2 / linear.mean() * (1 - off_axis**2)
    noisy = to_encoded(linear) + rng.normal(0, 0.004, linear.shape)
    picture(noisy).save(file := io.BytesIO(), "JPEG", quality=90)
    pixels = np.asarray(Image.open(file), np.float32) / np.float32(255)
    return Snapshot(pixels, normal, focal_length)


def _lit(name: str, rng: np.random.Generator) -> Pixels:
    heading, height = rng.uniform(0, 2 * np.pi), rng.uniform(0.6, 1.4)
    sun = np.array([np.cos(heading), np.sin(heading), np.tan(height)]) * np.cos(height)
    has = {path.stem for path in (FOLDER / name).iterdir()}
    direct = ((2 * read(name, "normal") - 1) @ sun).clip(0)[..., None] if "normal" in has else 1
    sky = read(name, "ao") if "ao" in has else 1
    return (to_linear(read(name)) * (direct + 0.6 * sky)).astype(np.float32)
