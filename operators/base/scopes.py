"""Which materials and images an operator works on."""

from typing import Literal

import bpy
from bpy.types import Context, Image

from ...bridge.export import selection
from ...bridge.images import image_io
from ...bridge.scene import active
from ...bridge.watermark import reach
from ...bridge.watermark.reach import Reach
from ...engines.errors import TexloomError

Scope = Literal["IMAGE", "MATERIAL", "SELECTED", "FILE"]


def image_of(context: Context, name: str) -> Image:
    image = image_io.find_or_open(name) if name else active.image(context)
    if image is None:
        raise TexloomError("There is no image. Open one in the Texloom panel, or pass image=")
    return image


def reach_of(context: Context, scope: Scope, notes: list[str]) -> Reach:
    if scope in ("IMAGE", "FILE"):
        return Reach(list(bpy.data.materials), [])
    if scope == "MATERIAL":
        if (material := active.active_material(context)) is None:
            raise TexloomError("There is no active material. Select an object that has one")
        return Reach([material], [])
    if not any(context.view_layer.objects.selected):
        raise TexloomError("Nothing is selected. Select objects, or choose Whole File")
    return reach.of(selection.with_belongings(context, notes))
