"""The Watermark panel, reading a mark, and tracing a copy."""

import bpy
from bpy.types import Context, UILayout

from ..bridge.storage import marks
from ..engines.watermark.settings import LEAST_POINTS, SIZES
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

_PLACES = {"FOLDER": ("directory", "Pick a folder"), "MODEL": ("filepath", "Pick a file")}


class DeliverPanel(SidebarPanel):
    """Export a model with a message hidden in its textures"""

    bl_label = "Watermark"
    key = "mark"

    def fill(self, layout: UILayout, context: Context) -> None:
        panel = scene_props(context).mark
        layout.row().prop(panel, "sold_to", expand=True)
        if panel.sold_to == "TABLE":
            layout.prop(panel, "buyers")
            why_not = "" if panel.buyers else "Pick a table of buyers"
        else:
            why_not = _message_row(layout, context, panel.message or panel.order)
            layout.prop(panel, "buyer")
            layout.prop(panel, "order")
        password_row(layout, context)
        layout.prop(scene_props(context), "ledger")
        layout.prop(panel, "strength")
        layout.prop(panel, "data_maps")
        if not why_not and not any(context.view_layer.objects.selected):
            why_not = "Select the objects to deliver"
        job_button(layout, context, "texloom.deliver", "Deliver", why_not)


class MarkPanel(SidebarPanel):
    """Switch this file's materials to marked copies, for an export of your own"""

    bl_label = "Mark in This File"
    key = "mark_textures"
    parent = "mark"

    def fill(self, layout: UILayout, context: Context) -> None:
        panel = scene_props(context).mark
        if panel.sold_to == "TABLE":  # for which the panel above has none
            _message_row(layout, context, panel.message)
        layout.prop(panel, "scope")
        if panel.scope == "IMAGE":
            image_row(layout, panel)
        job_button(layout, context, "texloom.mark", "Mark Textures", _fault(panel.message))
        if marks.copies():
            column = layout.column(align=True)
            column.operator("texloom.unmark", icon="LOOP_BACK")
            column.operator("texloom.save_marked", icon="EXPORT")
            column.operator("texloom.drop_originals", icon="TRASH")
            paragraph(layout, context, "This .blend still holds the unmarked originals", "INFO")
        job_status(
            layout, context, "texloom.unmark", "texloom.save_marked", "texloom.drop_originals"
        )


def _message_row(layout: UILayout, context: Context, message: str) -> str:
    """Returns what is wrong with it."""
    length = len(message.encode(errors="replace"))
    layout.prop(scene_props(context).mark, "message")
    paragraph(layout, context, _room(length), "ERROR" if length > SIZES[-1] else "NONE")
    return _fault(message)


def _fault(message: str) -> str:
    length = len(message.encode(errors="replace"))
    return "Shorten the message" if length > SIZES[-1] else "" if length else "Type a message"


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
        why_not = ""
        if panel.scope in _PLACES:
            name, ask = _PLACES[panel.scope]
            layout.prop(panel, name)
            why_not = "" if getattr(panel, name) else ask
        layout.prop(window, "password")
        layout.prop(scene_props(context), "ledger")
        layout.prop(panel, "thorough")
        job_button(layout, context, "texloom.read_mark", "Read Mark", why_not)
        finds_list(layout, context, "texloom.read_mark")


class TracePanel(SidebarPanel):
    """Name the buyer of a copy that is too worn to read, by comparing it with your original"""

    bl_label = "Trace a Copy"
    key = "trace"

    def fill(self, layout: UILayout, context: Context) -> None:
        panel, window = scene_props(context).tracer, window_props(context)
        layout.prop(panel, "kind")
        if panel.kind == "MODEL":
            layout.prop(panel, "filepath")
            why_not = "" if panel.filepath else "Pick the model that you found"
        else:
            image_row(layout, panel)
            why_not = "" if panel.image else "Open the picture that you found"
        if panel.kind == "TEXTURE":
            corners_row(layout, panel, "tracer")
        elif panel.kind == "SCREENSHOT":
            why_not = _camera_rows(layout, context, why_not)
        layout.prop(window, "password")
        layout.prop(scene_props(context), "ledger")
        layout.prop(panel, "report_path")
        why_not = why_not or ("" if scene_props(context).ledger else "Pick your ledger")
        job_button(layout, context, "texloom.trace", "Trace", why_not)
        job_status(layout, context, "texloom.line_up")
        finds_list(layout, context, "texloom.trace")
        if window.trace_report:
            opener = layout.operator("wm.path_open", text="Open Report", icon="URL")
            opener.filepath = window.trace_report


def _camera_rows(layout: UILayout, context: Context, why_not: str) -> str:
    """Returns what is missing."""
    points, camera = scene_props(context).tracer.points, context.scene.camera
    count = points.count(";") + bool(points)
    row = layout.row(align=True)
    text = f"Match Points ({count})" if count else "Match Points"
    row.operator("texloom.match_points", text=text, icon="TRACKER")
    if count:
        row.operator("texloom.clear_points", text="", icon="X")
        return why_not or ("" if count >= LEAST_POINTS else f"Match {LEAST_POINTS} points or more")
    layout.operator("texloom.line_up", icon="VIEW_CAMERA")
    if camera and camera.type == "CAMERA":
        layout.prop(camera.data, "lens")
    return why_not or ("" if camera else "Match points, or line up a camera")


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
        if item.sale:
            layout.prop(item, "sale", text="", emboss=False)
