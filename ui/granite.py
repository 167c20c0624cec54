"""The Granite panel and its sub-panels."""

from bpy.types import Context, UILayout

from ..engines.granite.settings import TRAITS
from ..operators.granite.bake import preview
from ..properties.scene import scene_props
from .layout import SidebarPanel, image_row, job_button, live_picture, preset_row, size_column


class GranitePanel(SidebarPanel):
    """Bake a granite material"""

    bl_label = "Granite"
    key = "granite"

    def draw_header_preset(self, context: Context) -> None:
        self.layout.emboss = "NONE"
        self.layout.popover("TEXLOOM_PT_presets", icon="PRESET", text="")

    def fill(self, layout: UILayout, context: Context) -> None:
        stone = scene_props(context).granite
        preset_row(layout, stone)
        live_picture(layout, context, preview, "texloom.granite")
        for name in ("finish", "scale", "seed", "size_in_units"):
            layout.prop(stone, name)
        size_column(layout, stone)
        job_button(layout, context, "texloom.granite", "Bake Granite")


class _SubPanel(SidebarPanel):
    parent = "granite"


class MineralsPanel(_SubPanel):
    """What the stone is made of"""

    bl_label = "Minerals"
    key = "minerals"

    def fill(self, layout: UILayout, context: Context) -> None:
        stone = scene_props(context).granite
        row = layout.row()
        row.use_property_split = False
        row.prop(stone, "mineral", expand=True)
        for trait in TRAITS:
            layout.prop(stone, f"{stone.mineral.lower()}_{trait}")


class StructurePanel(_SubPanel):
    """How the crystals lie, and what has happened to them"""

    bl_label = "Structure"
    key = "structure"

    def fill(self, layout: UILayout, context: Context) -> None:
        for group in (
            ("clustering", "cluster_size", "ragged"),
            ("flow", "veins", "flow_angle"),
            ("cracks", "glint", "stain", "stain_color"),
            ("shards", "shard_size", "shard_color"),
        ):
            column = layout.column(align=True)
            for name in group:
                column.prop(scene_props(context).granite, name)


class MatchPanel(_SubPanel):
    """Fit the stone to a photo of a slab"""

    bl_label = "Match a Photo"
    key = "match"

    def fill(self, layout: UILayout, context: Context) -> None:
        stone = scene_props(context).granite
        image_row(layout, stone, "photo")
        layout.prop(stone, "photo_size_in_units")
        why_not = "" if stone.photo else "Open a photo of a slab first"
        job_button(layout, context, "texloom.match_granite", "Match Photo", why_not)
