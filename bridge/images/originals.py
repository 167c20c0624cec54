"""The file behind an image, and what it says that Blender ignores."""

from contextlib import suppress
from io import BytesIO
from pathlib import Path

import bpy
from bpy.types import Image

from ...engines.io.headers import RAW, RAW_SUFFIXES, Header, header_at, header_of
from ..scene import usage
from ..storage import marks, results
from . import udim
from .image_io import file_of


def header(image: Image) -> Header:
    path = file_of(image)
    if image.packed_file:
        return header_of(BytesIO(image.packed_file.data), path.name if path else "")
    with suppress(OSError):
        if path and path.is_file():
            return header_at(path)
    return Header()


def is_photo(image: Image) -> bool:
    """One that no material shows yet. Any other must go on looking as Blender shows it."""
    if image.source != "FILE" or results.is_result(image) or udim.is_tile(image):
        return False
    trees = (owner.node_tree for owner in (*bpy.data.materials, *bpy.data.worlds))
    shown = (node.image for tree in trees for node in usage.image_nodes(tree))
    return not any(image in (one, marks.original_of(one)) for one in shown)


def is_misread(image: Image) -> bool:
    """Blender takes a raw file's preview, and only some releases read the others rightly."""
    if image.source != "FILE" or image.is_dirty or results.is_result(image):
        return False
    stated = header(image)
    is_doubtful = stated.format in ("HEIC", "AVIF") or stated.variant == "1-bit"
    return stated.format == RAW or (is_doubtful and is_photo(image))


def on_disk(image: Image, spare: Path) -> Path | None:
    """A packed file is written beside `spare`. Our own files say nothing more than their pixels."""
    path = file_of(image)
    if image.source != "FILE" or results.is_result(image):
        return None
    if image.packed_file:
        is_raw = path and path.suffix.lower() in RAW_SUFFIXES
        spare = spare.with_suffix(RAW_SUFFIXES[0] if is_raw else ".file")
        spare.write_bytes(image.packed_file.data)
        return spare
    return path if path and path.is_file() else None
