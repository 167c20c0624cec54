"""What the Material panel edits: a result's own placement, and how it is baked."""

from dataclasses import replace
from typing import Any, cast

import bpy
from bpy.types import Material

from ..bridge.storage import placement, results
from ..bridge.storage.placement import Placement
from ..engines.layout.settings import LayoutSettings
from ..engines.settings import About
from .fields import as_property, in_metres, with_properties
from .props import Group, Property


@with_properties(LayoutSettings)
class TexloomLayout(Group):
    pass


def _change(material: Material, name: str, value: Any) -> None:
    from ..bridge.scene import fitting, following, objects
    from ..bridge.scene.selection import object_mode
    from ..bridge.shader import materials

    # A twin follows in all but its projection.
    for member in [material] if name == "projection" else objects.family(bpy.context, material):
        was = placement.fit_of(member)
        materials.place(member, replace(placement.stored(member), **{name: value}))
        is_upgraded = placement.fit_of(member).format > was.format
        is_unmeasured = was.format == 1 and name == "size" and not was.is_triplanar
        if name == "projection" or is_upgraded or is_unmeasured:
            with following.paused(), object_mode(bpy.context):
                graph = bpy.context.evaluated_depsgraph_get()
                fitting.fit_anew(graph, member, objects.users_of(member))


def _live(name: str, default: object, about: About) -> Property:
    """A property that reads a material's placement, and changes its nodes when set."""
    choices = [choice[0] for choice in about.choices]

    def read(self: Group) -> object:
        value = getattr(placement.stored(cast(Material, self.id_data)), name)
        if about.unit == "metres":
            return value / placement.scene_unit()
        return choices.index(value) if choices else value

    def write(self: Group, value: float) -> None:
        material = cast(Material, self.id_data)
        chosen: Any = choices[int(value)] if choices else value
        if about.unit == "metres":
            chosen = in_metres(value, about)
        elif isinstance(chosen, float):
            chosen = min(max(chosen, about.low), about.high)
        if results.is_result(material) and not results.is_baked(material):
            _change(material, name, chosen)

    return as_property(default, about, get=read, set=write)


class TexloomMaterial(Group):
    __annotations__ = {
        name: _live(name, default, about) for name, default, about in Placement.describe()
    }
