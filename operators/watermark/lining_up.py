"""Two ways to say roughly where a screenshot was taken from: a camera, or matching points."""

import math
from typing import Any, cast

import bpy
from bpy.types import Context, Event, Image, Region, Scene, SpaceView3D
from mathutils import Vector

from ...bridge.watermark import lined_up
from ...engines.errors import TexloomError
from ...engines.watermark.settings import LEAST_POINTS
from ...jobs import upright
from ...properties.scene import scene_props
from ...properties.watermark import points_in, points_text
from ..base.job_operator import NeedsIdleWorker
from ..base.mixin import OperatorMixin, OperatorResult
from ..base.photo_tool import NAVIGATION, Point, draw_outlines

_MARGIN = 10  # pixels around the picture
_SMALL = 0.3  # its share of the view while the model is clicked
_COLOURS = {"is_scene_linear_with_rec709_srgb_target": True} if bpy.app.version >= (5, 0) else {}
# Good points are corners and tips, which a click easily misses.
_NEAR = [
    (r * math.cos(n * math.pi / 8), r * math.sin(n * math.pi / 8))
    for r in (2, 4, 7, 10)
    for n in range(16)
]


class _InViewport(NeedsIdleWorker):
    @classmethod
    def poll(cls, context: Context) -> bool:
        if context.area is None or context.area.type != "VIEW_3D":
            cls.poll_message_set("This works in the 3D Viewport")
            return False
        if scene_props(context).tracer.image is None:
            cls.poll_message_set("Open the screenshot first")
            return False
        return super().poll(context)


class TEXLOOM_OT_line_up(_InViewport, bpy.types.Operator):
    """Look through a new camera that shows the screenshot, and move the view until they agree"""

    bl_idname = "texloom.line_up"
    bl_label = "Line Up Camera"
    bl_options = {"UNDO", "INTERNAL"}

    def execute(self, context: Context) -> OperatorResult:
        panel = scene_props(context).tracer
        if not all(panel.image.size):
            self.report({"ERROR"}, f'Blender cannot show "{panel.image.name}". Use Match Points')
            return {"CANCELLED"}
        space = cast(SpaceView3D, context.space_data)
        lined_up.look_through(cast(Scene, context.scene), space, panel.image)
        panel.points = ""
        return {"FINISHED"}


class TEXLOOM_OT_remove_camera(OperatorMixin, bpy.types.Operator):
    """Remove the lined-up camera, and give the scene its own camera and resolution back"""

    bl_idname = "texloom.remove_camera"
    bl_label = "Remove Camera"
    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return lined_up.camera_in(context.scene) is not None

    def execute(self, context: Context) -> OperatorResult:
        lined_up.remove(cast(Scene, context.scene), context.scene.camera)
        return {"FINISHED"}


