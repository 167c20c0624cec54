"""What the Living Textures panels edit."""

from typing import Any

import bpy
from bpy import props

from ..bridge import rules
from ..bridge.placement import Placement
from ..engines.nca.bundled import BUNDLED, FOLDER
from ..engines.nca.settings import GrowSettings, TrainSettings
from ..operators import icons
from ..operators.folders import folder_property
from ..operators.properties import switch, with_properties
from ..operators.rules import observer_property
from ..operators.sources import source_property
from ..operators.wfc import OWN

_items: list[tuple[str, str, str, int | str, int]] = []  # Blender needs them kept alive


def _presets(self: Any, context: Any) -> list[tuple[str, str, str, int | str, int]]:
    if not _items:
        for number, name in enumerate(BUNDLED):
            icon = icons.of_file(FOLDER / f"{name}.jpg")
            _items.append((name.upper(), name.title(), f"Texloom's {name} rule", icon, number))
        _items.append((OWN, "Your Own", "A rule that you train or import", "FILE_IMAGE", 100))
    return _items


def forget() -> None:
    _items.clear()


def _own_rule() -> Any:
    return props.PointerProperty(
        type=bpy.types.Image,
        name="Rule",
        description="A rule that you have trained or imported",
        poll=lambda _, image: rules.is_rule(image),
    )


def _image(name: str, description: str) -> Any:
    return props.PointerProperty(type=bpy.types.Image, name=name, description=description)


@with_properties(GrowSettings, Placement)
class TexloomGrower(bpy.types.PropertyGroup):
    __annotations__ = {
        "preset": props.EnumProperty(name="Rule", description="What grows", items=_presets),
        "rule": _own_rule(),
        "use_graft": props.BoolProperty(name="Graft", description="Grow two rules into each other"),
        "graft_preset": props.EnumProperty(
            name="Graft", description="The second rule", items=_presets, default=1
        ),
        "graft": _own_rule(),
        "mask": _image("Mask", "The second rule grows where this is white"),
        "flow": _image("Direction Map", "A flow map, or a grey one in which white is a whole turn"),
        "area": _image("Area", "What is white in this is grown again"),
        "directory": folder_property("Where the frames go"),
        "estimate": switch(GrowSettings, "estimate"),
    }


@with_properties(TrainSettings)
class TexloomTrainer(bpy.types.PropertyGroup):
    __annotations__ = {
        "source": source_property(),
        "image": _image("Photo", "The photo to learn. Empty takes the image at hand"),
        "resumes": props.BoolProperty(
            name="Resume",
            description="Go on from the rule that is picked above, on its own photo or another",
        ),
        "observer": observer_property(),
    }
