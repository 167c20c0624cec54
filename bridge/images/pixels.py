"""Reading an image's pixels as its file holds them."""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import bpy
import numpy as np
from bpy.types import Image

from ...engines.errors import TexloomError
from ...engines.imaging.colour import to_encoded
from ...engines.limits import check_memory, check_size
from ...engines.maps import Pixels
from ..datablocks import Handle
from . import originals, udim
from .image_io import channel_count, file_of

_FLOAT_FORMATS = ("OPEN_EXR", "OPEN_EXR_MULTILAYER", "HDR")
_KINDS = {"MOVIE": "a movie", "SEQUENCE": "an image sequence"}


class Undecoded(TexloomError):
    """Blender has found no pixels in a file that the worker may yet read."""


@dataclass(frozen=True)
class Buffer:
    pixels: Pixels  # RGBA, row 0 at the bottom
    bits: int  # 8, 16 if the file may be an integer one, or 32
    grey: bool
    alpha: bool
    colorspace: str  # in which these values are to be shown; empty for the scene's linear one


def reading(image_now: Callable[[], Image]) -> Generator[bool, None, Buffer]:
    """Read in steps. `image_now` finds the image again after each pause."""
    image = image_now()
    if image.source == "TILED":
        with udim.tile_of(image, udim.numbers(image)[0]) as tile:
            held = Handle.of("images", tile)
            del image, tile
            return (yield from reading(held.get))  # type: ignore[arg-type]
    _check_header(image, image.name)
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


def _buffer(image: Image, colorspace: str, alpha_mode: str) -> Buffer:
    count = channel_count(image)
    # Blender reports a grey EXR as RGB, and Blender 4 any grey with alpha as RGBA.
    grey = count <= 2 or ((count == 4 or image.is_float) and originals.header(image).is_grey)
    deep = 32 if image.file_format in _FLOAT_FORMATS or image.source != "FILE" else 16
    alpha = count in (2, 4) and alpha_mode != "NONE"
    return Buffer(shown(image), deep if image.is_float else 8, grey, alpha, colorspace)


def load(image: Image, name: str) -> None:
    """Have Blender decode the image, and refuse one that cannot be worked on."""
    if image.source in _KINDS or image.type in ("RENDER_RESULT", "COMPOSITING", "MULTILAYER"):
        kind = _KINDS.get(image.source, "a render")
        raise TexloomError(f'"{name}" is {kind}. Save one picture from it, and open that')
    _check_header(image, name)
    width, height = image.size
    if not width:
        path = file_of(image)
        if path and not image.packed_file and not path.exists():
            raise TexloomError(f'The file of "{name}" is missing: {path}. Open it again')
        stated = originals.header(image)
        kind_of_error = TexloomError if stated.format in ("", "PNG") else Undecoded
        raise kind_of_error(str(stated.refusal(f'"{name}"')))
    check_size(f'"{name}"', width, height)
    check_memory((height, width), 48)


def shown(image: Image) -> Pixels:
    """Blender's own buffer, as RGBA."""
    width, height = image.size
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.reshape(-1))  # type: ignore[attr-defined]
    if image.channels == 4:
        return pixels
    full = np.ones((height, width, 4), np.float32)
    full[..., :3] = pixels[..., :3] if image.channels == 3 else pixels[..., :1]
    return full


def write(image: Image, rgba: Pixels) -> None:
    """Replace Blender's own buffer."""
    image.pixels.foreach_set(rgba.reshape(-1))  # type: ignore[attr-defined]


def as_seen(image: Image, shape: tuple[int, int] | None = None, longest: int = 1024) -> Pixels:
    """Encoded, for a tool to show. Row 0 is at the bottom."""
    load(image, image.name)
    whole = shown(image)
    scale = min(1, longest / max(whole.shape[:2]))
    wanted = shape or [max(1, round(side * scale)) for side in whole.shape[:2]]
    picks = (
        ((np.arange(n) + 0.5) * have / n).astype(int)
        for have, n in zip(whole.shape, wanted, strict=False)
    )
    picked = np.nan_to_num(whole[np.ix_(*picks)]).clip(0, 1)
    if image.is_float and not image.colorspace_settings.is_data:
        picked[..., :3] = to_encoded(picked[..., :3])
    return picked


def _check_header(image: Image, name: str) -> None:
    """Before Blender decodes it."""
    if image.source == "FILE" and not image.has_data:
        stated = originals.header(image)
        check_size(f'"{name}"', stated.width, stated.height)
        check_memory((stated.height, stated.width), 48)


def _may_be_deep(image: Image) -> bool:
    return image.is_float if image.has_data else originals.header(image).may_be_deep


@contextmanager
def _unconverted(image: Image) -> Iterator[Image]:
    """A copy that Blender loads without making it linear or premultiplying it."""
    copy = image.copy()
    try:
        copy.colorspace_settings.is_data = True
        copy.alpha_mode = "CHANNEL_PACKED"
        yield copy
    finally:
        bpy.data.images.remove(copy)