class TEXLOOM_OT_match_points(_InViewport, bpy.types.Operator):
    """Click a few points in the screenshot, and the same points on the model"""

    bl_idname = "texloom.match_points"
    bl_label = "Match Points"
    bl_options = {"UNDO", "INTERNAL"}

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        panel = scene_props(context).tracer
        try:
            self._pairs, self._stand_in = points_in(panel.points), upright.stand_in(panel.image)
        except TexloomError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self._shown: Image = self._stand_in or panel.image
        self._size, self._area = upright.size_of(self._shown), context.area
        if not all(self._size):
            self.report({"ERROR"}, f'"{self._shown.name}" cannot be read. Open it again')
            return {"CANCELLED"}
        self._pixel: Point | None = None  # while its place on the model is wanted
        self._space: Any = context.space_data
        # The bars would cover the picture, and outlines the model's details.
        overlay = self._space.overlay
        hidden = (
            (self._space, "show_region_ui"),
            (self._space, "show_region_toolbar"),
            (overlay, "show_outline_selected"),
        )
        self._hidden = [(owner, name) for owner, name in hidden if getattr(owner, name)]
        for owner, name in self._hidden:
            setattr(owner, name, False)
        self._drawing = SpaceView3D.draw_handler_add(self._draw, (), "WINDOW", "POST_PIXEL")
        self._prompt()
        context.window.cursor_modal_set("CROSSHAIR")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> OperatorResult:
        is_press = event.value == "PRESS"
        if is_press and event.type in ("ESC", "RET", "NUMPAD_ENTER", "RIGHTMOUSE"):
            self.cancel(context)
            if event.type == "ESC":
                return {"CANCELLED"}
            scene_props(context).tracer.points = points_text(self._pairs)
            return {"FINISHED"}
        if event.type.startswith((*NAVIGATION, "NUMPAD")) or event.alt:
            is_covered = not (self._pixel or event.type.startswith("TIMER"))  # by the picture
            return {"RUNNING_MODAL" if is_covered else "PASS_THROUGH"}
        if is_press and event.type == "BACK_SPACE":
            self._pairs, self._pixel = self._pairs if self._pixel else self._pairs[:-1], None
            self._prompt()
        elif is_press and event.type == "LEFTMOUSE":
            region = self._region()
            self._click(context, event.mouse_x - region.x, event.mouse_y - region.y)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        SpaceView3D.draw_handler_remove(self._drawing, "WINDOW")
        for owner, name in self._hidden:
            setattr(owner, name, True)
        self._area.header_text_set(None)
        self._area.tag_redraw()
        if context.window:
            context.window.cursor_modal_restore()
        if self._stand_in:
            bpy.data.images.remove(self._stand_in)

    def _click(self, context: Context, x: float, y: float) -> None:
        (left, bottom, scale), (width, height) = self._frame(), self._size
        pixel, miss = ((x - left) / scale, height - (y - bottom) / scale), ""
        if 0 <= pixel[0] <= width and 0 <= pixel[1] <= height:
            self._pixel = None if self._pixel else pixel  # the small one is too coarse to pick in
        elif self._pixel and (place := self._place_at(context, x, y)) is not None:
            self._pairs, self._pixel = [*self._pairs, (*place[:], *self._pixel)], None
        else:
            miss = "That missed. "
        self._prompt(miss)

    def _place_at(self, context: Context, x: float, y: float) -> Vector | None:
        from bpy_extras import view3d_utils

        graph = context.evaluated_depsgraph_get()
        for right, up in ((0, 0), *_NEAR):
            view: Any = self._region(), self._space.region_3d, (x + right, y + up)
            start: Any = view3d_utils.region_2d_to_origin_3d(*view)
            way: Any = view3d_utils.region_2d_to_vector_3d(*view)
            hit: Any = context.scene.ray_cast(graph, start, way)
            if hit[0]:
                return cast(Vector, hit[1])
        return None

    def _prompt(self, miss: str = "") -> None:
        number = len(self._pairs) + 1
        if self._pixel:
            wanted = f"Click point {number} on the model. You can orbit, pan and zoom"
        elif number > LEAST_POINTS:
            wanted = f"Press Enter to finish, or click point {number} in the picture"
        else:
            wanted = f"Click point {number} of {LEAST_POINTS} in the picture: a corner or a tip, "
            wanted += "far from the others"
        self._area.header_text_set(f"{miss}{wanted}. Backspace undoes, Esc cancels")
        self._area.tag_redraw()

    def _region(self) -> Region:
        return next(region for region in self._area.regions if region.type == "WINDOW")

    def _frame(self) -> tuple[float, float, float]:
        """The picture's left, bottom and scale. It is large while it is to be clicked."""
        region, (width, height) = self._region(), self._size
        regions: Any = self._area.regions
        headers: int = sum(one.height for one in regions if one.type.endswith("HEADER"))
        across, up = region.width - 2 * _MARGIN, region.height - headers - 2 * _MARGIN
        scale = max(min(across / width, up / height), 1e-6)
        if self._pixel:
            return _MARGIN, _MARGIN, _SMALL * scale
        return _MARGIN + (across - width * scale) / 2, _MARGIN + (up - height * scale) / 2, scale

    def _draw(self) -> None:
        import gpu
        from bpy_extras.view3d_utils import location_3d_to_region_2d
        from gpu_extras.presets import draw_texture_2d

        if bpy.context.area != self._area:
            return
        (left, bottom, scale), (width, height) = self._frame(), self._size
        region, view = self._region(), self._space.region_3d
        right, top = left + width * scale, bottom + height * scale
        if self._pixel:
            for number, pair in enumerate(self._pairs, 1):
                if place := location_3d_to_region_2d(region, view, Vector(pair[:3])):
                    _draw_point(number, place.x, place.y)
        else:
            cast(Any, gpu.state).active_framebuffer_get().clear(color=(0.01, 0.01, 0.01, 1))
        texture = gpu.texture.from_image(self._shown)
        draw_texture_2d(texture, (left, bottom), width * scale, height * scale, **_COLOURS)
        draw_outlines([[(left, bottom), (right, bottom), (right, top), (left, top)]])
        pixels = [*(pair[3:] for pair in self._pairs), *([self._pixel] if self._pixel else ())]
        for number, (x, y) in enumerate(pixels, 1):
            _draw_point(number, left + x * scale, top - y * scale)


class TEXLOOM_OT_clear_points(OperatorMixin, bpy.types.Operator):
    """Forget the matching points, and go by the scene's camera"""

    bl_idname = "texloom.clear_points"
    bl_label = "Clear Points"
    bl_options = {"UNDO", "INTERNAL"}

    def execute(self, context: Context) -> OperatorResult:
        scene_props(context).tracer.points = ""
        return {"FINISHED"}


def _draw_point(number: int, x: float, y: float) -> None:
    import blf

    size = 7 * bpy.context.preferences.system.ui_scale
    draw_outlines([[(x - size, y), (x, y - size), (x + size, y), (x, y + size)]])
    blf.size(0, 2.2 * size)
    for shift, shade in ((1, 0), (-1, 0), (0, 1)):  # a dark edge, for bright pictures
        blf.color(0, shade, shade, shade, 1)
        blf.position(0, x + size + shift, y + size / 2 - shift, 0)
        blf.draw(0, str(number))
