"""Thin operators: gather input, start a job, and hand its result to `bridge`.

What only a job needs is imported when one starts, so that enabling the add-on stays instant.
"""

import bpy

from . import icons, preview, session
from .assets import TEXLOOM_OT_mark_asset
from .bake_to_object import TEXLOOM_OT_bake_to_object
from .by_eye import TEXLOOM_OT_gp_back, TEXLOOM_OT_gp_breed, TEXLOOM_OT_gp_take
from .camouflage import TEXLOOM_OT_gp_hunt, TEXLOOM_OT_gp_new_game, TEXLOOM_OT_gp_veterans
from .cancel import TEXLOOM_OT_cancel, TEXLOOM_OT_finish
from .export_maps import TEXLOOM_OT_export_maps
from .gp import TEXLOOM_OT_gp_evolve, TEXLOOM_OT_gp_render
from .granite import TEXLOOM_OT_granite, TEXLOOM_OT_match_granite
from .maps import TEXLOOM_OT_maps
from .mark import TEXLOOM_OT_mark
from .marked_copies import TEXLOOM_OT_drop_originals, TEXLOOM_OT_save_marked, TEXLOOM_OT_unmark
from .nca import TEXLOOM_OT_nca_grow, TEXLOOM_OT_nca_regrow
from .open_image import TEXLOOM_OT_open_image
from .paint_mask import (
    TEXLOOM_OT_comb,
    TEXLOOM_OT_paint_graft,
    TEXLOOM_OT_paint_mask,
    TEXLOOM_OT_paint_regrow,
)
from .pick_corners import TEXLOOM_OT_clear_corners, TEXLOOM_OT_pick_corners
from .play import TEXLOOM_OT_gp_play
from .read_mark import TEXLOOM_OT_read_mark
from .regenerate import TEXLOOM_OT_regenerate
from .regenerate_dialog import TEXLOOM_OT_regenerate_dialog
from .rules import TEXLOOM_OT_nca_export, TEXLOOM_OT_nca_import, TEXLOOM_OT_nca_train
from .tile import TEXLOOM_OT_tile
from .tile_sets import TEXLOOM_OT_wfc_build, TEXLOOM_OT_wfc_export, TEXLOOM_OT_wfc_import
from .wfc import TEXLOOM_OT_wfc
from .wfc_read import TEXLOOM_OT_wfc_read, TEXLOOM_OT_wfc_save_found

_CLASSES = (
    TEXLOOM_OT_open_image,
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
    TEXLOOM_OT_mark_asset,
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
    TEXLOOM_OT_nca_grow,
    TEXLOOM_OT_nca_regrow,
    TEXLOOM_OT_paint_graft,
    TEXLOOM_OT_paint_regrow,
    TEXLOOM_OT_comb,
    TEXLOOM_OT_nca_train,
    TEXLOOM_OT_nca_import,
    TEXLOOM_OT_nca_export,
    TEXLOOM_OT_gp_render,
    TEXLOOM_OT_gp_evolve,
    TEXLOOM_OT_gp_breed,
    TEXLOOM_OT_gp_back,
    TEXLOOM_OT_gp_take,
    TEXLOOM_OT_gp_play,
    TEXLOOM_OT_gp_hunt,
    TEXLOOM_OT_gp_veterans,
    TEXLOOM_OT_gp_new_game,
    TEXLOOM_OT_cancel,
    TEXLOOM_OT_finish,
)


def register() -> None:
    for operator in _CLASSES:
        bpy.utils.register_class(operator)
    session.register()


def unregister() -> None:
    preview.close_all()
    session.unregister()
    icons.close()
    for operator in reversed(_CLASSES):
        bpy.utils.unregister_class(operator)
