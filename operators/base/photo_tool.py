"""Tools that work on the photo with the mouse. They borrow the area as an Image Editor."""

from collections.abc import Sequence
from typing import cast

import bpy
from bpy.types import Context, Event, Image, Region

from ...bridge.scene.active import active_material
from ...jobs import session
from ...jobs.upright import stand_in
from ...properties.props import Group
from ...properties.scene import scene_props
from .job_operator import NeedsIdleWorker
from .mixin import OperatorResult
from .scopes import image_of
from .sources import photo_of

Point = tuple[float, float]

_COLOUR = (1.0, 0.6, 0.1, 1.0)
NAVIGATION = ("WHEEL", "MIDDLEMOUSE", "TRACKPAD", "NDOF", "HOME", "TIMER")


class PhotoTool(NeedsIdleWorker):
    """A mixin. Enter or a right click ends the tool, and Esc cancels it."""

    bl_options = {"UNDO", "INTERNAL"}

    def begin(self, panel: Group, photo: Image) -> Image:
        """Returns the image to show."""
        raise NotImplementedError

    def handle(self, event: Event, mouse: Point) -> None:
        raise NotImplementedError

    def end(self, panel: Group, keep: bool) -> bool:
        """Returns whether anything has changed."""
        raise NotImplementedError

    def prompt(self) -> str:
        raise NotImplementedError

    def outlines(self) -> Sequence[Sequence[Point]]:
        """Closed lines to draw, in the region's pixels."""
        raise NotImplementedError

    def photo(self, context: Context, panel: Group) -> Image | None:
        if getattr(panel, "source", "") == "MATERIAL":
            from ...bridge.shader.from_material import main_image

            return main_image(active_material(context))
        # What is picked belongs to this photo, whichever is active later.
        if panel.image is None:
            panel.image = (photo_of if hasattr(panel, "source") else image_of)(context, "")
        return panel.image

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        panel = self._panel(context)
        self._stand_in = None
        try:
            photo = self.photo(context, panel)
            self._stand_in = stand_in(photo)
            shown = self.begin(panel, self._stand_in or photo)  # type: ignore[arg-type]  # only brushes get None
        except Exception as error:
            self._remove_stand_in()
            return self._fail(error)
        self._area, self._editor = context.area, context.area.ui_type
        if self._area.type != "IMAGE_EDITOR":
            self._area.ui_type = "IMAGE_EDITOR"
        space = self._area.spaces.active
        self._image, space.image = space.image, shown
        # It would cover the photo's right edge, and any corner there.
        self._had_sidebar, space.show_region_ui = space.show_region_ui, False
        self._area.header_text_set(self.prompt())
        self._drawing = bpy.types.SpaceImageEditor.draw_handler_add(
            self._draw, (), "WINDOW", "POST_PIXEL"
        )
        # The new region has no size until it has been drawn once.
        self._timer = context.window_manager.event_timer_add(0.1, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> OperatorResult:
        if event.type == "TIMER" and self._timer:
            self._stop_timer(context)
            with context.temp_override(area=self._area, region=self.region()):
                bpy.ops.image.view_all(fit_view=True)
                bpy.ops.image.view_zoom_out()
        if event.type.startswith(NAVIGATION):
            return {"PASS_THROUGH"}
        if event.type in ("ESC", "RET", "NUMPAD_ENTER", "RIGHTMOUSE") and event.value == "PRESS":
            return self._leave(context, keep=event.type != "ESC")
        region = self.region()
        try:
            self.handle(event, (event.mouse_x - region.x, event.mouse_y - region.y))
        except Exception as error:
            self._leave(context, keep=False)
            return self._fail(error)
        self._area.header_text_set(self.prompt())
        region.tag_redraw()
        return {"RUNNING_MODAL"}

    def _leave(self, context: Context, keep: bool) -> OperatorResult:
        self.cancel(context)
        space = self._area.spaces.active
        space.image, space.show_region_ui = self._image, self._had_sidebar
        self._area.ui_type = self._editor
        try:
            return {"FINISHED" if self.end(self._panel(context), keep) else "CANCELLED"}
        except Exception as error:
            return self._fail(error)

    def _fail(self, error: Exception) -> OperatorResult:
        self.report({"ERROR"}, str(session.reported(error)))
        return {"CANCELLED"}

    def cancel(self, context: Context) -> None:
        self._stop_timer(context)
        bpy.types.SpaceImageEditor.draw_handler_remove(self._drawing, "WINDOW")
        self._area.header_text_set(None)
        self._remove_stand_in()

    def region(self) -> Region:
        return next(region for region in self._area.regions if region.type == "WINDOW")

    def to_image(self, x: float, y: float) -> Point:
        """From the region's pixels to shares of the image."""
        return cast(Point, self.region().view2d.region_to_view(x, y))

    def to_region(self, u: float, v: float) -> Point:
        return cast(Point, self.region().view2d.view_to_region(u, v, clip=False))

    def _panel(self, context: Context) -> Group:
        return getattr(scene_props(context), getattr(self, "owner", "tile"))

    def _remove_stand_in(self) -> None:
        if self._stand_in:
            bpy.data.images.remove(self._stand_in)
        self._stand_in = None

    def _stop_timer(self, context: Context) -> None:
        if self._timer:
            context.window_manager.event_timer_remove(self._timer)
        self._timer = None

    def _draw(self) -> None:
        if bpy.context.area == self._area:
            draw_outlines(self.outlines())


def draw_outlines(loops: Sequence[Sequence[Point]]) -> None:
    """Closed lines, in the region's pixels."""
    import gpu
    from gpu_extras.batch import batch_for_shader

    ends = [(*loop[n - back], 0) for loop in loops for n in range(len(loop)) for back in (1, 0)]
    if not ends:
        return
    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])  # type: ignore[func-returns-value, index]
    shader.uniform_float("lineWidth", 2)
    shader.uniform_float("color", _COLOUR)
    gpu.state.blend_set("ALPHA")
    batch_for_shader(shader, "LINES", {"pos": ends}).draw(shader)
    gpu.state.blend_set("NONE")
