"""Panels. The same Texloom tab is in three editors."""

import bpy

from .file_menu import export_entry
from .granite_presets import TEXLOOM_OT_add_granite_preset, TEXLOOM_PT_presets
from .panels import panel_classes
from .watermark import TEXLOOM_UL_finds

_CLASSES = [TEXLOOM_PT_presets, TEXLOOM_OT_add_granite_preset, TEXLOOM_UL_finds, *panel_classes()]


def register() -> None:
    for one in _CLASSES:
        bpy.utils.register_class(one)
    bpy.types.TOPBAR_MT_file_export.append(export_entry)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(export_entry)
    for one in reversed(_CLASSES):
        bpy.utils.unregister_class(one)
