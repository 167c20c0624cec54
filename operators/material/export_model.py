"""Export Model: the selection as one file, with every texture."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import bpy
from bpy.types import Context, Event

from ...bridge.datablocks import Handle
from ...bridge.export import selection
from ...bridge.export.formats import FORMATS, format_of
from ...bridge.images import image_io
from ...engines.io.files import check_writable, safe_name
from ...engines.io.presets import PRESETS
from ...engines.limits import MAX_SIDE
from ...engines.settings import About
from ...jobs.task import Chain
from ...properties import props
from ...properties.fields import as_property
from ...properties.pickers import file_property, preset_property
from ...properties.props import Property
from ..base.folders import path_of
from ..base.job_operator import FileJobOperator
from ..base.mixin import OperatorResult

if TYPE_CHECKING:
    from .model_export import Export

_RESOLUTION = About(
    "Resolution",
    "Of the maps of whatever must be baked. 0 keeps the textures' own density",
    low=0,
    high=MAX_SIDE,
    unit="pixels",
)


LABELS = {ending: kind.label for ending, kind in FORMATS.items()}


def model_properties(labels: Mapping[str, str]) -> dict[str, Property]:
    """`labels` names the formats by their endings."""
    return {
        "filepath": file_property("File", "Its ending picks the format", "SKIP_SAVE"),
        "format": props.EnumProperty(
            name="Format",
            description="Sets the file's ending in the file browser",
            items=[
                (ending[1:].upper(), f"{label} ({ending})", f"Write a {ending} file")
                for ending, label in labels.items()
            ],
        ),
        "preset": preset_property(),
        "resolution": as_property(0, _RESOLUTION),
        "filter_glob": props.StringProperty(
            default=";".join(f"*{ending}" for ending in labels),
            description="What the file browser shows",
            options={"HIDDEN"},
        ),
        "check_existing": props.BoolProperty(
            default=True, description="Warn before a file is replaced", options={"HIDDEN"}
        ),
    }


class ModelOperator(FileJobOperator):
    """A mixin that writes the selection to a file, with `model_properties`."""

    bl_options = set()  # it changes nothing that could be undone
    endings = tuple(FORMATS)

    def invoke(self, context: Context, event: Event | None) -> OperatorResult:
        if self.filepath:
            return super().invoke(context, event)
        try:
            chosen = selection.exported(context, [])
        except Exception as error:
            return self._fail(error)
        active = context.view_layer.objects.active
        name = active.name if active in chosen else "model"
        self.filepath, self._shown_format = f"{safe_name(name)}.{self.format.lower()}", self.format
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Context) -> bool:
        """In the file browser, the ending and the format follow whichever was changed."""
        before = self.filepath, self.format
        stem, _, ending = self.filepath.rpartition(".")
        if f".{ending.lower()}" not in self.endings:
            stem = self.filepath
        elif self.format == getattr(self, "_shown_format", self.format):
            self.properties.format = ending.upper()
        if bpy.path.basename(stem):
            self.filepath = f"{stem}.{self.format.lower()}"
        self._shown_format = self.format
        return (self.filepath, self.format) != before

    def export(self, context: Context, path: Path, notes: list[str]) -> "Export":
        from .model_export import Export

        format_of(path)
        objs = [Handle.of("objects", obj) for obj in selection.exported(context, notes)]
        return Export(objs, path, PRESETS[self.preset.lower()], self.resolution, notes)


class TEXLOOM_OT_export_model(ModelOperator, bpy.types.Operator):
    """Write the selected objects with every texture, and bake what the format cannot say"""

    bl_idname = "texloom.export_model"
    bl_label = "Export Model"

    __annotations__ = model_properties(LABELS)

    def task(self, context: Context) -> Chain:
        from .model_export import export_steps

        export = self.export(context, path_of(self.filepath), [])
        check_writable(export.path, image_io.files_in_use())
        return Chain(partial(export_steps, export))
