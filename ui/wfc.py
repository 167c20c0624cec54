"""The Tiles panel and its sub-panels."""

from typing import Any

from bpy.types import Context, UILayout

from ..bridge.storage import tile_sets
from ..engines.limits import MAX_SIDE
from ..engines.wfc.container import rates_of
from ..engines.wfc.room import sides_up_to
from ..engines.wfc.settings import MAX_CELLS
from ..jobs.session import state
from ..properties.pickers import OWN
from ..properties.scene import scene_props, window_props
from ..properties.wfc import TexloomTiles, chosen_set
from .layout import (
    SidebarPanel,
    corners_row,
    finds_list,
    image_row,
    job_button,
    job_status,
    paragraph,
    password_row,
    preset_row,
)

_NO_SET = "Build or import a tile set below"


class TilesPanel(SidebarPanel):
    """Lay tiles whose layout carries a message"""

    bl_label = "Tiles"
    key = "tiles"

    def fill(self, layout: UILayout, context: Context) -> None:
        panel = scene_props(context).tiles
        facts = tile_sets.summary(chosen_set(panel))
        preset_row(layout, panel)
        if panel.preset == OWN:
            layout.template_ID(panel, "tile_set")
        if len(facts.get("rates", ())) > 1:
            layout.prop(panel, "subset")
        layout.row().prop(panel, "carries", expand=True)
        layout.prop(panel, "file" if panel.carries == "FILE" else "message")
        if panel.file if panel.carries == "FILE" else panel.message:
            password_row(layout, context)
        layout.prop(panel, "correction")
        column = layout.column(align=True)
        column.prop(panel, "columns")
        column.prop(panel, "rows")
        if facts:
            paragraph(layout, context, _capacity(panel, facts))
        if facts.get("side", 64) < 48 or panel.zoom > 1:
            layout.prop(panel, "zoom")
        layout.prop(panel, "seed")
        layout.prop(panel, "size_in_units")
        job_button(layout, context, "texloom.wfc", "Lay Tiles", "" if facts else _NO_SET)


def _capacity(panel: TexloomTiles, facts: dict[str, Any]) -> str:
    rates = rates_of(facts, panel.subset)
    if rates is None:
        return "This subset is not known to wrap"
    side, correction = facts["side"] * panel.zoom, panel.correction and rates.robust > 0
    length = len(panel.message.encode(errors="replace")) if panel.carries == "TEXT" else 0
    for cells in sides_up_to(min(MAX_CELLS, MAX_SIDE // side)):
        columns, rows = panel.columns or cells, panel.rows or cells
        room = max(rates.room(columns, rows, correction), 0)
        if room >= length or (panel.columns and panel.rows):
            break
    used = f". The message takes {length}" if length else ""
    return f"{columns}×{rows} tiles, {columns * side}×{rows * side} pixels, hold {room} bytes{used}"


class _SubPanel(SidebarPanel):
    parent = "tiles"


class TileReadPanel(_SubPanel):
    """Read the message in a layout of the tile set above"""

    bl_label = "Read Tiles"
    key = "tiles_read"

    def fill(self, layout: UILayout, context: Context) -> None:
        reader = scene_props(context).reader
        image_row(layout, reader)
        corners_row(layout, reader, "reader")
        layout.prop(window_props(context), "password")
        why_not = "" if chosen_set(scene_props(context).tiles) else _NO_SET
        job_button(layout, context, "texloom.wfc_read", "Read Tiles", why_not)
        finds_list(layout, context, "texloom.wfc_read")
        if state.found_file:
            layout.operator("texloom.wfc_save_found", text="Save File...", icon="EXPORT")
        job_status(layout, context, "texloom.wfc_save_found")


class TileBuildPanel(_SubPanel):
    """Make a tile set from a photo or a painting, or import one"""

    bl_label = "Your Own Tile Set"
    key = "tiles_build"

    def fill(self, layout: UILayout, context: Context) -> None:
        panel = scene_props(context).tile_builder
        layout.prop(panel, "kind")
        layout.prop(panel, "source")
        if panel.source != "MATERIAL":
            image_row(layout, panel)
        layout.prop(panel, "tile_size")
        for name in ("seed",) if panel.kind == "PHOTO" else ("turns", "tolerance"):
            layout.prop(panel, name)
        job_button(layout, context, "texloom.wfc_build", "Build Tile Set")
        row = layout.row(align=True)
        row.operator("texloom.wfc_import", text="Import...", icon="IMPORT")
        row.operator("texloom.wfc_export", text="Export...", icon="EXPORT")
        job_status(layout, context, "texloom.wfc_import", "texloom.wfc_export")
