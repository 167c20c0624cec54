"""Two ways to say roughly where a screenshot was taken from: a camera, or matching points."""

from typing import Any, cast

import bpy
from bpy.types import Context, Event, Image, Region
from mathutils import Vector

from ...engines.errors import TexloomError
from ...engines.watermark.settings import LEAST_POINTS
from ...jobs import upright
from ...properties.scene import scene_props
from ...properties.watermark import points_in, points_text
from ..base.job_operator import NeedsIdleWorker, QuickOperator
from ..base.mixin import OperatorMixin, OperatorResult
from ..base.photo_tool import NAVIGATION, Point, draw_outlines

_MARGIN, _SHARE = 70, 0.5  # the screenshot's distance from the corner, and its share of the view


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


class TEXLOOM_OT_line_up(_InViewport, QuickOperator, bpy.types.Operator):
    """Look through a new camera that shows the screenshot, and move the view until they agree"""

    bl_idname = "texloom.line_up"
    bl_label = "Line Up Camera"
    bl_options = {"UNDO", "INTERNAL"}

    def act(self, context: Context) -> list[str]:
        scene, space, panel = context.scene, context.space_data, scene_props(context).tracer
        if not all(panel.image.size):
            raise TexloomError(f'Blender cannot show "{panel.image.name}". Use Match Points')
        view: Any = space.region_3d
        camera: Any = scene.camera
        if not (
            camera
            and any(b.image == panel.image for b in getattr(camera.data, "background_images", ()))
        ):
            camera = bpy.data.objects.new("Screenshot", bpy.data.cameras.new("Screenshot"))
            camera.matrix_world = view.view_matrix.inverted()
            camera.data.clip_start, camera.data.clip_end = space.clip_start, space.clip_end
            camera.data.lens, camera.data.show_background_images = 35, True
            shown = camera.data.background_images.new()
            shown.image, shown.display_depth, shown.frame_method = panel.image, "FRONT", "FIT"
            scene.collection.objects.link(camera)
        scene.camera, panel.points = camera, ""
        scene.render.resolution_x, scene.render.resolution_y = panel.image.size
        view.view_perspective, space.lock_camera = "CAMERA", True
        return ["Orbit, pan and zoom until the model roughly covers itself in the screenshot"]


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
        self._pixel: Point | None = None
        self._drawing = bpy.types.SpaceView3D.draw_handler_add(
            self._draw, (), "WINDOW", "POST_PIXEL"
        )
        self._prompt()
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
            return {"PASS_THROUGH"}
        if is_press and event.type == "BACK_SPACE":
            self._pairs, self._pixel = self._pairs if self._pixel else self._pairs[:-1], None
        elif is_press and event.type == "LEFTMOUSE":
            region = self._region()
            self._click(context, event.mouse_x - region.x, event.mouse_y - region.y)
        self._prompt()
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        bpy.types.SpaceView3D.draw_handler_remove(self._drawing, "WINDOW")
        self._area.header_text_set(None)
        self._area.tag_redraw()
        if self._stand_in:
            bpy.data.images.remove(self._stand_in)

    def _click(self, context: Context, x: float, y: float) -> None:
        from bpy_extras import view3d_utils

        scale, (width, height) = self._scale(), self._size
        pixel = (x - _MARGIN) / scale, height - (y - _MARGIN) / scale
        if 0 <= pixel[0] <= width and 0 <= pixel[1] <= height:
            self._pixel = pixel
        elif self._pixel:
            view: Any = self._region(), self._area.spaces.active.region_3d, (x, y)
            start: Any = view3d_utils.region_2d_to_origin_3d(*view)
            way: Any = view3d_utils.region_2d_to_vector_3d(*view)
            hit: Any = context.scene.ray_cast(context.evaluated_depsgraph_get(), start, way)
            is_hit, place, *_ = hit
            if is_hit:
                self._pairs, self._pixel = [*self._pairs, (*place, *self._pixel)], None

    def _prompt(self) -> None:
        count = len(self._pairs)
        wanted = (
            "the same point on the model" if self._pixel else f"point {count + 1} in the picture"
        )
        end = "Enter keeps them" if count >= LEAST_POINTS else f"{LEAST_POINTS} or more, far apart"
        self._area.header_text_set(f"Click {wanted}. {end}. Backspace undoes one, Esc cancels")
        self._area.tag_redraw()

    def _region(self) -> Region:
        return next(region for region in self._area.regions if region.type == "WINDOW")

    def _scale(self) -> float:
        region = self._region()
        return min(_SHARE * region.width / self._size[0], 0.75 * region.height / self._size[1])

    def _draw(self) -> None:
        import gpu
        from bpy_extras.view3d_utils import location_3d_to_region_2d
        from gpu_extras.presets import draw_texture_2d

        if bpy.context.area != self._area:
            return
        scale, (width, height) = self._scale(), self._size
        region, view = self._region(), cast(Any, self._area.spaces.active).region_3d
        places = [location_3d_to_region_2d(region, view, Vector(one[:3])) for one in self._pairs]
        draw_outlines([_diamond(place.x, place.y) for place in places if place])
        texture = gpu.texture.from_image(self._shown)
        draw_texture_2d(texture, (_MARGIN, _MARGIN), width * scale, height * scale)
        pixels = [*(pair[3:] for pair in self._pairs), *([self._pixel] if self._pixel else ())]
        draw_outlines(
            [_diamond(_MARGIN + x * scale, _MARGIN + (height - y) * scale) for x, y in pixels]
        )


class TEXLOOM_OT_clear_points(OperatorMixin, bpy.types.Operator):
    """Forget the matching points, and go by the scene's camera"""

    bl_idname = "texloom.clear_points"
    bl_label = "Clear Points"
    bl_options = {"UNDO", "INTERNAL"}

    def execute(self, context: Context) -> OperatorResult:
        scene_props(context).tracer.points = ""
        return {"FINISHED"}


def _diamond(x: float, y: float) -> list[Point]:
    return [(x - 7, y), (x, y - 7), (x + 7, y), (x, y + 7)]
