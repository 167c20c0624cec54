"""Between the engines' maps and the arrays and Pillow images of a caller."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from ..engines.errors import TexloomError
from ..engines.imaging.profiles import from_icc
from ..engines.io.decode import focal_length_of, in_plain_mode
from ..engines.limits import check_size
from ..engines.maps import Depth, Map
from ..engines.roles import BASE_COLOR, ROLES

Array: TypeAlias = NDArray[Any]
Picture: TypeAlias = Array | Image.Image

_DEPTHS: dict[str, Depth] = {"b1": "8", "u1": "8", "u2": "16"}
_SLACK = 0.01  # by which resampling may overshoot


def as_array(picture: Picture) -> Array:
    """A Pillow image is turned upright, as its file would be."""
    if isinstance(picture, Image.Image):
        picture = in_plain_mode(ImageOps.exif_transpose(picture) or picture)
        return np.asarray(picture, np.uint16 if picture.mode[0] == "I" else None)
    if not isinstance(picture, np.ndarray):
        raise TexloomError(f"The image is a {type(picture).__name__}. Give an array or a PIL image")
    return picture


def as_map(picture: Picture, role: str = BASE_COLOR) -> Map:
    if role not in ROLES:
        raise TexloomError(f"There is no map {role!r}. Choose from: {', '.join(ROLES)}")
    array, title = as_array(picture), "The image" if role == BASE_COLOR else f"The {role} map"
    if array.ndim not in (2, 3) or not array.size or np.atleast_3d(array).shape[2] > 4:
        raise TexloomError(f"{title} is {array.shape}. Give (height, width, 1 to 4 channels)")
    depth = _DEPTHS.get(array.dtype.str[1:])
    if depth is None and array.dtype.kind != "f":
        raise TexloomError(f"{title} is of {array.dtype}. Give uint8, uint16 or floats")
    check_size(title, array.shape[1], array.shape[0])
    pixels = np.atleast_3d(array).astype(np.float32)
    if array.dtype.kind == "u":
        pixels *= np.float32(1 / np.iinfo(array.dtype).max)
    # Floats from 0 to 1 are encoded, as in scikit-image. Others are linear, as in an EXR.
    is_linear = depth is None and not (pixels.min() >= -_SLACK and pixels.max() <= 1 + _SLACK)
    made = Map(pixels, role, depth or ("float" if is_linear else "16"), title)
    if not isinstance(picture, Image.Image):
        return made
    made = replace(made, focal_length=focal_length_of(picture, made.shape))
    has_profile = picture.mode != "CMYK" and not made.is_data
    return from_icc(made, picture.info.get("icc_profile")) if has_profile else made


def in_type_of(made: Map, picture: Picture) -> Array:
    """In the picture's own type, and with no axis of channels if that had none."""
    model = as_array(picture)
    pixels = made.pixels[..., 0] if model.ndim == 2 and made.pixels.shape[2] == 1 else made.pixels
    if model.dtype.kind == "u":
        return np.rint(pixels.clip(0, 1) * np.iinfo(model.dtype).max).astype(model.dtype)
    return pixels > 0.5 if model.dtype.kind == "b" else pixels.astype(model.dtype)


def as_floats(maps: Mapping[str, Map]) -> dict[str, Array]:
    """By role. A grey map has no axis of channels."""
    return {
        one.role: one.pixels[..., 0] if one.pixels.shape[2] == 1 else one.pixels
        for one in maps.values()
    }
