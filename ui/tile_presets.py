"""The list of tile sets, with thumbnails."""

from typing import Any

from ..engines.wfc.container import BUILT_IN, built_in
from ..operators import icons
from ..operators.wfc import OWN

_items: list[tuple[str, str, str, int | str, int]] = []  # Blender needs them kept alive


def items(self: Any, context: Any) -> list[tuple[str, str, str, int | str, int]]:
    if not _items:
        for number, name in enumerate(BUILT_IN):
            icon = icons.of_file(built_in(name).with_suffix(".jpg"))
            _items.append((name.upper(), name.title(), f"Texloom's {name} tiles", icon, number))
        _items.append((OWN, "Your Own", "A tile set that you build or import", "FILE_IMAGE", 100))
    return _items


def forget() -> None:
    _items.clear()
