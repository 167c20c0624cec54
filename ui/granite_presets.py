"""Texloom's stones as thumbnails, and the user's own in Blender's preset menu."""

from pathlib import Path
from typing import Any

import bpy
from bl_operators.presets import AddPresetBase
from bl_ui.utils import PresetPanel

from ..engines.granite.presets import PRESETS
from ..engines.granite.settings import GraniteSettings
from ..operators import icons
from ..operators.granite import SLAB

_THUMBNAILS = Path(__file__).parents[1] / "assets" / "granite"
_FOLDER = "texloom/granite"

_items: list[tuple[str, str, str, int, int]] = []  # Blender needs them kept alive


class TEXLOOM_PT_presets(PresetPanel, bpy.types.Panel):
    """Your own stones"""

    bl_label = "My Stones"
    preset_subdir = _FOLDER
    preset_operator = "script.execute_preset"
    preset_add_operator = "texloom.add_granite_preset"


class TEXLOOM_OT_add_granite_preset(AddPresetBase, bpy.types.Operator):
    """Save or remove a stone of your own"""

    bl_idname = "texloom.add_granite_preset"
    bl_label = "Add Granite Preset"
    preset_menu = "TEXLOOM_PT_presets"
    preset_subdir = _FOLDER
    # Whole paths: Blender 4 under Python 3.13 loses the names in `preset_defines`.
    preset_values = [
        f"bpy.context.scene.texloom.granite.{name}"
        for name, _, _ in GraniteSettings.describe()
        if name not in SLAB
    ]


def items(self: Any, context: Any) -> list[tuple[str, str, str, int, int]]:
    """A .blend keeps a preset's place in the list, so add new ones at the end."""
    for number, (name, preset) in enumerate(() if _items else PRESETS.items()):
        icon = icons.of_file(_THUMBNAILS / f"{name}.jpg")
        _items.append((name.upper(), preset.label, preset.help, icon, number))
    return _items


def register() -> None:
    bpy.utils.register_class(TEXLOOM_PT_presets)
    bpy.utils.register_class(TEXLOOM_OT_add_granite_preset)


def unregister() -> None:
    bpy.utils.unregister_class(TEXLOOM_OT_add_granite_preset)
    bpy.utils.unregister_class(TEXLOOM_PT_presets)
    _items.clear()
