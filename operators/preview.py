"""The granite preview. It asks the worker for one picture at a time, of the latest settings."""

import contextlib
from typing import Any

import bpy

from ..engines.errors import TexloomError
from ..engines.granite.settings import GraniteSettings
from ..engines.recipe import Recipe
from . import session
from .properties import settings_from

_TICK = 0.02  # seconds


class Preview:
    def __init__(self) -> None:
        self.icons: Any = None  # Blender's collection of previews, while the add-on is enabled
        self._run: Any = None
        self._asked: GraniteSettings | None = None
        # Timers are known by identity, and each `self.step` is a new object.
        self._timer = self.step

    @property
    def icon(self) -> int:
        return self.icons["stone"].icon_id if self.icons and "stone" in self.icons else 0

    def refresh(self) -> None:
        """Cheap enough to call from `draw`, which so also follows undo and presets."""
        if not bpy.app.timers.is_registered(self._timer):
            bpy.app.timers.register(self._timer)

    def step(self) -> float | None:
        try:
            if self._run is not None:
                session.worker().poll(self._run)
                if self._run.outputs is None:
                    return _TICK
                self._show(self._run.outputs["basecolor"].file)
                self._end()
            settings = settings_from(bpy.context.scene.texloom.granite, GraniteSettings)
            if settings == self._asked or session.state.job:
                return None
            self._asked, self._run = settings, session.worker().begin()
            session.worker().submit(self._run, Recipe("granite_preview", settings), {})
        except (TexloomError, OSError):
            # Baking reports the same cause, where the user is looking.
            self._end()
            return None
        return _TICK

    def close(self) -> None:
        with contextlib.suppress(ValueError):
            bpy.app.timers.unregister(self._timer)
        self._run = self._asked = None

    def _show(self, path: str) -> None:
        image = bpy.data.images.load(path)
        try:
            icon = self.icons.get("stone") or self.icons.new("stone")
            icon.image_size, icon.image_pixels_float = image.size, image.pixels[:]
        finally:
            bpy.data.images.remove(image)
        session.redraw()

    def _end(self) -> None:
        if self._run is not None:
            session.worker().end(self._run)
        self._run = None


preview = Preview()
