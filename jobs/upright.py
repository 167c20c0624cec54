"""A photo as the engines see it, for the tools that work on it with the mouse."""

from pathlib import Path

from bpy.types import Image

from ..bridge.images import image_io
from ..engines.io.naming import stem_of
from ..engines.recipe import Recipe
from ..engines.roles import BASE_COLOR
from ..engines.settings import Settings

_SIZE = "texloom_size"


def stand_in(photo: Image | None) -> Image | None:
    """A new, small image, upright and in sRGB. None where Blender's own will do."""
    from ..bridge.images import originals
    from .call import Call

    if photo is None or not (originals.is_photo(photo) or originals.is_misread(photo)):
        return None
    call = Call(Recipe("view", Settings()), {BASE_COLOR: photo}, {}, "")
    call.wait()
    try:
        data = Path((call.run.outputs or {})[BASE_COLOR].file).read_bytes()
    finally:
        call.close(kill=False)
    image = image_io.pack(stem_of(photo.name), data, ".png", is_data=False)
    image[_SIZE] = call.run.facts["size"]
    return image


def size_of(image: Image) -> tuple[int, int]:
    """The photo's width and height, also from its stand-in."""
    width, height = image.get(_SIZE, image.size)
    return width, height
