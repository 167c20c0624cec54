"""Materials as assets: a preview, and a place in a library's catalogue."""

import uuid
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Image, Material

from ...engines.errors import TexloomError
from ...engines.io.files import read_text, write_files
from ...engines.maps import Pixels
from ..images import pixels

_CATALOGUES, _MOST_BYTES = "blender_assets.cats.txt", 2**24
SIDE = 256


def catalogue_id(path: str) -> str:
    """It is added to the library's file, unless it is there."""
    file = _library_folder() / _CATALOGUES
    text = read_text(file, _MOST_BYTES) if file.exists() else ""
    for line in text.splitlines():
        known, _, rest = line.strip().partition(":")
        if not known.startswith("#") and rest.partition(":")[0].strip() == path:
            return known
    new = uuid.uuid5(uuid.NAMESPACE_URL, f"texloom:{path}")
    lines = [
        *(text.splitlines() or ["VERSION 1", ""]),
        f"{new}:{path}:{path.replace('/', '-')}",
        "",
    ]
    write_files({file: "\n".join(lines).encode()})
    return str(new)


def mark(material: Material, catalogue: str, description: str, look: Image) -> None:
    """`look` is an image for the preview."""
    material.asset_mark()
    facts = material.asset_data
    facts.catalog_id, facts.description = catalogue, facts.description or description
    if "Texloom" not in facts.tags:
        facts.tags.new("Texloom")
    preview = material.preview_ensure()
    preview.image_size = SIDE, SIDE
    ball = _ball(pixels.as_seen(look))
    preview.image_pixels_float.foreach_set(ball.reshape(-1))  # type: ignore[attr-defined]


def _ball(texture: Pixels) -> Pixels:
    """Blender's own would repeat the texture until it is one colour, and needs a GPU."""
    y, x = (np.mgrid[: 2 * SIDE, : 2 * SIDE] + 0.5) / SIDE - 1
    radius, (height, width) = np.hypot(y, x), texture.shape[:2]
    reach = np.arcsin(radius.clip(max=1)) / radius * min(height, width) / np.pi * 0.9
    ball = texture[(reach * y + height / 2).astype(int), (reach * x + width / 2).astype(int)]
    facing = 0.45 * (y - x) + 0.77 * np.sqrt((1 - radius**2).clip(0))
    ball[..., :3] *= (0.45 + 0.6 * facing.clip(0))[..., None]
    ball[..., 3] = 1
    ball *= (radius < 1)[..., None]
    return ball.reshape(SIDE, 2, SIDE, 2, 4).mean(axis=(1, 3)).clip(0, 1)


def _library_folder() -> Path:
    """The top of the library that holds this file, or else the file's own folder."""
    if not bpy.data.is_saved:
        raise TexloomError(
            "A catalogue lies beside its .blend. Save the file in your library first"
        )
    folder = Path(bpy.data.filepath).resolve().parent
    libraries = bpy.context.preferences.filepaths.asset_libraries
    tops = [Path(one.path).resolve() for one in libraries if one.path]
    return next((top for top in tops if folder.is_relative_to(top)), folder)
