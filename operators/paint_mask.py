"""Painting masks and directions.

It has a brush of its own, since Blender's differ between versions and some builds have none.
"""

import math
from contextlib import nullcontext
from typing import Any

import bpy

from ..bridge import images, results
from ..engines.nca.bundled import FOLDER
from ..engines.nca.settings import RULE
from ..engines.roles import BASE_COLOR
from .nca import chosen_rule, grown_at_hand, rule_bytes
from .photo_tool import PhotoTool, Point
from .sources import OWN

_RESIZE = {"LEFT_BRACKET": 0.8, "MINUS": 0.8, "RIGHT_BRACKET": 1.25, "EQUAL": 1.25, "PLUS": 1.25}


class _Brush(PhotoTool):
    """It paints the image that the panel holds as `field`."""

    field, verb = "mask", "to paint"
    radius = 24.0  # on the screen

    def painting(self, panel: Any, photo: Any) -> Any:
        from ..bridge.masks import MaskPainting

        return MaskPainting(photo, getattr(panel, self.field))

    def begin(self, panel: Any, photo: Any) -> Any:
        self._painting, self._radius = self.painting(panel, photo), self.radius
        self._mouse: Point = (-100, -100)
        self._last: Point | None = None  # in the image, while a stroke goes on
        return self._painting.image

    def handle(self, event: Any, mouse: Point) -> None:
        self._mouse, view = mouse, self.region().view2d
        here = view.region_to_view(*mouse)
        if event.type in _RESIZE and event.value == "PRESS":
            self._radius = min(max(self._radius * _RESIZE[event.type], 3), 300)
        if event.type == "LEFTMOUSE":
            self._last = None if event.value == "RELEASE" else here
        if self._last is not None and event.type != "INBETWEEN_MOUSEMOVE":
            radius = view.region_to_view(mouse[0] + self._radius, mouse[1])[0] - here[0]
            self._painting.stroke(self._last, here, radius, erase=event.ctrl)
            self._last = here

    def end(self, panel: Any, keep: bool) -> bool:
        if keep:
            setattr(panel, self.field, self._painting.keep(getattr(panel, self.field)))
        else:
            bpy.data.images.remove(self._painting.image)
        return keep

    def prompt(self) -> str:
        return (
            f"Drag {self.verb}, with Ctrl to erase. [ and ] size the brush. "
            "Enter or right click keeps it, Esc cancels"
        )

    def outlines(self) -> list[list[Point]]:
        (x, y), angles = self._mouse, [math.tau * n / 32 for n in range(32)]
        return [[(x + self._radius * math.cos(a), y + self._radius * math.sin(a)) for a in angles]]


class TEXLOOM_OT_paint_mask(_Brush, bpy.types.Operator):
    """Paint over a leaf or a stain to keep it out of the result"""

    bl_idname = "texloom.paint_mask"
    bl_label = "Paint Mask"


class _OnGrowth(_Brush):
    owner = "nca"

    def photo(self, context: Any, panel: Any) -> Any:
        material = grown_at_hand(context)
        if material and self.field != "area":  # these are for the next texture, not that one
            picked = rule_bytes(chosen_rule(panel.preset, panel.rule))
            material = material if results.files_of(material)[RULE] == picked else None
        return material and results.images_of(material).get(BASE_COLOR)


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

    def painting(self, panel: Any, photo: Any) -> Any:
        from ..bridge.masks import FlowPainting, grain_of

        name = chosen_rule(panel.preset, panel.rule)
        is_own = panel.preset == OWN
        with nullcontext(panel.rule) if is_own else images.borrowed(FOLDER / f"{name}.jpg") as look:
            return FlowPainting(photo, panel.flow, grain_of(look, panel.angle))

    def outlines(self) -> list[list[Point]]:
        place = self.region().view2d.view_to_region
        hairs = [[place(*end, clip=False) for end in hair] for hair in self._painting.hairs()]
        return [*super().outlines(), *hairs]
