"""Texloom's stones as thumbnails, and the user's own in Blender's preset menu."""

import bpy
from bl_operators.presets import AddPresetBase
from bl_ui.utils import PresetPanel

from ..engines.granite.settings import GraniteSettings
from ..properties.granite import SLAB

_FOLDER = "texloom/granite"


class TEXLOOM_PT_presets(PresetPanel, bpy.types.Panel):
    """Your own stones"""

    bl_label = "My Stones"
    preset_subdir = _FOLDER
    preset_operator = "script.execute_preset"
    preset_add_operator = "texloom.add_granite_preset"


class TEXLOOM_OT_add_granite_preset(AddPresetBase, bpy.types.Operator):  # type: ignore[misc]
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
