"""Read Mark: in one image, in all of this file's, or in a folder's."""

from functools import partial

import bpy
from bpy.types import Context

from ...bridge.images import image_io
from ...bridge.scene import usage
from ...engines.errors import TexloomError
from ...engines.io.files import images_in
from ...engines.io.naming import lone_role
from ...engines.recipe import Recipe
from ...engines.watermark.settings import ReadSettings
from ...jobs.task import Outcome, Picture, Round
from ...properties.fields import fill_image, fill_unset, settings_from, with_properties
from ...properties.pickers import folder_property, text_property
from ...properties.scene import scene_props, window_props
from ...properties.watermark import reading_scope_property
from ..base.folders import folder_of
from ..base.job_operator import JobOperator
from ..base.passwords import password_property, take_password
from ..base.scopes import image_of, pictures_of


@with_properties(ReadSettings)
class TEXLOOM_OT_read_mark(JobOperator, bpy.types.Operator):
    """Look for a mark under this password, and show its message"""

    bl_idname = "texloom.read_mark"
    bl_label = "Read Mark"

    __annotations__ = {
        "scope": reading_scope_property(),
        "image": text_property("Image", "An image's name or a path. Empty takes the active image"),
        "directory": folder_property("The folder to scan", "SKIP_SAVE"),
        "password": password_property(),
    }

    def fill_from_panel(self, context: Context) -> None:
        panel = scene_props(context).reader
        if not self.image:
            fill_unset(self, panel, names=("scope",))
        if self.scope == "FOLDER":
            fill_unset(self, panel, names=("directory",))
        elif self.scope == "IMAGE" and fill_image(self, panel):
            fill_unset(self, panel, ReadSettings)

    def task(self, context: Context) -> Round:
        password = take_password(self)
        window_props(context).finds.clear()
        pictures = self._pictures(context)
        recipe = Recipe("read", settings_from(self, ReadSettings))
        return Round(recipe, pictures, partial(_list_finds, pictures), password)

    def _pictures(self, context: Context) -> list[Picture]:
        if self.directory or self.scope == "FOLDER":
            folder = folder_of(self.directory)
            return [
                Picture(
                    str(p.relative_to(folder)), lone_role(p.name), partial(image_io.borrowed, p)
                )
                for p in images_in(folder)
            ]
        if self.scope == "FILE" and not self.image:
            every = [image for image in bpy.data.images if image.source != "VIEWER"]
        else:
            every = [image_of(context, self.image)]
        if not every:
            raise TexloomError("This file has no images. Import the model that you found")
        return [p for image in every for p in pictures_of(image, usage.role_of(image)).values()]


def _list_finds(pictures: list[Picture], outcomes: list[Outcome]) -> list[str]:
    if all(one.error for one in outcomes):
        raise TexloomError(outcomes[0].error)
    finds = window_props(bpy.context).finds
    for picture, outcome in zip(pictures, outcomes, strict=True):
        if outcome.facts.get("message") is not None:
            find = finds.add()
            find.name, find.message = picture.title, outcome.facts["message"]
    skipped = [f"Skipped: {one.error}" for one in outcomes if one.error]
    if not finds:
        where = f'"{pictures[0].title}"' if len(pictures) == 1 else f"{len(pictures)} images"
        return [f"No mark found in {where}", *skipped]
    if len(pictures) == 1:
        return [f'Found "{finds[0].message}"']
    messages = ", ".join(dict.fromkeys(f'"{find.message}"' for find in finds))
    return [f"Found {messages} in {len(finds)} of {len(pictures)} images", *skipped]
