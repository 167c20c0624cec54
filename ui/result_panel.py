"""The Material panel: the result at hand."""

from typing import Any

from ..bridge import results
from ..operators.target import result_at_hand
from .layout import SidebarPanel


class ResultPanel(SidebarPanel):
    """Adjust, regenerate or export a material that Texloom made"""

    bl_label = "Material"
    key = "result"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and result_at_hand(context) is not None

    def fill(self, layout: Any, context: Any) -> None:
        material = result_at_hand(context)
        layout.label(text=material.name, icon="MATERIAL", translate=False)
        if context.space_data.type == "VIEW_3D" and context.space_data.shading.type == "SOLID":
            show = layout.operator(
                "wm.context_set_enum", text="Show in Viewport", icon="SHADING_TEXTURE"
            )
            show.data_path, show.value = "space_data.shading.type", "MATERIAL"
        own = material.texloom
        layout.prop(own, "size")
        layout.row().prop(own, "projection", expand=True)
        layout.prop(own, "hide_repeats")
        if own.hide_repeats:
            layout.prop(own, "turn")
        if "height" in results.images_of(material):
            layout.prop(own, "displacement")
        layout.separator()
        row = layout.row(align=True)
        row.operator(
            "texloom.regenerate_dialog", text="Regenerate...", icon="FILE_REFRESH"
        ).material = material.name
        layout.operator(
            "texloom.export_maps", text="Export Maps...", icon="EXPORT"
        ).material = material.name
