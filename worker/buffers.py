"""From Blender's pixel buffer to a map. It is done here so that the window does not wait for it."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..engines.imaging.packing import channels_of
from ..engines.io.decode import Source, check_whole, corrected, decode
from ..engines.io.textures.frames import first_only, several
from ..engines.maps import Depth, File, Map, Pixels
from .protocol import Input


def read_input(item: Input, notes: list[str]) -> tuple[Map | File, bool]:
    """The map or file, and whether it is in sRGB now, whatever Blender took it for."""
    if item.file and not item.bits:
        array = np.load(item.file, allow_pickle=False)
        if array.dtype == np.uint8 and array.ndim == 1:
            return File(array.tobytes()), False
        return Map(array, item.role, "float", item.title), False
    role, _, channels = item.role.partition(":")
    if not item.original:
        return _from_buffer(item, role, channels), False
    title = f'"{item.title.strip(chr(34))}"'
    source = Source(Path(item.original), role, title, item.turns, item.converts)
    with suppress(OSError), source.path.open("rb") as file:
        if what := several(file):
            notes.append(first_only(title, what))
    if not item.file:
        return channels_of(replace(decode(source, notes), title=item.title), channels), True
    check_whole(source)
    return corrected(_from_buffer(item, role, channels), source)


def _from_buffer(item: Input, role: str, channels: str) -> Map:
    buffer = np.load(item.file, mmap_mode="r", allow_pickle=False)[::-1]
    alpha = item.alpha and not channels
    if len(channels) == 1:
        picked = buffer[..., ["RGBA".index(channels)]]
    # A grey file may have been painted on in colour.
    elif item.grey and all(np.array_equal(buffer[..., 0], buffer[..., c]) for c in (1, 2)):
        picked = buffer[..., ::3] if alpha else buffer[..., :1]
    else:
        picked = buffer[..., : 3 + alpha]
    pixels = np.array(picked, order="C")
    return Map(pixels, role, _depth(pixels, item.bits), item.title, colorspace=item.colorspace)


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
