"""Cancel: stop the running job."""

from typing import Any

import bpy

from . import session


class TEXLOOM_OT_cancel(bpy.types.Operator):
    """Stop the running job (Esc). Nothing is added"""

    bl_idname = "texloom.cancel"
    bl_label = "Cancel"

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("No Texloom job is running")
        return session.state.job is not None

    def execute(self, context: Any) -> set[str]:
        if session.state.job:
            session.state.job.stop("Cancelled")
        return {"FINISHED"}
