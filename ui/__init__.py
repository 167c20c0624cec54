"""Panels. The same Texloom tab is in three editors."""

import bpy

from .granite_presets import TEXLOOM_OT_add_granite_preset, TEXLOOM_PT_presets
from .panels import panel_classes
from .watermark import TEXLOOM_UL_finds

_CLASSES = [TEXLOOM_PT_presets, TEXLOOM_OT_add_granite_preset, TEXLOOM_UL_finds, *panel_classes()]


def register() -> None:
    for one in _CLASSES:
        bpy.utils.register_class(one)


def unregister() -> None:
    for one in reversed(_CLASSES):
        bpy.utils.unregister_class(one)
