"""Playing the camouflage game, in the Image Editor."""

import bpy
from bpy.types import Context, Event, Image

from ...jobs import session
from ...properties.props import Group
from ..base.mixin import OperatorResult
from ..base.photo_tool import PhotoTool, Point

_TICK = 0.05  # seconds


class TEXLOOM_OT_gp_play(PhotoTool, bpy.types.Operator):
    """Be the predator: click the five prey that stand out most, round after round"""

    bl_idname = "texloom.gp_play"
    bl_label = "Play"
    owner = "game"

    def begin(self, panel: Group, photo: Image) -> Image:
        from .match import Match

        self._match: Match = Match(panel, photo)
        self._trouble = ""
        manager = bpy.context.window_manager
        self._clock = manager.event_timer_add(_TICK, window=bpy.context.window)
        return self._match.image

    def modal(self, context: Context, event: Event) -> OperatorResult:
        if event.type == "TIMER" and not self._trouble:
            try:
                if self._match.step():
                    self._area.header_text_set(self.prompt())
                    self._area.tag_redraw()
            except Exception as error:
                self._trouble = str(session.reported(error))
                self._area.header_text_set(self.prompt())
        return super().modal(context, event)

    def handle(self, event: Event, mouse: Point) -> None:
        if event.type == "LEFTMOUSE" and event.value in ("PRESS", "DOUBLE_CLICK"):
            self._match.strike(self._panel(bpy.context), self.to_image(*mouse))

    def cancel(self, context: Context) -> None:
        context.window_manager.event_timer_remove(self._clock)
        self._match.stop()
        super().cancel(context)

    def end(self, panel: Group, keep: bool) -> bool:
        """Each round was saved as it ended."""
        bpy.data.images.remove(self._match.image)
        session.redraw()
        return True

    def prompt(self) -> str:
        return f"{self._trouble or self._match.prompt}. Esc stops, and keeps the finished rounds"

    def outlines(self) -> list[list[Point]]:
        return []
