"""What the Material panel edits: a result's own placement, and how it is baked."""

from dataclasses import replace
from typing import Any

import bpy

from ..bridge.storage import placement, results
from ..bridge.storage.placement import Placement
from ..engines.layout.settings import LayoutSettings
from ..engines.settings import About
from .fields import as_property, with_properties


@with_properties(LayoutSettings)
class TexloomLayout(bpy.types.PropertyGroup):
    pass


def _live(name: str, default: Any, about: About) -> Any:
    """A property that reads a material's placement, and changes its nodes when set."""
    choices = [choice[0] for choice in about.choices]

    def read(self: Any) -> Any:
        value = getattr(placement.stored(self.id_data), name)
        return choices.index(value) if choices else value

    def write(self: Any, value: Any) -> None:
        from ..bridge.scene import objects
        from ..bridge.shader import materials

        material = self.id_data
        if results.is_result(material):
            value = choices[value] if choices else value
            if isinstance(value, float):
                value = min(max(value, about.low), about.high)
            # A box-projected twin follows in all but its projection.
            for member in (
                [material] if name == "projection" else objects.family(bpy.context, material)
            ):
                scale = placement.scale_of(objects.wearers(member))
                materials.place(member, replace(placement.stored(member), **{name: value}), scale)

    return as_property(default, about, get=read, set=write)


class TexloomMaterial(bpy.types.PropertyGroup):
    __annotations__ = {
        name: _live(name, default, about) for name, default, about in Placement.describe()
    }
