"""Ending the running job: with nothing, or with the best that it has."""

import bpy
from bpy.types import Context

from ...jobs import session
from .mixin import OperatorResult


class TEXLOOM_OT_cancel(bpy.types.Operator):
    """Stop the running job. Nothing is added"""

    bl_idname = "texloom.cancel"
    bl_label = "Cancel"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("No Texloom job is running")
        return session.state.job is not None

    def execute(self, context: Context) -> OperatorResult:
        if session.state.job:
            session.state.job.stop("Cancelled")
        return {"FINISHED"}


class TEXLOOM_OT_finish(bpy.types.Operator):
    """Stop now, and keep the best so far (Esc)"""

    bl_idname = "texloom.finish"
    bl_label = "Stop and Keep"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("No training or evolution is running")
        return session.state.job is not None and session.state.job.ends_early

    def execute(self, context: Context) -> OperatorResult:
        if session.state.job:
            session.state.job.finish_early()
        return {"FINISHED"}
