"""Mark Textures: hide a message in copies of the textures, and use those."""

import bpy
from bpy.types import Context

from ...engines.watermark.settings import MarkSettings
from ...jobs.task import Chain
from ...properties.fields import fill_image, fill_unset, settings_from, with_properties
from ...properties.pickers import text_property
from ...properties.scene import scene_props
from ...properties.watermark import keep_from_extras, mark_properties
from ..base.job_operator import JobOperator
from ..base.passwords import password_property, take_password
from ..base.scopes import Scope


@with_properties(MarkSettings)
class TEXLOOM_OT_mark(JobOperator, bpy.types.Operator):
    """Hide the message in copies of the textures, and switch the materials to them"""

    bl_idname = "texloom.mark"
    bl_label = "Mark Textures"

    __annotations__ = {
        **mark_properties(),
        "image": text_property("Image", "An image's name or a file's path, to mark only that"),
        "password": password_property(),
    }

    def fill_from_panel(self, context: Context) -> None:
        panel = scene_props(context).mark
        fill_unset(self, panel, MarkSettings, names=("scope", "data_maps"))
        if not self.message and panel.sold_to == "ONE":
            self.properties.message = panel.order
        if self.scope == "IMAGE":
            fill_image(self, panel)

    def task(self, context: Context) -> Chain:
        from .marking import Marking

        password = take_password(self)
        scope: Scope = "IMAGE" if self.image else self.scope
        marking = Marking(context, scope, self.image, self.data_maps)
        keep_from_extras(scene_props(context), context)
        return marking.chain(settings_from(self, MarkSettings), password)
