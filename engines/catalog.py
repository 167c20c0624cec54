"""The engines by name. This imports without numpy or numba; an engine is loaded when it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from .estimate.settings import MapSettings
from .granite.settings import GraniteSettings
from .layout.settings import LayoutSettings
from .settings import Settings
from .tiling.settings import TileSettings
from .watermark.settings import MarkSettings, ReadSettings
from .wfc.settings import BuildSettings, WfcReadSettings, WfcSettings


@dataclass(frozen=True)
class Engine:
    settings: type[Settings]
    run: str  # "module:function", taking maps by name, settings and progress, giving a Result
    warm_ups: tuple[str, ...] = ()  # each compiles kernels that a run needs late, in a helper
    keyed: bool = False  # it also takes `key=`, made from the password


ENGINES = {
    "tile": Engine(
        TileSettings, "tiling.pipeline:tile", ("tiling.warm_up:cutting", "tiling.warm_up:pasting")
    ),
    "maps": Engine(MapSettings, "estimate.pipeline:estimate"),
    "granite": Engine(GraniteSettings, "granite.pipeline:granite"),
    "granite_match": Engine(GraniteSettings, "granite.pipeline:match"),
    "granite_preview": Engine(GraniteSettings, "granite.pipeline:preview"),
    "layout": Engine(LayoutSettings, "layout.pipeline:into_layout"),
    "mark": Engine(MarkSettings, "watermark.pipeline:mark", keyed=True),
    "read": Engine(ReadSettings, "watermark.pipeline:read", keyed=True),
    "wfc": Engine(WfcSettings, "wfc.pipeline:make", keyed=True),
    "wfc_read": Engine(WfcReadSettings, "wfc.pipeline:read", keyed=True),
    "wfc_build": Engine(BuildSettings, "wfc.building:build"),
}


def runner(name: str, password: str = "") -> Callable[..., Any]:
    """The engine's function, with its key if it takes one."""
    run = load(ENGINES[name].run)
    if not ENGINES[name].keyed:
        return run
    return partial(run, key=load("message.keys:key_for")(password))


def load(name: str) -> Callable[..., Any]:
    module, _, function = name.partition(":")
    return getattr(import_module(f".{module}", __package__), function)
