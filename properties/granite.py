"""What the Granite panels edit."""

from pathlib import Path
from typing import Any

import bpy
from bpy import props

from ..engines.granite.presets import PRESETS, from_preset
from ..engines.granite.settings import MINERALS, GraniteSettings
from ..jobs import icons
from .fields import assign, values_of, with_properties
from .pickers import image_picker

SLAB = ("width", "height", "size", "seed", "finish", "photo_size")  # what no preset holds


def load_preset(panel: Any, name: str) -> None:
    """The stone changes; the slab's size, seed and finish stay."""
    assign(
        panel,
        from_preset(
            name, **{n: v for n, v in values_of(panel, GraniteSettings).items() if n in SLAB}
        ),
    )


_THUMBNAILS = Path(__file__).parents[1] / "assets" / "granite"


_items: list[tuple[str, str, str, int, int]] = []  # Blender needs them kept alive


def items(self: Any, context: Any) -> list[tuple[str, str, str, int, int]]:
    """A .blend keeps a preset's place in the list, so add new ones at the end."""
    for number, (name, preset) in enumerate(() if _items else PRESETS.items()):
        icon = icons.of_file(_THUMBNAILS / f"{name}.jpg")
        _items.append((name.upper(), preset.label, preset.help, icon, number))
    return _items


@with_properties(GraniteSettings)
class TexloomGranite(bpy.types.PropertyGroup):
    __annotations__ = {
        "preset": props.EnumProperty(
            name="Preset",
            description="Start from this stone",
            items=items,
            update=lambda self, _: load_preset(self, self.preset),
        ),
        "mineral": props.EnumProperty(
            name="Mineral",
            description="The mineral to edit",
            items=[(name.upper(), name.title(), f"Edit the {name} crystals") for name in MINERALS],
        ),
        "photo": image_picker("Photo", "A photo of a slab, taken straight on"),
    }


def forget() -> None:
    _items.clear()
