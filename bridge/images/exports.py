"""A result's maps as files, some of them repacked for game engines."""

import bpy
from bpy.types import Material

from ...engines.errors import TexloomError
from ...engines.imaging.packing import flip_green, pack_orm
from ...engines.maps import Pixels
from ..storage import results
from . import image_io, pixels


def files_of(material: Material, directx: bool, orm: bool) -> dict[str, bytes]:
    """Each file's contents by the end of its name."""
    maps = results.images_of(material)
    files = {}
    for role, image in maps.items():
        if directx and role == "normal":
            data, suffix = _encoded(flip_green(pixels.shown(image)), image.is_float)
            role = "normal_dx"
        else:
            data, suffix = image_io.encoded(image)
        files[role + suffix] = data
    if orm and "orm" not in maps:
        if "roughness" not in maps:
            raise TexloomError(f'"{material.name}" has no roughness map to pack. Turn ORM off')
        ao, metallic = (pixels.shown(maps[r]) if r in maps else None for r in ("ao", "metallic"))
        packed = pack_orm(ao, pixels.shown(maps["roughness"]), metallic)
        files["orm.png"] = _encoded(packed, False)[0]
    return files


def _encoded(values: Pixels, is_float: bool) -> tuple[bytes, str]:
    height, width = values.shape[:2]
    image = bpy.data.images.new(
        "Texloom Export", width, height, float_buffer=is_float, is_data=True
    )
    try:
        buffer = pixels.shown(image)
        buffer[..., :3] = values[..., :3]
        pixels.write(image, buffer)
        image.pack()
        return image_io.encoded(image)
    finally:
        bpy.data.images.remove(image)
