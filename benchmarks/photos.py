"""Real photos: scikit-image's, and the reference folder beside the checkout if there is one."""

from importlib.resources import files
from pathlib import Path

import numpy as np
from PIL import Image

from texloom.engines.maps import Pixels

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"

BUNDLED = ("grass", "gravel", "brick")
REFERENCE = {
    "bark": "pbr_bark/bark_albedo.jpg",
    "onyx": "onyx.jpg",
    "travertine": "travertine.png",
    "granite": "granite_macro.png",
    "wall": "factory_wall.jpg",
    "tiles": "long_white_tiles.jpg",
    "metal": "pbr_metal_plate/metal_plate_02_diff_1k.jpg",
    "laterite": "scene_laterite.jpg",
}


def path_of(name: str) -> Path:
    if name in BUNDLED:
        return Path(str(files("skimage") / "data" / f"{name}.png"))
    return SHARED / "photos" / REFERENCE.get(name, name)


def load(name: str) -> Pixels:
    with Image.open(path_of(name)) as image:
        return np.atleast_3d(np.asarray(image, np.float32) / np.float32(255))


def picture(pixels: Pixels) -> Image.Image:
    rgb = np.broadcast_to(pixels[..., :3], (*pixels.shape[:2], 3))
    return Image.fromarray((rgb.clip(0, 1) * 255 + 0.5).astype(np.uint8))
