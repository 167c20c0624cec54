"""The Watermark panel, reading a mark, and tracing a copy."""

import re

import bpy
from bpy.types import Context, UILayout

from ..bridge.storage import marks
from ..bridge.watermark import lined_up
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
_LONG_LIST = re.compile(r'("[^"]+")((?:, "[^"]+")+)(?: and (\d+) more)?')
_TIME = re.compile(r"(?<=\d{4}-\d\d-\d\d)T[\d:]+Z")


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
            layout.prop(panel, "buyer")
            layout.prop(panel, "order")
            _message_row(layout, context)
            why_not = _fault(panel)
        password_row(layout, context)
        why_not = _ledger_row(layout, context, why_not)
        layout.prop(panel, "strength")
        layout.prop(panel, "data_maps")
        if not why_not and not any(context.view_layer.objects.selected):
            why_not = "Select the objects to deliver"
        job_button(layout, context, "texloom.deliver", "Deliver", why_not, _brief)


class MarkPanel(SidebarPanel):
    """Switch this file's materials to marked copies, for an export of your own"""

    bl_label = "Mark in This File"
    key = "mark_textures"
    parent = "mark"

    def fill(self, layout: UILayout, context: Context) -> None:
        panel = scene_props(context).mark
        if panel.sold_to == "TABLE":  # for which the panel above has none
            _message_row(layout, context)
        layout.prop(panel, "scope")
        if panel.scope == "IMAGE":
            image_row(layout, panel)
        job_button(layout, context, "texloom.mark", "Mark Textures", _fault(panel), _brief)
        if marks.copies():
            column = layout.column(align=True)
            column.operator("texloom.unmark", icon="LOOP_BACK")
            column.operator("texloom.save_marked", icon="EXPORT")
            column.operator("texloom.drop_originals", icon="TRASH")
            paragraph(layout, context, "This .blend still holds the unmarked originals", "INFO")
        job_status(
            layout, context, "texloom.unmark", "texloom.save_marked", "texloom.drop_originals"
        )


def _message_row(layout: UILayout, context: Context) -> None:
    panel = scene_props(context).mark
    order = (panel.order or "The order") if panel.sold_to == "ONE" else ""
    layout.prop(panel, "message", placeholder=order)
    if (length := _length(panel)) > SIZES[-1]:
        paragraph(layout, context, f"{length} bytes, and {SIZES[-1]} fit", "ERROR")
    elif length > SIZES[0]:
        text = f"{length} of {SIZES[-1]} bytes. Past {SIZES[0]}, the mark survives less"
        paragraph(layout, context, text, "INFO")


def _length(panel: Group) -> int:
    message = panel.message or (panel.order if panel.sold_to == "ONE" else "")
    return len(message.encode(errors="replace"))


def _fault(panel: Group) -> str:
    if _length(panel):
        return "Shorten the message" if _length(panel) > SIZES[-1] else ""
    return "Type an order or a message" if panel.sold_to == "ONE" else "Type a message"


def _ledger_row(layout: UILayout, context: Context, why_not: str) -> str:
    """Returns what is missing."""
    layout.prop(scene_props(context), "ledger")
    is_adrift = scene_props(context).ledger.startswith("//") and not bpy.data.is_saved
    return why_not or ("Save this file first, or give the ledger a full path" if is_adrift else "")


def _brief(report: list[str]) -> list[str]:
    """The sales are under the list of finds, and the Info editor has every name."""

    def counted(names: re.Match[str]) -> str:
        more = names[2].count('"') // 2 + int(names[3] or 0)
        return names[0] if len(names[0]) < 50 else f"{names[1]} and {more} more"

    sold = {f'"{find.message}": {find.sale}' for find in window_props(bpy.context).finds}
    return [_LONG_LIST.sub(counted, line) for line in report if line not in sold]


def _sale(layout: UILayout, context: Context, find: Group) -> None:
    if find.sale:
        paragraph(layout, context, _TIME.sub("", find.sale), "USER")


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
        why_not = _ledger_row(layout, context, why_not)
        layout.prop(panel, "thorough")
        job_button(layout, context, "texloom.read_mark", "Read Mark", why_not, _brief)
        if find := finds_list(layout, context, "texloom.read_mark"):
            _sale(layout, context, find)
            if panel.scope != "IMAGE":
                paragraph(layout, context, find.name, "IMAGE_DATA")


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
        why_not = _ledger_row(layout, context, why_not)
        layout.prop(panel, "report_path", placeholder="Temporary")
        why_not = why_not or ("" if scene_props(context).ledger else "Pick your ledger")
        job_button(layout, context, "texloom.trace", "Trace", why_not, _brief)
        if find := finds_list(layout, context, "texloom.trace"):
            _sale(layout, context, find)
        if window.trace_report:
            opener = layout.operator("wm.path_open", text="Open Report", icon="URL")
            opener.filepath = window.trace_report


def _camera_rows(layout: UILayout, context: Context, why_not: str) -> str:
    """Returns what is missing."""
    panel, own = scene_props(context).tracer, lined_up.camera_in(context.scene)
    count, in_viewport = (
        panel.points.count(";") + bool(panel.points),
        context.area.type == "VIEW_3D",
    )
    row = layout.row(align=True)
    text = f"Match Points ({count})" if count else "Match Points"
    row.operator("texloom.match_points", text=text, icon="TRACKER")
    if count:
        row.operator("texloom.clear_points", text="", icon="X")
    row = layout.row(align=True)
    row.operator("texloom.line_up", icon="VIEW_CAMERA")
    if own:
        row.operator("texloom.remove_camera", text="", icon="X")
    if why_not or count:
        return why_not or ("" if count >= LEAST_POINTS else f"Match {LEAST_POINTS} points or more")
    ask = "Match points, or line up a camera" + ", in the 3D Viewport" * (not in_viewport)
    if context.scene.camera is None or (own and not lined_up.shows(own, panel.image)):
        return ask
    if own is None:
        paragraph(layout, context, f"{ask}. Else the scene's camera is used", "INFO")
    else:
        layout.prop(own.data, "lens")
        if in_viewport and context.space_data.lock_camera:
            paragraph(layout, context, "Orbit, pan and zoom until the two roughly agree", "INFO")
    return ""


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
