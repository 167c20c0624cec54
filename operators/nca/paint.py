"""Painting masks and directions.

It has a brush of its own, since Blender's differ between versions and some builds have none.
"""

from contextlib import nullcontext
from typing import TYPE_CHECKING

import bpy
from bpy.types import Context, Image

from ...bridge.images import image_io
from ...bridge.storage import results
from ...engines.nca.bundled import FOLDER
from ...engines.nca.settings import RULE
from ...engines.roles import BASE_COLOR
from ...properties.pickers import OWN
from ...properties.props import Group
from ..base.brush import Brush
from ..base.photo_tool import Point
from .grow import active_growth, chosen_rule, rule_bytes

if TYPE_CHECKING:
    from ...bridge.images.masks import FlowPainting


class _OnGrowth(Brush):
    owner = "nca"

    def photo(self, context: Context, panel: Group) -> Image | None:
        material = active_growth(context)
        if material and self.field != "area":  # these are for the next texture, not that one
            picked = rule_bytes(chosen_rule(panel.preset, panel.rule))
            material = material if results.files_of(material)[RULE] == picked else None
        return results.images_of(material).get(BASE_COLOR) if material else None


class TEXLOOM_OT_paint_graft(_OnGrowth, bpy.types.Operator):
    """Paint where the second rule grows"""

    bl_idname = "texloom.paint_graft"
    bl_label = "Paint Graft"


class TEXLOOM_OT_paint_regrow(_OnGrowth, bpy.types.Operator):
    """Paint the area to grow again"""

    bl_idname = "texloom.paint_regrow"
    bl_label = "Paint Area"
    field = "area"


class TEXLOOM_OT_comb(_OnGrowth, bpy.types.Operator):
    """Comb the way that the pattern runs at each place"""

    bl_idname = "texloom.comb"
    bl_label = "Comb"
    field, verb, radius = "flow", "the way that it should run", 70.0

    def painting(self, panel: Group, photo: Image | None) -> "FlowPainting":
        from ...bridge.images.masks import FlowPainting, grain_of

        name = chosen_rule(panel.preset, panel.rule)
        is_own = panel.preset == OWN
        with (
            nullcontext(panel.rule) if is_own else image_io.borrowed(FOLDER / f"{name}.jpg") as look
        ):
            return FlowPainting(photo, panel.flow, grain_of(look, panel.angle))

    def outlines(self) -> list[list[Point]]:
        hairs = [[self.to_region(*end) for end in hair] for hair in self._painting.hairs()]
        return [*super().outlines(), *hairs]
