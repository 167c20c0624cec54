"""Automata's rules in a .blend: a packed thumbnail, which carries the rule's file."""

import json

import bpy
from bpy.types import Image

from ..datablocks import has_property
from ..images import image_io

_RULE = "texloom_rule"  # on an image: format (1), and the file


def is_rule(image: Image | None) -> bool:
    return image is not None and has_property(image, _RULE)


def store(data: bytes, thumbnail: bytes) -> Image:
    """The image that holds this rule, which may be there already."""
    for image in filter(is_rule, bpy.data.images):
        if bytes_of(image) == data:
            return image
    image = image_io.pack(f"{json.loads(data)['name'][:50]} Rule", thumbnail, ".png", False)
    image[_RULE] = {"format": 1, "file": data}
    image.use_fake_user = True
    image.preview_ensure()
    return image


def bytes_of(image: Image) -> bytes:
    return image[_RULE]["file"]
