"""Thin operators: gather input, start a job, and hand its result to `bridge`.

What only a job needs is imported when one starts, so that enabling the add-on stays instant.
"""

import bpy

from . import session
from .bake_to_object import TEXLOOM_OT_bake_to_object
from .cancel import TEXLOOM_OT_cancel
from .export_maps import TEXLOOM_OT_export_maps
from .granite import TEXLOOM_OT_granite, TEXLOOM_OT_match_granite
from .maps import TEXLOOM_OT_maps
from .mark import TEXLOOM_OT_mark
from .marked_copies import TEXLOOM_OT_drop_originals, TEXLOOM_OT_save_marked, TEXLOOM_OT_unmark
from .paint_mask import TEXLOOM_OT_paint_mask
from .pick_corners import TEXLOOM_OT_clear_corners, TEXLOOM_OT_pick_corners
from .read_mark import TEXLOOM_OT_read_mark
from .regenerate import TEXLOOM_OT_regenerate
from .regenerate_dialog import TEXLOOM_OT_regenerate_dialog
from .tile import TEXLOOM_OT_tile
from .tile_sets import TEXLOOM_OT_wfc_build, TEXLOOM_OT_wfc_export, TEXLOOM_OT_wfc_import
from .wfc import TEXLOOM_OT_wfc
from .wfc_read import TEXLOOM_OT_wfc_read, TEXLOOM_OT_wfc_save_found

_CLASSES = (
    TEXLOOM_OT_tile,
    TEXLOOM_OT_maps,
    TEXLOOM_OT_pick_corners,
    TEXLOOM_OT_clear_corners,
    TEXLOOM_OT_paint_mask,
    TEXLOOM_OT_granite,
    TEXLOOM_OT_match_granite,
    TEXLOOM_OT_bake_to_object,
    TEXLOOM_OT_regenerate,
    TEXLOOM_OT_regenerate_dialog,
    TEXLOOM_OT_export_maps,
    TEXLOOM_OT_mark,
    TEXLOOM_OT_unmark,
    TEXLOOM_OT_save_marked,
    TEXLOOM_OT_drop_originals,
    TEXLOOM_OT_read_mark,
    TEXLOOM_OT_wfc,
    TEXLOOM_OT_wfc_read,
    TEXLOOM_OT_wfc_save_found,
    TEXLOOM_OT_wfc_build,
    TEXLOOM_OT_wfc_import,
    TEXLOOM_OT_wfc_export,
    TEXLOOM_OT_cancel,
)


def register() -> None:
    for operator in _CLASSES:
        bpy.utils.register_class(operator)
    session.register()


def unregister() -> None:
    session.unregister()
    for operator in reversed(_CLASSES):
        bpy.utils.unregister_class(operator)
