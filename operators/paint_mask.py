"""Paint Mask: mark what must stay out of the result.

It has a brush of its own, since Blender's differ between versions and some builds have none.
"""

import math
from typing import Any

import bpy

from .photo_tool import PhotoTool, Point

_RESIZE = {"LEFT_BRACKET": 0.8, "MINUS": 0.8, "RIGHT_BRACKET": 1.25, "EQUAL": 1.25, "PLUS": 1.25}


class TEXLOOM_OT_paint_mask(PhotoTool, bpy.types.Operator):
    """Paint over a leaf or a stain to keep it out of the result"""

    bl_idname = "texloom.paint_mask"
    bl_label = "Paint Mask"

    def begin(self, panel: Any, photo: Any) -> Any:
        from ..bridge.masks import MaskPainting

        self._painting = MaskPainting(photo, panel.mask)
        self._radius = 24.0  # on the screen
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
            panel.mask = self._painting.keep(panel.mask)
        else:
            bpy.data.images.remove(self._painting.image)
        return keep

    def prompt(self) -> str:
        return (
            "Drag to paint, with Ctrl to erase. [ and ] size the brush. "
            "Enter or right click keeps it, Esc cancels"
        )

    def outlines(self) -> list[list[Point]]:
        (x, y), angles = self._mouse, [math.tau * n / 32 for n in range(32)]
        return [[(x + self._radius * math.cos(a), y + self._radius * math.sin(a)) for a in angles]]
