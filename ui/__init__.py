"""Panels and their properties. The same Texloom tab is in three editors."""

import bpy

from . import granite_presets, properties, tile_presets
from .mark_panel import TEXLOOM_UL_finds
from .panels import panel_classes

_PANELS = [TEXLOOM_UL_finds, *panel_classes()]


def register() -> None:
    granite_presets.register()
    properties.register()
    for panel in _PANELS:
        bpy.utils.register_class(panel)


def unregister() -> None:
    for panel in reversed(_PANELS):
        bpy.utils.unregister_class(panel)
    properties.unregister()
    tile_presets.forget()
    granite_presets.unregister()
