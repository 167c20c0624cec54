"""Pick Corners: click the four corners of a rectangle in the photo."""

import math
from typing import Any

import bpy

from ..engines.errors import TexloomError
from .borrowed_editor import borrow, pinned_photo

_GRAB = 16  # pixels on the screen
_COLOUR = (1.0, 0.6, 0.1, 1.0)
_NAVIGATION = ("WHEEL", "MIDDLEMOUSE", "TRACKPAD", "NDOF", "HOME", "TIMER")


class TEXLOOM_OT_pick_corners(bpy.types.Operator):
    """Click the four corners of something that is a rectangle in reality, to undo a slant"""

    bl_idname = "texloom.pick_corners"
    bl_label = "Pick Corners"
    bl_options = {"UNDO", "INTERNAL"}

    __annotations__ = {
        "clear": bpy.props.BoolProperty(
            name="Clear", description="Forget the corners", options={"SKIP_SAVE"}
        )
    }

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return "Forget the corners" if properties.clear else ""

    def execute(self, context: Any) -> set[str]:
        if self.clear:
            context.scene.texloom.tile.corners = (0,) * 8
        return {"FINISHED"}

    def invoke(self, context: Any, event: Any) -> set[str]:
        if self.clear:
            return self.execute(context)
        try:
            photo = pinned_photo(context)
        except TexloomError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self._size = (photo.size[0] or 1, photo.size[1] or 1)
        corners = (
            tuple(context.scene.texloom.tile.corners)
            if any(context.scene.texloom.tile.corners)
            else ()
        )
        self._points = list(zip(corners[::2], corners[1::2], strict=True))
        self._held: int | None = None
        self._area = context.area
        self._before = borrow(context, photo, "VIEW")
        self._drawing = bpy.types.SpaceImageEditor.draw_handler_add(
            self._draw, (), "WINDOW", "POST_PIXEL"
        )
        context.window_manager.modal_handler_add(self)
        self._prompt()
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[str]:
        if event.type.startswith(_NAVIGATION):
            return {"PASS_THROUGH"}
        if event.type in ("ESC", "RET", "NUMPAD_ENTER", "RIGHTMOUSE") and event.value == "PRESS":
            keep = event.type != "ESC" and len(self._points) == 4
            if keep:
                context.scene.texloom.tile.corners = [
                    value for point in self._points for value in point
                ]
            self.cancel(context)
            self._area.ui_type = self._before
            return {"FINISHED" if keep else "CANCELLED"}

        region = self._region()
        mouse = (event.mouse_x - region.x, event.mouse_y - region.y)
        if event.type == "LEFTMOUSE":
            self._held = self._grab(mouse) if event.value == "PRESS" else None
        if self._held is not None:
            u, v = (min(max(value, 0), 1) for value in region.view2d.region_to_view(*mouse))
            self._points[self._held] = (u * self._size[0], (1 - v) * self._size[1])
            self._prompt()
        return {"RUNNING_MODAL"}

    def cancel(self, context: Any) -> None:
        bpy.types.SpaceImageEditor.draw_handler_remove(self._drawing, "WINDOW")
        self._area.header_text_set(None)

    def _grab(self, mouse: tuple[int, int]) -> int | None:
        """The corner under the mouse, or else a new one."""
        for index, point in enumerate(self._on_screen()):
            if math.dist(point, mouse) < _GRAB:
                return index
        if len(self._points) == 4:
            return None
        self._points.append((0, 0))
        return len(self._points) - 1

    def _prompt(self) -> None:
        more = f"Click corner {len(self._points) + 1} of 4"
        done = "Drag the corners to adjust them. Enter or right click keeps them"
        self._area.header_text_set(f"{done if len(self._points) == 4 else more}. Esc cancels")
        self._area.tag_redraw()

    def _region(self) -> Any:
        return next(region for region in self._area.regions if region.type == "WINDOW")

    def _on_screen(self) -> list[tuple[float, float]]:
        (width, height), view = self._size, self._region().view2d
        return [view.view_to_region(x / width, 1 - y / height, clip=False) for x, y in self._points]

    def _draw(self) -> None:
        import gpu
        from gpu_extras.batch import batch_for_shader

        points = self._on_screen()
        if bpy.context.area != self._area or not points:
            return
        x, y = (sum(values) / len(points) for values in zip(*points, strict=True))
        ring = sorted(points, key=lambda point: math.atan2(point[1] - y, point[0] - x))
        square = ((-6, -6), (6, -6), (6, 6), (-6, 6))
        loops = [ring, *([(a + da, b + db) for da, db in square] for a, b in points)]
        ends = [
            (*loop[n + step - 1], 0) for loop in loops for n in range(len(loop)) for step in (0, 1)
        ]
        shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
        shader.uniform_float("lineWidth", 2)
        shader.uniform_float("color", _COLOUR)
        gpu.state.blend_set("ALPHA")
        batch_for_shader(shader, "LINES", {"pos": ends}).draw(shader)
        gpu.state.blend_set("NONE")
