"""Trace: which sale a found screenshot, texture or model was made from."""

import bpy
from bpy.types import Context

from ...engines.watermark.settings import TraceSettings
from ...jobs.task import Chain
from ...properties.fields import fill_image, fill_unset, settings_from, with_properties
from ...properties.pickers import text_property
from ...properties.scene import scene_props, window_props
from ...properties.watermark import ledger_property, trace_properties
from ..base.folders import ledger_of, path_of
from ..base.job_operator import JobOperator
from ..base.passwords import password_property, take_password
from ..base.scopes import image_of


@with_properties(TraceSettings)
class TEXLOOM_OT_trace(JobOperator, bpy.types.Operator):
    """Compare a find with the selected objects, and name the sale that it was made from"""

    bl_idname = "texloom.trace"
    bl_label = "Trace"
    bl_options = set()  # it changes nothing that could be undone

    __annotations__ = {
        **trace_properties("SKIP_SAVE"),
        "image": text_property("Image", "The find's name or path. Empty takes the active image"),
        "original": text_property("Original", "For a texture: the one image to compare it with"),
        "password": password_property(),
        "ledger": ledger_property("SKIP_SAVE"),
    }

    def fill_from_panel(self, context: Context) -> None:
        panel = scene_props(context).tracer
        fill_unset(self, scene_props(context), names=("ledger",))  # type: ignore[arg-type]
        fill_unset(self, panel, names=("kind", "report_path"))
        if self.kind == "MODEL":
            fill_unset(self, panel, names=("filepath",))
        elif fill_image(self, panel):
            fill_unset(self, panel, TraceSettings, names=("points",))

    def task(self, context: Context) -> Chain:
        from .tracing import Tracing

        password, window = take_password(self), window_props(context)
        window.finds.clear()
        window.trace_report = ""
        page = path_of(self.report_path) if self.report_path else None
        tracing = Tracing(settings_from(self, TraceSettings), ledger_of(self.ledger), page)
        if self.filepath or self.kind == "MODEL":
            tracing.of_model(context, path_of(self.filepath))
        elif self.original or self.kind == "TEXTURE":
            original = image_of(context, self.original) if self.original else None
            tracing.of_texture(context, image_of(context, self.image), original)
        else:
            tracing.of_screenshot(context, image_of(context, self.image), self.points)
        return Chain(tracing.steps, password)
