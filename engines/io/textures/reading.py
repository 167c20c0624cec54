"""An image file's bytes as a map, with no turn by its EXIF and no conversion by its profile."""

import io
import struct
import tempfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...maps import Map
from ...roles import BASE_COLOR
from .. import jpeg
from ..decode import (
    PILLOW,
    UNREADABLE,
    Source,
    as_map,
    check_limits,
    decode,
    in_plain_mode,
    no_pillow_limit,
)
from ..headers import Header, header_of
from . import gpu, png

MALFORMED = (*UNREADABLE, LookupError, TypeError, ArithmeticError, zlib.error)


def header_in(data: bytes, title: str) -> Header:
    """TGA has no signature to speak of, so its name counts."""
    header = header_of(io.BytesIO(data))
    is_tga = title.lower().endswith(".tga") and header.format in ("", "icon")
    return replace(header, format="TGA") if is_tga else header


def pixels_of(data: bytes, title: str, role: str = BASE_COLOR) -> Map:
    """Of several pictures in a file, the first."""
    header, source = header_in(data, title), Source(Path(), role, title, False, False)
    try:
        if header.format == "KTX":
            header.width, header.height = (
                struct.unpack_from("<II", data, 20) if data[5:6] == b"2" else (0, 0)
            )
        check_limits(source, header.width, header.height)
        if header.format == "HEIC":
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder, "image")).write_bytes(data)
                return decode(replace(source, path=path), [])
        with no_pillow_limit():
            levels = _levels(data, header, source)
        if not levels.size:
            raise ValueError
    except MALFORMED:
        raise header.refusal(title) from None
    made = as_map(levels, source)
    return replace(made, depth="half") if levels.dtype == np.float16 else made


def opened(data: bytes, header: Header) -> Image.Image:
    return Image.open(io.BytesIO(data), formats=["TGA"] if header.format == "TGA" else PILLOW)


def exr_channels(data: bytes) -> tuple[Any, list[str]]:
    """The file, and the names of its picture's channels."""
    import OpenEXR

    file = OpenEXR.File(io.BytesIO(data), separate_channels=True)
    there = file.channels()
    colours = "RGB" if "R" in there and "G" in there else "Y" if "Y" in there else "R"
    return file, [*colours, *"A" * ("A" in there)]


def _levels(data: bytes, header: Header, source: Source) -> NDArray[Any]:
    if header.format == "PNG":
        return png.levels_of(data)
    if header.format == "DDS":
        return gpu.dds_levels(data)
    if header.format == "KTX" and header.width:
        return gpu.ktx2_levels(data, source.title)
    if header.format == "OpenEXR":
        file, names = exr_channels(data)
        levels = np.dstack([file.channels()[name].pixels for name in names])
        return levels if levels.dtype.kind == "f" else levels.astype(np.float32)
    check_limits(source, *(image := opened(data, header)).size)
    return np.asarray(in_plain_mode(jpeg.open_whole(data) if header.format == "JPEG" else image))
