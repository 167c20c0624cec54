"""Tile sets in a .blend: a packed image of the tiles' colours, which carries all the rest."""

import json
import zlib
from functools import cache
from typing import Any, TypeGuard

import bpy
from bpy.types import Image, Material

from ...engines.errors import TexloomError
from ...engines.wfc import container
from ..datablocks import has_property
from ..images import image_io

_SET = "texloom_tile_set"  # on an image: format (1), the file's own chunks, and a summary
_LAID = "texloom_tiles"  # on a material: its tile set, and whether it carries a message


def is_tile_set(image: Image | None) -> TypeGuard[Image]:
    return image is not None and has_property(image, _SET)


def store(data: bytes, name: str = "") -> Image:
    """The image that holds this file, which may be there already."""
    checksum = f"{zlib.crc32(data):08x}"
    for image in filter(is_tile_set, bpy.data.images):
        if image[_SET]["checksum"] == checksum and bytes_of(image) == data:
            return image
    facts, (colour, rest) = _summary(data), container.split(data)
    image = image_io.pack(f"{name or facts['name']} Tile Set", colour, ".png", False)
    image[_SET] = {"format": 1, "rest": rest, "checksum": checksum, "summary": json.dumps(facts)}
    image.use_fake_user = True
    return image


def bytes_of(image: Image) -> bytes:
    """Its file, with any paint on the colours."""
    data = image_io.encoded(image)[0]
    return container.join(data, image[_SET]["rest"]) if is_tile_set(image) else data


def summary(tile_set: Image | str | None) -> dict[str, Any]:
    """The name, side and rates of an image's set, or of one of ours by name."""
    if isinstance(tile_set, str):
        return _built_in_summary(tile_set)
    return json.loads(tile_set[_SET]["summary"]) if is_tile_set(tile_set) else {}


def set_laid(material: Material, tile_set: Image | None, has_message: bool) -> None:
    material[_LAID] = {"set": tile_set, "has_message": has_message}


def to_regenerate(material: Material) -> bytes:
    laid = material.get(_LAID, {})
    if laid.get("has_message"):
        raise TexloomError(
            f'"{material.name}" carries a message that is not stored. Lay the tiles anew'
        )
    if laid.get("set") is None:
        raise TexloomError(f'The tile set of "{material.name}" was deleted. Lay the tiles anew')
    return bytes_of(laid["set"])


@cache
def _built_in_summary(name: str) -> dict[str, Any]:
    return _summary(container.built_in(name).read_bytes())


def _summary(data: bytes) -> dict[str, Any]:
    facts = container.facts_of(data, "in this file")
    return {"count": len(facts["names"]), **{key: facts[key] for key in ("name", "side", "rates")}}
