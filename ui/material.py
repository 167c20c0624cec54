"""The Material panel: the active result."""

from bpy.types import Context, Material, UILayout

from ..bridge.storage import results
from ..operators.base.target import active_result
from ..operators.material.bake_to_object import why_not_bakeable
from ..properties.scene import scene_props
from .layout import SidebarPanel, job_button, job_status


class ResultPanel(SidebarPanel):
    """Adjust, regenerate or export a material that Texloom made"""

    bl_label = "Material"
    bl_options = set()
    key = "result"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and active_result(context) is not None

    def fill(self, layout: UILayout, context: Context) -> None:
        if (material := active_result(context)) is None:
            return
        layout.label(text=material.name, icon="MATERIAL", translate=False)
        if results.images_of(material):
            _map_tools(layout, material)
        layout.operator("texloom.export_model", text="Export Model...", icon="EXPORT")
        row = layout.row(align=True)
        row.operator("texloom.mark_asset", icon="ASSET_MANAGER").material = material.name
        every = row.row(align=True)
        every.ui_units_x = 2
        every.operator("texloom.mark_asset", text="All").all = True
        job_status(
            layout, context, "texloom.regenerate", "texloom.export_maps", "texloom.mark_asset"
        )
        job_status(layout, context, "texloom.export_model")


class BakePanel(SidebarPanel):
    """Write the material into the object's own UV layout, for export"""

    bl_label = "Bake to Object"
    key = "layout"
    parent = "result"

    def fill(self, layout: UILayout, context: Context) -> None:
        layout.prop(scene_props(context).layout, "resolution")
        layout.prop(scene_props(context).layout, "margin")
        why_not = why_not_bakeable(context.view_layer.objects.active)
        job_button(layout, context, "texloom.bake_to_object", "Bake to Object", why_not)


def _map_tools(layout: UILayout, material: Material) -> None:
    if not results.is_baked(material):
        _placement(layout, material)
    if not (results.is_baked(material) or results.is_animated(material)):
        again = layout.operator(
            "texloom.regenerate_dialog", text="Regenerate...", icon="FILE_REFRESH"
        )
        again.material = material.name
    export = layout.operator("texloom.export_maps", text="Export Maps...", icon="EXPORT")
    export.material = material.name


def _placement(layout: UILayout, material: Material) -> None:
    own = material.texloom  # type: ignore[attr-defined]
    layout.prop(own, "size")
    layout.row().prop(own, "projection", expand=True)
    layout.prop(own, "hide_repeats")
    if own.hide_repeats:
        layout.prop(own, "turn")
    if "height" in results.images_of(material):
        layout.prop(own, "displacement")
    layout.separator()
