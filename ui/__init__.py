"""Panels and their properties. The same Texloom tab is in three editors."""

import bpy

from . import granite_presets, pickers, properties
from .mark_panel import TEXLOOM_UL_finds
from .panels import panel_classes
from .preferences import TexloomPreferences

_CLASSES = [TexloomPreferences, TEXLOOM_UL_finds, *panel_classes()]


def register() -> None:
    granite_presets.register()
    properties.register()
    for one in _CLASSES:
        bpy.utils.register_class(one)


def unregister() -> None:
    for one in reversed(_CLASSES):
        bpy.utils.unregister_class(one)
    properties.unregister()
    pickers.forget()
    granite_presets.unregister()
