"""What Blender and OpenImageIO leave undone: orientation, profiles, the lens, some formats."""

import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, TiffImagePlugin

from ..errors import TexloomError
from ..imaging import profiles
from ..limits import check_memory, check_size
from ..maps import Depth, Map, Pixels, Shape
from ..roles import ROLES
from . import exif, jpeg
from .headers import ORIENTATION, RAW, Header, header_at

# Never PostScript, for which Pillow would start another program.
PILLOW = ("JPEG", "PNG", "TIFF", "WEBP", "AVIF", "GIF", "BMP", "DDS", "JPEG2000", "QOI", "ICO")
UNREADABLE = (OSError, SyntaxError, ValueError, EOFError, RuntimeError, IndexError, struct.error)
_BROKEN_EXIF = (*UNREADABLE, TypeError, KeyError, ArithmeticError)
_BYTES_PER_PIXEL = 40
_TIFF_PARTS = ((273, 324), (279, 325))  # the tags of the offsets and of the byte counts


@dataclass(frozen=True)
class Source:
    """A file, and how it is to be taken."""

    path: Path
    role: str
    title: str  # what messages call it
    turns: bool = True  # upright, by its EXIF orientation
    converts: bool = True  # a colour map to sRGB, by its profile

    @property
    def is_colour(self) -> bool:
        return self.converts and self.role in ROLES and not ROLES[self.role].is_data


def decode(source: Source, notes: list[str]) -> Map:
    """Through Pillow, libheif or LibRaw. Of several pictures in a file, the main one."""
    header = header_at(source.path)
    check_limits(source, header.width, header.height)
    try:
        with no_pillow_limit():
            if header.format == RAW:
                made = _developed(source, notes)
            else:
                made = _heic(source) if header.format == "HEIC" else _by_pillow(source, header)
    except UNREADABLE:
        raise header.refusal(source.title) from None
    return _with_lens(made, source, header)


def corrected(stored: Map, source: Source) -> tuple[Map, bool]:
    """From the values that another decoder has found. Also says whether its colours changed."""
    header = header_at(source.path)
    made, orientation = stored, header.orientation
    if header.is_premultiplied and source.is_colour and stored.has_alpha and not stored.is_float:
        made = _unpremultiplied(stored)
    with no_pillow_limit(), ExitStack() as files, suppress(*UNREADABLE):
        image = Image.open(files.enter_context(source.path.open("rb")), formats=PILLOW)
        if header.format != "TIFF":
            orientation = _orientation(image)
        if image.mode == "CMYK" and not stored.is_float:
            return replace(decode(source, []), title=stored.title), True
        if source.is_colour:
            made = profiles.from_icc(made, image.info.get("icc_profile"))
    turned = _oriented(made, orientation if source.turns else 1)
    return _with_lens(turned, source, header), made is not stored


def focal_length_of(image: Image.Image, shape: Shape) -> float:
    with warnings.catch_warnings(action="ignore"), suppress(*_BROKEN_EXIF):
        return exif.focal_length(image.getexif(), shape)
    return 0.0


def check_whole(source: Source) -> None:
    """Refuse a truncated file, whose missing part Blender shows as grey, black or clear."""
    header = header_at(source.path)
    length = _tiff_length(source.path) if header.format == "TIFF" else header.length
    if source.path.stat().st_size < length:
        raise TexloomError(f"{source.title} is cut short. Save or copy it again")
    if header.format == "JPEG" and not header.variant:
        try:
            with no_pillow_limit():
                jpeg.open_whole(source.path.read_bytes(), is_draft=True)
        except UNREADABLE:
            raise header.refusal(source.title) from None


def _tiff_length(path: Path) -> int:
    """Where its last strip or tile ends."""
    with path.open("rb") as file, no_pillow_limit(), suppress(*UNREADABLE, TypeError):
        head = file.read(16)
        tags = TiffImagePlugin.ImageFileDirectory_v2(head if head[2] == 43 else head[:8])
        file.seek(tags.next)
        tags.load(file)
        starts, sizes = (tags.get(strips) or tags.get(tiles, ()) for strips, tiles in _TIFF_PARTS)
        return max(map(sum, zip(starts, sizes, strict=False)), default=0)
    return 0


