"""Pick Corners: click the four corners of a rectangle in the photo."""

import math

import bpy
from bpy.types import Context, Event, Image

from ...jobs.upright import size_of
from ...properties import findings, props
from ...properties.props import Group, Property
from ...properties.scene import scene_props
from .mixin import OperatorMixin, OperatorResult
from .photo_tool import PhotoTool, Point

_GRAB = 16  # pixels on the screen
_HANDLE = ((-6, -6), (6, -6), (6, 6), (-6, 6))


def _owner() -> Property:
    return props.StringProperty(
        description="The panel that the corners are for", default="tile", options={"SKIP_SAVE"}
    )


class TEXLOOM_OT_pick_corners(PhotoTool, bpy.types.Operator):
    """Click the four corners of something that is a rectangle in reality, to undo a slant"""

    bl_idname = "texloom.pick_corners"
    bl_label = "Pick Corners"

    __annotations__ = {"owner": _owner()}

    def begin(self, panel: Group, photo: Image) -> Image:
        from ...bridge.images import pixels

        pixels.load(photo, photo.name)
        corners = tuple(panel.corners) if any(panel.corners) else ()
        corners = corners or findings.offered_corners(panel, panel.image)
        self._size = size_of(photo)
        self._points = list(zip(corners[::2], corners[1::2], strict=True))
        self._held: int | None = None
        return photo

    def handle(self, event: Event, mouse: Point) -> None:
        if event.type == "LEFTMOUSE":
            self._held = None if event.value == "RELEASE" else self._grab(mouse)
        if self._held is not None:
            u, v = (min(max(value, 0), 1) for value in self.to_image(*mouse))
            self._points[self._held] = (u * self._size[0], (1 - v) * self._size[1])

    def end(self, panel: Group, keep: bool) -> bool:
        if keep and len(self._points) == 4:
            findings.set_corners(panel, [value for point in self._points for value in point])
        return keep and len(self._points) == 4

    def prompt(self) -> str:
        if len(self._points) < 4:
            return f"Click corner {len(self._points) + 1} of 4. Esc cancels"
        return "Drag the corners to adjust them. Enter or right click keeps them, Esc cancels"

    def outlines(self) -> list[list[Point]]:
        points = self._on_screen()
        x, y = (sum(point[axis] for point in points) / max(len(points), 1) for axis in (0, 1))
        ring = sorted(points, key=lambda point: math.atan2(point[1] - y, point[0] - x))
        return [ring, *([(a + da, b + db) for da, db in _HANDLE] for a, b in points)]

    def _grab(self, mouse: Point) -> int | None:
        """The corner under the mouse, or else a new one."""
        for index, point in enumerate(self._on_screen()):
            if math.dist(point, mouse) < _GRAB:
                return index
        if len(self._points) == 4:
            return None
        self._points.append((0, 0))
        return len(self._points) - 1

    def _on_screen(self) -> list[Point]:
        width, height = self._size
        return [self.to_region(x / width, 1 - y / height) for x, y in self._points]


class TEXLOOM_OT_clear_corners(OperatorMixin, bpy.types.Operator):
    """Forget your own corners"""

    bl_idname = "texloom.clear_corners"
    bl_label = "Clear Corners"
    bl_options = {"UNDO", "INTERNAL"}

    __annotations__ = {"owner": _owner()}

    def execute(self, context: Context) -> OperatorResult:
        findings.set_corners(getattr(scene_props(context), self.owner), findings.NO_CORNERS)
        return {"FINISHED"}
