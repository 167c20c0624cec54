"""The Seamless Photo panel."""

from typing import Any

from ..bridge import at_hand
from .layout import SidebarPanel, job_button, paragraph


class TilePanel(SidebarPanel):
    """Make a seamless material from a photo"""

    bl_label = "Seamless Photo"
    key = "tile"

    def fill(self, layout: Any, context: Any) -> None:
        settings = context.scene.texloom.tile
        layout.template_ID(settings, "image", open="image.open")
        photo = settings.image or at_hand.source_image(context)
        if photo and not settings.image:
            paragraph(layout, context, f"Using {photo.name}", "IMAGE_DATA")

        layout.row().prop(settings, "mode", expand=True)
        grows = settings.mode == "GROW"
        if grows:
            column = layout.column(align=True)
            column.prop(settings, "width")
            column.prop(settings, "height")
        layout.row().prop(settings, "wrap", expand=True)
        layout.prop(settings, "size")

        text = "Grow" if grows else "Make Tileable"
        job_button(layout, context, "texloom.tile", text, "" if photo else "Open a photo first")


class PatchesPanel(SidebarPanel):
    """How patches are chosen and joined"""

    bl_label = "Patches"
    bl_options = {"DEFAULT_CLOSED"}
    key = "patches"
    parent = "tile"

    def fill(self, layout: Any, context: Any) -> None:
        settings = context.scene.texloom.tile
        layout.prop(settings, "method")
        column = layout.column()
        column.active = settings.method != "MIRROR"
        column.prop(settings, "seed")
        column.prop(settings, "patch")
        column.prop(settings, "overlap")