def upright(pixels: Pixels, orientation: int) -> Pixels:
    """A view with the EXIF orientation (1 to 8) applied."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    return pixels[::-1] if orientation in (3, 4, 7, 8) else pixels


def in_plain_mode(image: Image.Image) -> Image.Image:
    """Grey or RGB, with any alpha: palettes are looked up, and CMYK becomes sRGB."""
    if image.mode == "CMYK":
        return profiles.from_cmyk(image)
    if image.mode in ("L", "LA", "RGB", "RGBA", "F") or image.mode[0] == "I":
        return image
    return image.convert("RGBA" if image.has_transparency_data else "RGB")


def _by_pillow(source: Source, header: Header) -> Map:
    with source.path.open("rb") as file:
        if header.format == "JPEG":
            image = jpeg.open_whole(file.read())
        else:
            image = Image.open(file, formats=PILLOW)
        check_limits(source, *image.size)
        orientation = _orientation(image)
        profile = None if image.mode == "CMYK" else image.info.get("icc_profile")
        image = in_plain_mode(image)
        made = as_map(np.asarray(image), source)
        file.seek(0)
        points = header.format == "AVIF" and re.search(b"colrnclx(.{4})", file.read(1 << 16), re.S)
    if source.is_colour and points and not profile:  # Pillow does not pass them on
        made = profiles.from_code_points(made, *struct.unpack(">HH", points[1]))
    elif source.is_colour:
        made = profiles.from_icc(made, profile)
    if header.format == "TIFF":  # Pillow has turned it
        return _oriented(made, 1 if source.turns else {6: 8, 8: 6}.get(orientation, orientation))
    return _oriented(made, orientation if source.turns else 1)


def _heic(source: Source) -> Map:
    """libheif turns it by the container's own rotation, which EXIF only repeats."""
    with source.path.open("rb") as file:
        picture = _open_heif(file)
    check_limits(source, *picture.size)
    made = as_map(np.asarray(picture)[:, : picture.size[0]], source)
    made = _unpremultiplied(made) if picture.premultiplied_alpha else made
    if not source.is_colour:
        return made
    if points := picture.info.get("nclx_profile"):
        primaries, transfer = points["color_primaries"], points["transfer_characteristics"]
        return profiles.from_code_points(made, primaries, transfer)
    return profiles.from_icc(made, picture.info.get("icc_profile"))


def _open_heif(file: BinaryIO) -> Any:
    # The decoder alone has no wheel for Windows on ARM.
    name = next(filter(find_spec, ("pi_heif", "pillow_heif")), "pi_heif")
    return import_module(name).open_heif(file, convert_hdr_to_8bit=False)


def _developed(source: Source, notes: list[str]) -> Map:
    if not find_spec("rawpy"):
        raise TexloomError(
            f"{source.title} is a camera raw file. Develop it in a photo program, and save it as "
            "JPEG or TIFF. Or give the command rawpy: pip install '.[raw]'"
        )
    import rawpy

    try:
        with source.path.open("rb") as file, rawpy.imread(file) as raw:
            check_limits(source, raw.sizes.width, raw.sizes.height)
            # Nothing is judged by the picture: that would turn asphalt white, and bricks grey.
            levels = raw.postprocess(
                use_camera_wb=all(raw.camera_whitebalance[:3]),
                no_auto_bright=True,
                adjust_maximum_thr=0,
                gamma=(2.4, 12.92),
                output_bps=16,
            )
    except rawpy.LibRawError as error:
        raise OSError from error
    notes.append(f"{source.title} is camera raw, and was developed as the camera exposed it")
    return as_map(levels, source)


def as_map(levels: NDArray[np.generic], source: Source) -> Map:
    depth: Depth = "float" if levels.dtype.kind == "f" else "8" if levels.itemsize == 1 else "16"
    pixels = np.atleast_3d(levels).astype(np.float32)
    if depth != "float":
        pixels *= np.float32(1 / (2 ** int(depth) - 1))
    return Map(pixels, source.role, depth, source.title)


def _unpremultiplied(premultiplied: Map) -> Map:
    alpha = premultiplied.pixels[..., -1:]
    values = (premultiplied.values / alpha.clip(1e-6)).clip(0, 1)
    return premultiplied.with_pixels(np.dstack([values, alpha]))


def _oriented(made: Map, orientation: int) -> Map:
    return made.with_pixels(np.ascontiguousarray(upright(made.pixels, orientation)))


def _orientation(image: Image.Image) -> int:
    with suppress(*UNREADABLE):  # broken EXIF is no broken picture
        # PNG's own method would decode the whole picture, to look behind it.
        return Image.Image.getexif(image).get(ORIENTATION, 1)
    return 1


def _with_lens(made: Map, source: Source, header: Header) -> Map:
    with no_pillow_limit(), suppress(*_BROKEN_EXIF), source.path.open("rb") as file:
        return replace(made, focal_length=exif.focal_length(_exif_in(file, header), made.shape))
    return made


def _exif_in(file: BinaryIO, header: Header) -> Image.Exif:
    """Nothing is decoded for it. Of raw files, those that are TIFFs inside have it."""
    tags = Image.Exif()
    if header.format in ("TIFF", RAW):
        tags.load_from_fp(file)
    elif header.format == "HEIC":
        tags.load(_open_heif(file).info.get("exif") or b"")
    elif header.format == "PNG" and (chunk := exif.png_chunk(file)):
        tags.load(chunk)
    else:
        file.seek(0)
        return Image.Image.getexif(Image.open(file, formats=PILLOW))
    return tags


def check_limits(source: Source, width: int, height: int) -> None:
    check_size(source.title, width, height)
    check_memory((height, width), _BYTES_PER_PIXEL)


@contextmanager
def no_pillow_limit() -> Iterator[None]:
    """Our own limit of size is above Pillow's guard against decompression bombs."""
    limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        Image.MAX_IMAGE_PIXELS = limit
