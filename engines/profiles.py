"""What Blender and OpenImageIO leave undone in a photo's file: its colour profile, and its inks."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageCms

from .errors import TexloomError
from .jit import spread_rows
from .maps import Map

_FORMATS = ("JPEG", "PNG", "TIFF", "WEBP")
_UNREADABLE = (OSError, SyntaxError, ValueError)


def check_whole(path: Path, title: str) -> None:
    """Blender shows the missing part of a cut JPEG as grey."""
    with _opened(path) as image:
        try:
            if image and image.format in ("JPEG", "MPO"):
                image.draft("L", (1, 1))  # an eighth of the size, which is quick
                image.load()
        except _UNREADABLE:
            raise TexloomError(f"{title} is damaged or cut short. Save or copy it again") from None


def in_srgb(source: Map, path: Path, honours_profile: bool) -> Map:
    """`source` holds the file's own values, not yet turned. It comes back if nothing is to do."""
    with _opened(path) as image:
        if image is None or source.is_float:
            return source
        if image.mode == "CMYK" and image.size == source.shape[::-1]:
            inks = _transform(image, "CMYK")
            colours = ImageCms.applyTransform(image, inks) if inks else image.convert("RGB")
            return source.with_pixels(np.asarray(colours, np.float32) / np.float32(255))
        mode = "L" if source.values.shape[2] == 1 else "RGB"
        transform = _transform(image, mode) if honours_profile else None
    if transform is None or _changes_nothing(transform, mode):
        return source
    converted = source.with_pixels(source.pixels.copy())

    def convert(rows: slice) -> None:
        values = converted.values[rows]
        levels = np.rint(255 * values.clip(0, 1)).astype(np.uint8)
        # The library has 8 bits. A deeper image keeps what it has beyond them.
        values += (_applied(transform, levels).astype(np.float32) - levels) / np.float32(255)
        values.clip(0, 1, out=values)

    spread_rows(convert, *source.shape)
    return converted


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image | None]:
    """Our own limit of size has been checked, and is above Pillow's."""
    limit, Image.MAX_IMAGE_PIXELS, image = Image.MAX_IMAGE_PIXELS, None, None
    try:
        with warnings.catch_warnings(action="ignore"):
            with suppress(*_UNREADABLE):
                image = Image.open(path, formats=_FORMATS)
            yield image
    finally:
        Image.MAX_IMAGE_PIXELS = limit
        if image:
            image.close()


def _transform(image: Image.Image, mode: str) -> Any:
    """None if there is no profile, or a broken one, or one for other channels."""
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(image.info.get("icc_profile") or b""))
        intent, flags = ImageCms.Intent.RELATIVE_COLORIMETRIC, ImageCms.Flags
        wishes = flags.BLACKPOINTCOMPENSATION | flags.NOCACHE  # the cache is not for threads
        srgb = ImageCms.createProfile("sRGB")
        return ImageCms.buildTransform(profile, srgb, mode, "RGB", intent, wishes)
    except (ImageCms.PyCMSError, OSError, TypeError):
        return None


def _applied(transform: Any, levels: Any) -> Any:
    picture = Image.fromarray(levels[..., 0] if levels.shape[2] == 1 else levels)
    return np.asarray(ImageCms.applyTransform(picture, transform))[..., : levels.shape[2]]


def _changes_nothing(transform: Any, mode: str) -> bool:
    """Most profiles are one of the many that describe sRGB."""
    levels = np.ascontiguousarray(17 * np.indices((16,) * len(mode)).reshape(len(mode), 1, -1).T)
    return bool(np.abs(_applied(transform, levels.astype(np.uint8)) - levels).max() <= 2)
