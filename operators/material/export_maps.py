"""Export Maps: a result's images as files."""

import bpy
from bpy.types import Context, Event

from ...bridge.images import image_io
from ...bridge.storage import results
from ...engines.io.files import safe_name, write_files
from ...engines.io.presets import PRESETS
from ...engines.settings import About
from ...properties import props
from ...properties.fields import as_property
from ...properties.pickers import folder_property, preset_property
from ..base.folders import folder_of
from ..base.job_operator import QuickOperator
from ..base.mixin import OperatorResult
from ..base.target import material_property, named_result


class TEXLOOM_OT_export_maps(QuickOperator, bpy.types.Operator):
    """Write the material's maps to a folder, at their own depth"""

    bl_idname = "texloom.export_maps"
    bl_label = "Export Maps"

    __annotations__ = {
        "directory": folder_property("Where the files go"),
        "material": material_property(),
        "prefix": props.StringProperty(
            name="Name",
            description="The start of each file's name. Empty takes the material's name",
            options={"SKIP_SAVE"},
        ),
        "preset": preset_property(),
        "directx": as_property(False, About("DirectX Normal", "Flip the normal map's green")),
        "orm": as_property(
            False, About("Packed ORM", "Also write occlusion, roughness and metallic as one")
        ),
    }

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Context) -> list[str]:
        from ...bridge.export.maps import files_of

        material, folder = named_result(context, self.material), folder_of(self.directory)
        prefix = safe_name(self.prefix or material.name).replace(" ", "_")
        preset = PRESETS[self.preset.lower()]
        made, notes = files_of(material, prefix, preset, self.directx, self.orm)
        files = {folder / name: data for name, data in made.items()}
        write_files(
            files, image_io.files_in_use(but=set(filter(results.is_result, bpy.data.images)))
        )
        what = next(iter(files)).name if len(files) == 1 else f"{len(files)} maps"
        return [f"Wrote {what} to {folder}", *notes]
