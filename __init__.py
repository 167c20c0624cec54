"""Texloom: seamless textures for Blender. Importing this package imports no `bpy`."""

import atexit

_registered = False


def register() -> None:
    global _registered
    from . import operators, properties, ui

    properties.register()
    operators.register()
    ui.register()
    _registered = True
    # This ends the worker, and the bpy module hangs at exit while any class is registered.
    atexit.register(unregister)


def unregister() -> None:
    global _registered
    if not _registered:
        return
    from . import operators, properties, ui

    _registered = False
    atexit.unregister(unregister)
    ui.unregister()
    operators.unregister()
    properties.unregister()
