"""From Blender's pixel buffer to a map. It is done here so that the window does not wait for it."""

from pathlib import Path

import numpy as np

from ..engines.headers import upright
from ..engines.maps import Depth, Map, Pixels
from ..engines.profiles import check_whole, in_srgb
from ..engines.roles import ROLES
from .protocol import Input


def read_input(item: Input) -> tuple[Map, bool]:
    """The map, and whether its colours were converted to sRGB."""
    if not item.bits:
        return Map(np.load(item.file, allow_pickle=False), item.role, "float", item.title), False
    source = plain = _as_decoded(item)
    if item.original:
        check_whole(Path(item.original), f'"{item.title}"')
    if item.original and ":" not in item.role:
        is_colour = item.role in ROLES and not plain.is_data
        source = in_srgb(plain, Path(item.original), item.is_photo and is_colour)
    turned = np.ascontiguousarray(upright(source.pixels, item.orientation))
    return source.with_pixels(turned), source is not plain


def _as_decoded(item: Input) -> Map:
    buffer = np.load(item.file, mmap_mode="r", allow_pickle=False)[::-1]
    role, _, channel = item.role.partition(":")
    if channel:
        plane = np.array(buffer[..., ["RGBA".index(channel)]], order="C")
        return Map(plane, role, _depth(plane, item.bits), item.title)
    # A grey file may have been painted on in colour.
    grey = item.grey and all(np.array_equal(buffer[..., 0], buffer[..., c]) for c in (1, 2))
    if grey:
        pixels = np.array(buffer[..., ::3] if item.alpha else buffer[..., :1], order="C")
    else:
        pixels = np.array(buffer[..., : 3 + item.alpha], order="C")
    return Map(pixels, item.role, _depth(pixels, item.bits), item.title)


def _depth(pixels: Pixels, bits: int) -> Depth:
    """Blender holds all deep images as floats; their values show what the file held."""
    if bits == 8:
        return "8"
    sample = pixels[:: 1 + len(pixels) // 64]
    with np.errstate(invalid="ignore", over="ignore"):
        levels = sample.astype(np.float64) * 65535
        if bits == 16 and np.all(np.abs(levels.clip(0, 65535).round() - levels) < 0.02):
            return "16"
        is_half = all(np.array_equal(row.astype(np.float16), row, equal_nan=True) for row in pixels)
    return "half" if is_half else "float"
