"""Pressing a button in the bpy module.

With no window Blender calls `execute` even for INVOKE_DEFAULT. So for one call the real operator
gets an `execute` that does what the test needs.
"""

import time
from types import SimpleNamespace

import bpy
import pytest

from texloom.engines.errors import TexloomError
from texloom.jobs.session import state


def class_of(name):
    return getattr(bpy.types, f"TEXLOOM_OT_{name}")


def fields_of(rna):
    return {one.identifier: one for one in rna.properties if one.is_runtime}


def plain(value):
    if isinstance(value, bpy.types.ID):
        return value.name
    return value if isinstance(value, str | int | float | None) else tuple(value)


def inside(name, work, **arguments):
    """What `work` returns, when it is called with the running operator."""
    seen = []

    def execute(self, context):
        seen.append(work(self))
        return {"CANCELLED"}

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(class_of(name), "execute", execute)
        getattr(bpy.ops.texloom, name)(**arguments)
    return seen[0]


def filled(name, **arguments):
    """The operator's properties once it has filled them from its panel, or its refusal."""

    def fill(operator):
        try:
            operator.fill_from_panel(bpy.context)
        except TexloomError as error:
            return str(error)
        return {n: plain(getattr(operator, n)) for n in fields_of(operator.properties.bl_rna)}

    return inside(name, fill, **arguments)


class WithoutEventLoop:
    """The real context, but the test keeps the modal handlers and the timers, and sends events."""

    def __init__(self):
        self.handlers, self.timers = [], []
        self.window_manager = SimpleNamespace(
            modal_handler_add=self.handlers.append,
            event_timer_add=lambda seconds, window: self.timers.append(seconds) or seconds,
            event_timer_remove=self.timers.remove,
        )

    def __getattr__(self, name):
        return getattr(bpy.context, name)


def pressed(name, *keys):
    """Invokes it, and sends it these keys and then ticks. Returns its answers, without repeats."""
    context = WithoutEventLoop()

    def run(operator):
        answers, waiting = [*operator.invoke(context, None)], list(keys)
        while context.handlers and context.timers and answers[-1] not in ("FINISHED", "CANCELLED"):
            event = SimpleNamespace(type=waiting.pop(0) if waiting else "TIMER", value="PRESS")
            answers += operator.modal(context, event)
            time.sleep(0.005)
        return [*dict.fromkeys(answers)]

    answers = inside(name, run)
    assert state.job is None and not context.timers
    return answers
