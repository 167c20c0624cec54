"""Which images a job starts from."""

import re
from pathlib import Path
from typing import Literal

import bpy
from bpy.types import Context, Image

from ...bridge.images import image_io, sets, udim
from ...bridge.scene import active
from ...engines.errors import TexloomError
from ...engines.io.naming import lone_role, stem_of
from ...engines.roles import BASE_COLOR


def photo_of(context: Context, name: str) -> Image:
    photo = image_io.find_or_open(name) if name else active.source_image(context)
    if photo is None:
        raise TexloomError("There is no photo. Open one in the Texloom panel, or pass image=")
    return _as_picked(context, photo) if udim.is_camera_roll(photo) else photo


def _as_picked(context: Context, roll: Image) -> Image:
    """Only the file browser knows which of the photos was picked."""
    last = context.window_manager.operator_properties_last("image.open")
    picked, pattern = Path(bpy.path.abspath(last.filepath)), image_io.file_of(roll)
    if pattern and re.sub(r"\d{4}(?=\D*$)", "<UDIM>", picked.name) == pattern.name:
        return image_io.find_or_open(str(pattern.with_name(picked.name)))
    raise TexloomError(
        f'Blender took numbered photos for UDIM tiles, as "{roll.name}". '
        "Open the photo in the Texloom panel, or untick Detect UDIMs when you open it"
    )


def gather(
    context: Context, source: Literal["PHOTO", "SET", "MATERIAL"], image: str
) -> sets.Gathered:
    if source == "MATERIAL":
        from ...bridge.shader.from_material import from_material

        return from_material(active.active_material(context))
    photo = photo_of(context, image)
    if source == "SET":
        return sets.from_files(photo)
    # Blender opens every file as colour, so the name counts only where it cannot mislead.
    role = lone_role(photo.name)
    is_named = role == "normal" or photo.colorspace_settings.is_data
    return sets.Gathered(stem_of(photo.name), {role if is_named else BASE_COLOR: photo})
