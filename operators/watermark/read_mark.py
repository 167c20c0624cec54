"""Read Mark: in one image, in all of this file's, in a model, or in a folder."""

import bpy
from bpy.types import Context

from ...engines.errors import TexloomError
from ...engines.watermark.settings import ReadSettings
from ...jobs.task import Chain
from ...properties.fields import fill_image, fill_unset, settings_from, with_properties
from ...properties.pickers import file_property, folder_property, text_property
from ...properties.scene import scene_props, window_props
from ...properties.watermark import ledger_property, reading_scope_property
from ..base.folders import folder_of, ledger_of, path_of
from ..base.job_operator import JobOperator
from ..base.passwords import password_property, take_password
from ..base.scopes import image_of


@with_properties(ReadSettings)
class TEXLOOM_OT_read_mark(JobOperator, bpy.types.Operator):
    """Look for marks under this password, and show their messages and sales"""

    bl_idname = "texloom.read_mark"
    bl_label = "Read Mark"

    __annotations__ = {
        "scope": reading_scope_property(),
        "image": text_property("Image", "An image's name or a path. Empty takes the active image"),
        "directory": folder_property("The folder to scan", "SKIP_SAVE"),
        "filepath": file_property("File", "A model or an archive to scan", "SKIP_SAVE"),
        "password": password_property(),
        "ledger": ledger_property("SKIP_SAVE"),
    }

    def fill_from_panel(self, context: Context) -> None:
        panel = scene_props(context).reader
        fill_unset(self, panel, names=("thorough",))
        fill_unset(self, scene_props(context), names=("ledger",))  # type: ignore[arg-type]
        if not self.image:
            fill_unset(self, panel, names=("scope",))
        if self.scope == "FOLDER":
            fill_unset(self, panel, names=("directory",))
        elif self.scope == "MODEL":
            fill_unset(self, panel, names=("filepath",))
        elif self.scope == "IMAGE" and fill_image(self, panel):
            fill_unset(self, panel, ReadSettings)

    def task(self, context: Context) -> Chain:
        from ...engines.io.containers import kinds
        from .reading import Reading

        password = take_password(self)
        window_props(context).finds.clear()
        reading = Reading(settings_from(self, ReadSettings), ledger_of(self.ledger))
        if self.directory or (self.scope == "FOLDER" and not self.filepath):
            return Chain(reading.of_files(folder_of(self.directory)), password)
        if self.filepath or self.scope == "MODEL":
            return Chain(reading.of_files(path_of(self.filepath)), password)
        if self.image not in bpy.data.images and kinds.kind_of(self.image, b"") in kinds.CONTAINERS:
            return Chain(reading.of_files(path_of(self.image)), password)
        if self.scope == "FILE" and not self.image:
            every = [image for image in bpy.data.images if image.source != "VIEWER"]
        else:
            every = [image_of(context, self.image)]
        if not every:
            raise TexloomError("This file has no images. Choose Model or Archive, or Folder")
        return Chain(reading.of_images(every), password)
