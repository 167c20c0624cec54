"""Open: a file browser that shows phones' and cameras' formats, and takes the file as it is."""

from contextlib import suppress

import bpy
from bpy.types import Context, Event

from ...bridge.images import image_io
from ...engines.io.headers import RAW_SUFFIXES
from ...engines.io.naming import IMAGE_SUFFIXES
from ...properties import props
from ...properties.props import Option
from .job_operator import QuickOperator
from .mixin import OperatorResult

_HIDDEN: set[Option] = {"HIDDEN", "SKIP_SAVE"}
_ALSO_SHOWN = ";".join(f"*{ending}" for ending in (*IMAGE_SUFFIXES, *RAW_SUFFIXES))


class TEXLOOM_OT_open_image(QuickOperator, bpy.types.Operator):
    """Open a photo or a map. HEIC and AVIF files are read too"""

    bl_idname = "texloom.open_image"
    bl_label = "Open Image"
    bl_options = {"UNDO", "INTERNAL"}

    __annotations__ = {
        "filepath": props.StringProperty(description="The image's file", subtype="FILE_PATH"),
        "target": props.StringProperty(
            description="The path from the scene to the property that gets it", options=_HIDDEN
        ),
        "filter_glob": props.StringProperty(
            description="Other files to show", default=_ALSO_SHOWN, options=_HIDDEN
        ),
        "filter_image": props.BoolProperty(
            description="Show images", default=True, options=_HIDDEN
        ),
        "filter_folder": props.BoolProperty(
            description="Show folders", default=True, options=_HIDDEN
        ),
    }

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        self.properties.target = self.target or context.texloom_target  # type: ignore[attr-defined]
        folder = context.preferences.filepaths.texture_directory
        self.properties.filepath = self.filepath or ("" if folder == "//" else folder)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Context) -> list[str]:
        known = set(bpy.data.images)
        image = image_io.find_or_open(self.filepath)
        wants_relative = bpy.data.is_saved and context.preferences.filepaths.use_relative_paths
        if wants_relative and image not in known:
            with suppress(ValueError):  # it is on another drive
                image.filepath_raw = bpy.path.relpath(image.filepath_raw)
        if self.target:
            owner, _, name = self.target.rpartition(".")
            setattr(context.scene.path_resolve(owner), name, image)
        return [f'Opened "{image.name}"']
