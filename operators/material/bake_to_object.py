"""Bake to Object: the selection's Texloom materials, written into UV layouts."""

from functools import partial

import bpy
from bpy.types import Context

from ...bridge.scene import bakeable
from ...engines.errors import TexloomError
from ...engines.layout.settings import LayoutSettings
from ...jobs.task import Chain
from ...properties.fields import fill_unset, settings_from, with_properties
from ...properties.scene import scene_props
from ..base.job_operator import JobOperator


@with_properties(LayoutSettings)
class TEXLOOM_OT_bake_to_object(JobOperator, bpy.types.Operator):
    """Write what the selected objects' Texloom materials show into maps of their own"""

    bl_idname = "texloom.bake_to_object"
    bl_label = "Bake to Object"

    def fill_from_panel(self, context: Context) -> None:
        fill_unset(self, scene_props(context).layout, LayoutSettings)

    def task(self, context: Context) -> Chain:
        from ...jobs.object_baking import bake_selected

        if reason := bakeable.why_not(context):
            raise TexloomError(reason)
        return Chain(partial(bake_selected, settings_from(self, LayoutSettings)))
