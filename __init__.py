"""Texloom: seamless textures for Blender. Importing this package imports no `bpy`."""

__version__ = "0.1.0"


def register() -> None:
    from . import operators, ui

    operators.register()
    ui.register()


def unregister() -> None:
    from . import operators, ui

    ui.unregister()
    operators.unregister()
