"""The Watermark panel, and reading a mark."""

import bpy
from bpy.types import Context, UILayout

from ..bridge.storage import marks
from ..engines.watermark.settings import SIZES
from ..properties.props import Group
from ..properties.scene import scene_props, window_props
from .layout import (
    SidebarPanel,
    corners_row,
    finds_list,
    image_row,
    job_button,
    job_status,
    paragraph,
    password_row,
)


class MarkPanel(SidebarPanel):
    """Hide a message in textures that you have"""

    bl_label = "Watermark"
    key = "mark"

    def fill(self, layout: UILayout, context: Context) -> None:
        panel = scene_props(context).mark
        length = len(panel.message.encode(errors="replace"))
        layout.prop(panel, "message")
        paragraph(layout, context, _room(length), "ERROR" if length > SIZES[-1] else "NONE")
        password_row(layout, context)
        layout.prop(panel, "scope")
        if panel.scope == "IMAGE":
            image_row(layout, panel)
        else:
            layout.prop(panel, "data_maps")
        layout.prop(panel, "strength")
        why_not = (
            "Shorten the message" if length > SIZES[-1] else "" if length else "Type a message"
        )
        job_button(layout, context, "texloom.mark", "Mark Textures", why_not)
        if marks.copies():
            column = layout.column(align=True)
            column.operator("texloom.unmark", icon="LOOP_BACK")
            column.operator("texloom.save_marked", icon="EXPORT")
            column.operator("texloom.drop_originals", icon="TRASH")
            paragraph(layout, context, "This .blend still holds the unmarked originals", "INFO")
        job_status(
            layout, context, "texloom.unmark", "texloom.save_marked", "texloom.drop_originals"
        )


def _room(length: int) -> str:
    if length <= SIZES[0]:
        return f"{length} of {SIZES[0]} bytes at full strength. Up to {SIZES[-1]} fit"
    if length <= SIZES[-1]:
        return f"{length} of {SIZES[-1]} bytes. Past {SIZES[0]}, the mark survives less"
    return f"{length} bytes, and {SIZES[-1]} fit"


class ReadPanel(SidebarPanel):
    """Read the mark in a copy that you have found"""

    bl_label = "Read a Mark"
    key = "read"

    def fill(self, layout: UILayout, context: Context) -> None:
        panel, window = scene_props(context).reader, window_props(context)
        layout.prop(panel, "scope")
        if panel.scope == "IMAGE":
            image_row(layout, panel)
            corners_row(layout, panel, "reader")
        elif panel.scope == "FOLDER":
            layout.prop(panel, "directory")
        layout.prop(window, "password")
        why_not = "Pick a folder" if panel.scope == "FOLDER" and not panel.directory else ""
        job_button(layout, context, "texloom.read_mark", "Read Mark", why_not)
        finds_list(layout, context, "texloom.read_mark")


class TEXLOOM_UL_finds(bpy.types.UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: Group,
        item: Group,
        icon: int,
        owner: Group,
        active: str,
    ) -> None:
        layout.label(text=item.name, translate=False)
        layout.prop(item, "message", text="", emboss=False)
