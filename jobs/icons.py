"""Pictures for the panels. They are Blender's previews, so the .blend holds none of them."""

from array import array
from pathlib import Path

import bpy
import bpy.utils.previews
from bpy.types import ImagePreview
from bpy.utils.previews import ImagePreviewCollection

from ..worker.protocol import PreviewFrame

JOB = "job"  # what the running job has so far

_collections: list[ImagePreviewCollection] = []  # one, once it is needed


def of_file(path: Path) -> int:
    return (_all().get(str(path)) or _all().load(str(path), str(path), "IMAGE")).icon_id


def picture(name: str) -> ImagePreview | None:
    return _all().get(name)


def named(name: str) -> int:
    """0 if there is none."""
    icon = picture(name)
    return icon.icon_id if icon and icon.image_size[0] else 0


def show(name: str, preview_frame: PreviewFrame) -> None:
    icon = picture(name) or _all().new(name)
    icon.image_size = preview_frame.width, preview_frame.height
    icon.image_pixels.foreach_set(array("i", preview_frame.pixels))  # type: ignore[attr-defined]


def show_file(name: str, path: str) -> None:
    image = bpy.data.images.load(path)
    try:
        icon = picture(name) or _all().new(name)
        icon.image_size, icon.image_pixels_float = image.size, image.pixels[:]  # type: ignore[index]
    finally:
        bpy.data.images.remove(image)


def clear(name: str) -> None:
    if name in _all():
        _all()[name].image_size = 0, 0


def close() -> None:
    while _collections:
        bpy.utils.previews.remove(_collections.pop())


def _all() -> ImagePreviewCollection:
    if not _collections:
        _collections.append(bpy.utils.previews.new())
    return _collections[0]
