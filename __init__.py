"""Texloom: seamless textures, granite and watermarks, as a Blender extension and in Python.

Importing it imports neither `bpy` nor numpy. `texloom.tile` and the rest load on first use.
"""

import atexit
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import gp_evolve, gp_render, granite, maps, mark, nca_grow, read, tile, wfc, wfc_read
    from .engines.errors import TexloomError

__all__ = [
    "TexloomError",
    "gp_evolve",
    "gp_render",
    "granite",
    "maps",
    "mark",
    "nca_grow",
    "read",
    "register",
    "tile",
    "unregister",
    "wfc",
    "wfc_read",
]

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


def glTF2_pre_export_callback(options: dict[str, Any]) -> None:
    """Blender's glTF exporter looks for this name in every add-on."""
    from .operators.watermark.own_exporters import before_gltf

    before_gltf(options)


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
