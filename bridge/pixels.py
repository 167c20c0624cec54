"""Reading an image's pixels as its file holds them."""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np

from ..engines.errors import TexloomError
from ..engines.limits import check_memory, check_size
from ..engines.maps import Pixels
from .images import file_of

_HEAD = 4096
_EXR_CHANNEL = 18  # bytes in the header, with a one-letter name
_FLOAT_FORMATS = ("OPEN_EXR", "OPEN_EXR_MULTILAYER", "HDR")
_KINDS = {"MOVIE": "a movie", "SEQUENCE": "an image sequence", "TILED": "a set of UDIM tiles"}


@dataclass(frozen=True)
class Buffer:
    pixels: Pixels  # RGBA, row 0 at the bottom
    bits: int  # 8, 16 if the file may be an integer one, or 32
    grey: bool
    alpha: bool
    colorspace: str  # in which these values are to be shown; empty for the scene's linear one


def reading(image_now: Callable[[], Any]) -> Generator[bool, None, Buffer]:
    """Read in steps. `image_now` finds the image again after each pause."""
    image = image_now()
    colorspace = image.colorspace_settings.name
    # Blender makes a deep image linear as it loads it, which is slow and cannot be undone exactly.
    if image.source == "FILE" and not image.is_dirty and _may_be_deep(image):
        with _unconverted(image) as copy:
            if copy.size[0] and (not image.has_data or tuple(copy.size) == tuple(image.size)):
                load(copy, image.name)
                return _buffer(copy, colorspace, image.alpha_mode)
    load(image, image.name)
    yield True
    image = image_now()
    if image.is_float and not image.colorspace_settings.is_data:
        return replace(_buffer(image, "", image.alpha_mode), bits=32)
    return _buffer(image, colorspace, image.alpha_mode)


def _buffer(image: Any, colorspace: str, alpha_mode: str) -> Buffer:
    count = image.depth // (32 if image.is_float else 8)
    # Blender reports a grey EXR as RGB, and Blender 4 any grey with alpha as RGBA.
    grey = count <= 2 or ((count == 4 or image.is_float) and _file_is_grey(image))
    deep = 32 if image.file_format in _FLOAT_FORMATS or image.source != "FILE" else 16
    alpha = count in (2, 4) and alpha_mode != "NONE"
    return Buffer(shown(image), deep if image.is_float else 8, grey, alpha, colorspace)


def load(image: Any, name: str) -> None:
    """Have Blender decode the image, and refuse one that cannot be worked on."""
    if image.source in _KINDS or image.type in ("RENDER_RESULT", "COMPOSITING", "MULTILAYER"):
        kind = _KINDS.get(image.source, "a render")
        raise TexloomError(f'"{name}" is {kind}. Save one picture from it, and open that')
    width, height = image.size
    if not width:
        path = file_of(image)
        if path and not image.packed_file and not path.exists():
            raise TexloomError(f'The file of "{name}" is missing: {path}. Open it again')
        raise TexloomError(f'"{name}" is not an image that Blender can read. Pick another')
    check_size(f'"{name}"', width, height)
    check_memory((height, width), 48)


def shown(image: Any) -> Pixels:
    """Blender's own buffer, as RGBA."""
    width, height = image.size
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.reshape(-1))
    if image.channels == 4:
        return pixels
    full = np.ones((height, width, 4), np.float32)
    full[..., :3] = pixels[..., :3] if image.channels == 3 else pixels[..., :1]
    return full


def _head(image: Any) -> bytes:
    """The start of the image's file."""
    if image.packed_file:
        return image.packed_file.data[:_HEAD]
    path = file_of(image)
    with suppress(OSError):
        if path and path.is_file():
            with path.open("rb") as file:
                return file.read(_HEAD)
    return b""


def _may_be_deep(image: Any) -> bool:
    """Without having Blender decode it."""
    if image.has_data:
        return image.is_float
    head = _head(image)
    return (
        head[24:25] == b"\x10" if head.startswith(b"\x89PNG") else not head.startswith(b"\xff\xd8")
    )


def _file_is_grey(image: Any) -> bool:
    head = _head(image)
    if head.startswith(b"\x89PNG"):
        return head[25:26] in (b"\0", b"\4")
    _, found, rest = head.partition(b"channels\0chlist\0")
    return bool(found) and int.from_bytes(rest[:4], "little") < 3 * _EXR_CHANNEL


@contextmanager
def _unconverted(image: Any) -> Iterator[Any]:
    """A copy that Blender loads without making it linear or premultiplying it."""
    copy = image.copy()
    try:
        copy.colorspace_settings.is_data = True
        copy.alpha_mode = "CHANNEL_PACKED"
        yield copy
    finally:
        bpy.data.images.remove(copy)
