"""Which materials and pictures an operator works on."""

from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Literal

import bpy
from bpy.types import Context, Image, Material

from ...bridge.datablocks import Handle
from ...bridge.images import image_io, udim
from ...bridge.scene import active, usage
from ...engines.errors import TexloomError
from ...jobs.task import Picture, live

Scope = Literal["IMAGE", "MATERIAL", "SELECTED", "FILE"]


def image_of(context: Context, name: str) -> Image:
    image = image_io.find_or_open(name) if name else active.image(context)
    if image is None:
        raise TexloomError("There is no image. Open one in the Texloom panel, or pass image=")
    return image


def materials_in(context: Context, scope: Scope) -> list[Material]:
    if scope in ("IMAGE", "FILE"):
        return list(bpy.data.materials)
    if scope == "MATERIAL":
        if (material := active.active_material(context)) is None:
            raise TexloomError("There is no active material. Select an object that has one")
        return [material]
    objs = [obj for obj in context.view_layer.objects if obj.select_get()]
    if not objs:
        raise TexloomError("Nothing is selected. Select objects, or choose Whole File")
    return usage.materials_of(objs)


def pictures_of(image: Image, role: str) -> dict[int, Picture]:
    """By UDIM tile; any other image is tile 0."""
    handle = Handle.of("images", image)
    return {
        number: Picture(
            f"{image.name} {number}" if number else image.name,
            role,
            partial(_opened, handle, number),
        )
        for number in udim.numbers(image)
    }


def _opened(handle: Handle[Image], number: int) -> AbstractContextManager[Image]:
    image = live(handle)
    return udim.tile_of(image, number) if number else nullcontext(image)
