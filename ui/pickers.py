"""Properties that pick something: an image, or one of our tile sets or rules."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import bpy

from ..operators import icons
from ..operators.sources import OWN

Items = list[tuple[str, str, str, int | str, int]]

_lists: dict[Path, Items] = {}  # Blender needs them kept alive


def image_picker(name: str, description: str, **extra: Any) -> Any:
    return bpy.props.PointerProperty(
        type=bpy.types.Image, name=name, description=description, **extra
    )


def with_thumbnails(
    names: Sequence[str], folder: Path, kind: str, own: str
) -> Callable[[Any, Any], Items]:
    """An enum's items. A .blend keeps the place in the list, so add new names at the end."""

    def items(self: Any, context: Any) -> Items:
        if folder not in _lists:
            found = _lists[folder] = []
            for number, name in enumerate(names):
                icon = icons.of_file(folder / f"{name}.jpg")
                found.append((name.upper(), name.title(), f"Texloom's {name} {kind}", icon, number))
            found.append((OWN, "Your Own", own, "FILE_IMAGE", 100))
        return _lists[folder]

    return items


def forget() -> None:
    _lists.clear()
