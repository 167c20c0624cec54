"""The file behind an image, and what it says that Blender ignores."""

from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any

import bpy

from ..engines.headers import Header, header_of
from . import results, udim, usage
from .images import file_of


def header(image: Any) -> Header:
    path = file_of(image)
    if image.packed_file:
        return header_of(BytesIO(image.packed_file.data))
    with suppress(OSError):
        if path and path.is_file():
            with path.open("rb") as file:
                return header_of(file)
    return Header()


def is_photo(image: Any) -> bool:
    """One that no material shows yet. Any other must go on looking as Blender shows it."""
    if image.source != "FILE" or results.is_result(image) or udim.is_tile(image):
        return False
    trees = (owner.node_tree for owner in (*bpy.data.materials, *bpy.data.worlds))
    return not any(node.image == image for tree in trees for node in usage.image_nodes(tree))


def orientation_of(image: Any) -> int:
    stated = header(image).orientation
    return stated if stated != 1 and is_photo(image) else 1


def on_disk(image: Any, spare: Path) -> Path | None:
    """A packed file is written to `spare`. Our own files say nothing more than their pixels."""
    if image.source != "FILE" or results.is_result(image):
        return None
    if image.packed_file:
        spare.write_bytes(image.packed_file.data)
        return spare
    return file_of(image)
