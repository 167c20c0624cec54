"""A panel's preview. It asks the worker for one picture at a time, of the latest settings."""

import contextlib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import bpy
from bpy.types import Context, Image

from ..bridge.datablocks import Handle
from ..engines.recipe import Recipe
from ..engines.roles import BASE_COLOR
from . import icons, session
from .task import live

if TYPE_CHECKING:
    from .call import Call

Order = tuple[Recipe, Mapping[str, bytes | Handle[Image]]]  # with its files and images

_TICK = 0.02  # seconds
_previews: list["Preview"] = []


class Preview:
    def __init__(self, name: str, order: Callable[[Context], Order]) -> None:
        """`order` says what to show, for a context."""
        self._name, self._order = name, order
        self._call: Call | None = None
        self._asked: Order | None = None
        self.error = ""
        # Timers are known by identity, and each `self.step` is a new object.
        self._timer = self.step
        _previews.append(self)

    @property
    def icon(self) -> int:
        return self.icon_of(BASE_COLOR)

    def icon_of(self, output: str) -> int:
        return icons.named(f"{self._name} {output}")

    def refresh(self) -> None:
        """Cheap enough to call from `draw`, which so also follows undo and presets."""
        if not bpy.app.timers.is_registered(self._timer):
            bpy.app.timers.register(self._timer)

    def step(self) -> float | None:
        from .call import Call

        try:
            if self._call is not None:
                if not self._call.step():
                    return _TICK
                for name, output in (self._call.run.outputs or {}).items():
                    icons.show_file(f"{self._name} {name}", output.file)
                self._call.close(kill=False)
                self._call = None
                self._tell("")
            order = self._order(bpy.context)
            if order == self._asked or session.state.job:
                return None
            files = {name: one for name, one in order[1].items() if isinstance(one, bytes)}
            sources = {name: live(one) for name, one in order[1].items() if isinstance(one, Handle)}
            self._asked, self._call = order, Call(order[0], sources, files, "")
        except Exception as cause:
            error = session.reported(cause)
            if self._call is None:  # it was the order, which may yet return to the last
                self._asked = None
            self._call = None
            if str(error) != self.error:
                self._tell(str(error))
            return None
        return _TICK

    def close(self) -> None:
        with contextlib.suppress(ValueError):
            bpy.app.timers.unregister(self._timer)
        self._call = self._asked = None
        self.error = ""

    def _tell(self, error: str) -> None:
        self.error = error
        session.redraw()


def close_all() -> None:
    for preview in _previews:
        preview.close()
