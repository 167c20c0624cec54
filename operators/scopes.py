"""Which materials and pictures an operator works on."""

from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

import bpy

from ..bridge import at_hand, images, udim, usage
from ..bridge.datablocks import Handle
from ..engines.errors import TexloomError
from .task import Picture, Stopped


def scope_property(default: str) -> Any:
    return bpy.props.EnumProperty(
        name="Textures Of",
        description="Which textures",
        items=(
            ("IMAGE", "One Image", "One image, in every material that uses it"),
            ("MATERIAL", "Active Material", "The images of the active material"),
            ("SELECTED", "Selected Objects", "The images of the selected objects' materials"),
            ("FILE", "Whole File", "The images of every material in this file"),
        ),
        default=default,
        options={"SKIP_SAVE"},
    )


def image_of(context: Any, name: str) -> Any:
    image = images.find_or_open(name) if name else at_hand.image(context)
    if image is None:
        raise TexloomError("There is no image. Open one in the Texloom panel, or pass image=")
    return image


def materials_in(context: Any, scope: str) -> list[Any]:
    if scope in ("IMAGE", "FILE"):
        return list(bpy.data.materials)
    if scope == "MATERIAL":
        if at_hand.active_material(context) is None:
            raise TexloomError("There is no active material. Select an object that has one")
        return [at_hand.active_material(context)]
    things = [thing for thing in context.view_layer.objects if thing.select_get()]
    if not things:
        raise TexloomError("Nothing is selected. Select objects, or choose Whole File")
    return usage.materials_of(things)


def pictures_of(image: Any, role: str) -> dict[int, Picture]:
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


def _opened(handle: Handle, number: int) -> AbstractContextManager[Any]:
    image = handle.get()
    if image is None:
        raise Stopped(f'"{handle.name}" was deleted, which stopped the job')
    return udim.tile_of(image, number) if number else nullcontext(image)
