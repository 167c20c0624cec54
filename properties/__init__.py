"""The property groups and the preferences, made from the engines' settings."""

import bpy

from . import granite, pickers, scene
from .preferences import TexloomPreferences


def register() -> None:
    bpy.utils.register_class(TexloomPreferences)
    scene.register()


def unregister() -> None:
    scene.unregister()
    bpy.utils.unregister_class(TexloomPreferences)
    pickers.forget()
    granite.forget()
