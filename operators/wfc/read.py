"""Read Tiles: the message in a layout."""

import bpy
from bpy.types import Context, Event

from ...engines.errors import TexloomError
from ...engines.recipe import Recipe
from ...engines.roles import BASE_COLOR
from ...engines.wfc.payload import Payload
from ...engines.wfc.settings import PAYLOAD, WfcReadSettings
from ...jobs import session
from ...jobs.task import Made, Task
from ...properties.fields import fill_image, fill_unset, settings_from, with_properties
from ...properties.pickers import file_property, text_property
from ...properties.scene import scene_props, window_props
from ..base.folders import export, path_of
from ..base.job_operator import JobOperator, QuickOperator
from ..base.mixin import OperatorResult
from ..base.passwords import password_property, take_password
from ..base.scopes import image_of
from .lay import tile_set_input, tile_set_property

_SHOWN = 200  # letters of a message in the report


@with_properties(WfcReadSettings)
class TEXLOOM_OT_wfc_read(JobOperator, bpy.types.Operator):
    """Read the message in a texture, a render or a photo of these tiles"""

    bl_idname = "texloom.wfc_read"
    bl_label = "Read Tiles"

    __annotations__ = {
        "image": text_property("Image", "An image's name or a path. Empty takes the active image"),
        "tileset": tile_set_property(),
        "password": password_property(),
        "filepath": file_property("File", "Also write the message to this file", "SKIP_SAVE"),
    }

    def fill_from_panel(self, context: Context) -> None:
        reader = scene_props(context).reader
        fill_unset(self, scene_props(context).tiles, names=("subset",))
        if fill_image(self, reader):
            fill_unset(self, reader, names=("corners",))

    def task(self, context: Context) -> Task:
        password = take_password(self)
        window_props(context).finds.clear()
        session.state.found_file = None
        image, arrays = image_of(context, self.image), tile_set_input(context, self.tileset)[0]
        title, target = image.name, self.filepath and path_of(self.filepath)

        def deliver(made: Made) -> list[str]:
            if PAYLOAD not in made.files:
                return [f'No message found in "{title}"']
            found = Payload.from_bytes(made.files[PAYLOAD])
            return [_keep(title, found), *([export(target, found.data)] if target else [])]

        recipe = Recipe("wfc_read", settings_from(self, WfcReadSettings))
        return Task(recipe, title, {BASE_COLOR: image}, deliver, (), arrays, password)


class TEXLOOM_OT_wfc_save_found(QuickOperator, bpy.types.Operator):
    """Write the file that was found in the tiles"""

    bl_idname = "texloom.wfc_save_found"
    bl_label = "Save File"

    __annotations__ = {"filepath": file_property("File", "Where it goes", "SKIP_SAVE")}

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        self.properties.filepath = (session.state.found_file or ("",))[0]
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Context) -> list[str]:
        if session.state.found_file is None:
            raise TexloomError("No file has been found. Read some tiles first")
        return [export(path_of(self.filepath), session.state.found_file[1])]


def _keep(title: str, found: Payload) -> str:
    if found.file_name is not None:
        session.state.found_file = found.file_name, found.data
        return f'Found the file "{found.file_name}", of {len(found.data)} bytes'
    find = window_props(bpy.context).finds.add()
    find.name, find.message = title, found.text
    return f'Found "{found.text[:_SHOWN]}{"..." * (len(found.text) > _SHOWN)}"'
