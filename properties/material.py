"""What the Material panel edits: a result's own placement, and how it is baked."""

from dataclasses import replace
from typing import Any, cast

import bpy
from bpy.types import Material

from ..bridge.storage import placement, results
from ..bridge.storage.placement import Placement
from ..engines.layout.settings import LayoutSettings
from ..engines.settings import About
from .fields import as_property, with_properties
from .props import Group, Property


@with_properties(LayoutSettings)
class TexloomLayout(Group):
    pass


def _live(name: str, default: object, about: About) -> Property:
    """A property that reads a material's placement, and changes its nodes when set."""
    choices = [choice[0] for choice in about.choices]

    def read(self: Group) -> object:
        value = getattr(placement.stored(cast(Material, self.id_data)), name)
        return choices.index(value) if choices else value

    def write(self: Group, value: float) -> None:
        from ..bridge.scene import objects
        from ..bridge.shader import materials

        material = cast(Material, self.id_data)
        if results.is_result(material):
            chosen: Any = choices[int(value)] if choices else value
            if isinstance(chosen, float):
                chosen = min(max(chosen, about.low), about.high)
            # A box-projected twin follows in all but its projection.
            for member in (
                [material] if name == "projection" else objects.family(bpy.context, material)
            ):
                scale = placement.scale_of(objects.users_of(member))
                materials.place(member, replace(placement.stored(member), **{name: chosen}), scale)

    return as_property(default, about, get=read, set=write)


class TexloomMaterial(Group):
    __annotations__ = {
        name: _live(name, default, about) for name, default, about in Placement.describe()
    }
