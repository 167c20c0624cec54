"""Textures as the bytes of files, from Blender's images, which stay as they are."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Literal, cast

import bpy
import numpy as np
from bpy.types import Image

from ...engines.errors import TexloomError
from ...engines.imaging.colorspaces import REC_709
from ...engines.imaging.colour import luma, to_encoded, to_linear
from ...engines.io.png import encode_png
from ...engines.io.repacking import Constant, Texture, assemble
from ...engines.maps import Depth, Map
from ...engines.roles import NORMAL_ROLES, ROLES
from ..images import image_io, pixels, udim
from ..shader.principled import INPUTS

Encoding = Literal["srgb", "linear", "other"]

_DEPTHS: dict[int, Depth] = {8: "8", 16: "16", 32: "float"}


def by_role(values: Mapping[str, Constant]) -> dict[str, Constant]:
    """From the values of a Principled BSDF's inputs."""
    names = {**INPUTS, "coat": "Coat Roughness"}
    return {role: fitted(values[name], role) for role, name in names.items() if name in values}


def fitted(value: Constant, role: str) -> Constant:
    """A Value node may feed a colour, or an RGB node a number."""
    parts = value[:3] if isinstance(value, tuple) else (float(value),) * 3
    if _is_colour(role):
        return parts
    return float(luma(np.array(parts))) if isinstance(value, tuple) else parts[0]


def _is_colour(role: str) -> bool:
    return role in ROLES and not ROLES[role].is_data


def encoding_of(image: Image) -> Encoding:
    """How its values become what the shader sees."""
    settings = image.colorspace_settings
    space = image_io.interop_id(settings.name)
    if settings.is_data or space == REC_709:
        return "linear"
    is_srgb = settings.name == image_io.srgb_name() or space.startswith("srgb_rec709")
    return "srgb" if is_srgb else "other"


def is_as_expected(image: Image, role: str) -> bool:
    """Other programs take colours as sRGB, and all else as it is."""
    return encoding_of(image) == ("srgb" if _is_colour(role) else "linear")


def check_present(image: Image) -> None:
    path = udim.first_file(image)
    is_held = image.packed_files or image.is_dirty or image.source == "GENERATED"
    if not is_held and path and not path.is_file():
        raise TexloomError(
            f'The file of "{image.name}" is missing: {path}. Use File > External Data to find it'
        )


def encoded(texture: Texture, tile: int = 0, for_model: bool = False) -> tuple[bytes, str]:
    """The bytes and the suffix. A model takes only PNG and JPEG, in the usual colour spaces."""
    if texture.whole is not None:
        image = cast(Image, texture.whole)
        data, suffix = _file(image, tile)
        is_fit = suffix in (".png", ".jpg") and (
            texture.kind in (*NORMAL_ROLES, "coat") or is_as_expected(image, texture.kind)
        )
        if data and (is_fit or not for_model):
            return data, suffix
    made = assemble(texture, partial(_read, tile))
    if made.is_float and for_model:
        made = _as_integers(made)
    return (_exr(made), ".exr") if made.is_float else (encode_png(made), ".png")


def is_own(texture: Texture) -> bool:
    """Whether it goes out with just the pixels of one image."""
    return texture.whole is not None and is_as_expected(cast(Image, texture.whole), texture.kind)


def _file(image: Image, tile: int) -> tuple[bytes, str]:
    """Empty if no file holds what the image shows."""
    check_present(image)
    if image.is_dirty or image.source == "GENERATED":
        return b"", ""
    if image.source == "TILED":
        data, suffix = udim.data_of(image, tile), ""
    else:
        data, suffix = image_io.encoded(image)
    return data, image_io.suffix_of(data) or suffix


@contextmanager
def _still(image: Image, tile: int) -> Iterator[Image]:
    """One tile or one frame of it."""
    if image.source == "TILED":
        with udim.tile_of(image, tile) as one:
            yield one
    elif image.source == "SEQUENCE":
        is_data = image.colorspace_settings.is_data
        with image_io.temporary(
            image_io.pack(image.name, *image_io.encoded(image), is_data)
        ) as one:
            yield one
    else:
        yield image


def _read(tile: int, key: Hashable, role: str) -> Map:
    """With the values that the shader sees, held as a map of that role and depth holds them."""
    check_present(cast(Image, key))
    with _still(cast(Image, key), tile) as image:
        steps = pixels.reading(lambda: image)
        try:
            while True:
                next(steps)
        except StopIteration as end:
            buffer: pixels.Buffer = end.value
        is_srgb = bool(buffer.colorspace) and encoding_of(image) == "srgb"
    channels = [0, 1, 2][: 1 if buffer.grey and role not in NORMAL_ROLES else 3] + [
        3
    ] * buffer.alpha
    made = Map(buffer.pixels[::-1][..., channels], role, _DEPTHS[buffer.bits])
    wants_srgb = not made.is_data and not made.is_float
    if is_srgb != wants_srgb and role not in NORMAL_ROLES:
        made.values[:] = (to_linear if is_srgb else to_encoded)(made.values)
    return made.finite()


def _as_integers(source: Map) -> Map:
    made = replace(source, pixels=source.pixels.copy(), depth="16" if source.is_data else "8")
    if not made.is_data:
        alpha = np.maximum(made.pixels[..., -1:], 1e-6) if made.has_alpha else 1
        made.values[:] = to_encoded(made.values / alpha)
    return made


def _exr(source: Map) -> bytes:
    height, width = source.shape
    options = {"alpha": source.has_alpha, "float_buffer": True, "is_data": source.is_data}
    with image_io.temporary(bpy.data.images.new("Texloom", width, height, **options)) as image:
        rgba = np.ones((height, width, 4), np.float32)
        rgba[..., :3] = source.values[::-1]
        if source.has_alpha:
            rgba[..., 3] = source.pixels[::-1, :, -1]
        pixels.write(image, rgba)
        image.pack()
        return image_io.encoded(image)[0]
