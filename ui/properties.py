"""What the panels edit: the scene's settings for the next job, and each result's own."""

from dataclasses import replace
from typing import Any

import bpy
from bpy import props

from ..bridge import placement, results, sets
from ..bridge.placement import Placement
from ..engines.errors import TexloomError
from ..engines.granite.settings import MINERALS, GraniteSettings
from ..engines.layout.settings import LayoutSettings
from ..engines.limits import MAX_SIDE
from ..engines.roles import ROLES
from ..engines.sets import role_of
from ..engines.settings import About
from ..engines.tiling.settings import MIN_SIDE, TileSettings
from ..operators.granite import load_preset
from ..operators.properties import as_property, with_properties
from ..operators.sources import source_property
from . import granite_presets
from .gp_properties import TexloomByEye, TexloomEvolver, TexloomGame, TexloomProgram
from .message_properties import (
    TexloomFind,
    TexloomMark,
    TexloomReader,
    TexloomTileBuilder,
    TexloomTiles,
    TexloomWindow,
)
from .nca_properties import TexloomGrower, TexloomTrainer
from .pickers import image_picker


def _side(label: str, text: str) -> Any:
    return as_property(2048, About(label, text, MIN_SIDE, MAX_SIDE, unit="pixels"))


def _photo_changed(self: Any, context: Any) -> None:
    """Corners and a mask belong to one photo."""
    self.corners, self.mask = (0,) * 8, None
    try:
        files = sets.found_beside(self.image).files if self.image else {}
    except TexloomError:
        files = {}
    labels = [role.label for name, role in ROLES.items() if name in map(role_of, files)]
    self.set_summary = ", ".join(labels) if len(labels) > 1 else "No other maps lie beside it"


@with_properties(TileSettings, Placement)
class TexloomTile(bpy.types.PropertyGroup):
    __annotations__ = {
        "image": image_picker(
            "Photo",
            "The photo to work from. Empty takes the image at hand",
            update=_photo_changed,
        ),
        "source": source_property(),
        "set_summary": props.StringProperty(description="The maps that lie beside the photo"),
        "mask": image_picker(
            "Mask",
            "What is white in this image is left out of the result",
        ),
        "mode": props.EnumProperty(
            name="Mode",
            description="What to make of the photo",
            items=(
                ("TILEABLE", "Tileable", "Keep the photo, and mend its borders"),
                ("GROW", "Grow", "Build a texture of any size from pieces of the photo"),
            ),
        ),
        "width": _side("Width", "Width of the grown texture"),
        "height": _side("Height", "Height of the grown texture"),
    }


@with_properties(GraniteSettings)
class TexloomGranite(bpy.types.PropertyGroup):
    __annotations__ = {
        "preset": props.EnumProperty(
            name="Preset",
            description="Start from this stone",
            items=granite_presets.items,
            update=lambda self, _: load_preset(self, self.preset),
        ),
        "mineral": props.EnumProperty(
            name="Mineral",
            description="The mineral to edit",
            items=[(name.upper(), name.title(), f"Edit the {name} crystals") for name in MINERALS],
        ),
        "photo": image_picker("Photo", "A photo of a slab, taken straight on"),
    }


@with_properties(LayoutSettings)
class TexloomLayout(bpy.types.PropertyGroup):
    pass


class TexloomScene(bpy.types.PropertyGroup):
    __annotations__ = {
        "tile": props.PointerProperty(type=TexloomTile),
        "granite": props.PointerProperty(type=TexloomGranite),
        "layout": props.PointerProperty(type=TexloomLayout),
        "mark": props.PointerProperty(type=TexloomMark),
        "reader": props.PointerProperty(type=TexloomReader),
        "tiles": props.PointerProperty(type=TexloomTiles),
        "tile_builder": props.PointerProperty(type=TexloomTileBuilder),
        "nca": props.PointerProperty(type=TexloomGrower),
        "trainer": props.PointerProperty(type=TexloomTrainer),
        "gp": props.PointerProperty(type=TexloomProgram),
        "evolver": props.PointerProperty(type=TexloomEvolver),
        "by_eye": props.PointerProperty(type=TexloomByEye),
        "game": props.PointerProperty(type=TexloomGame),
        "last_result": props.StringProperty(description="The material that was made last"),
    }


def _live(name: str, default: Any, about: About) -> Any:
    """A property that reads a material's placement, and changes its nodes when set."""
    choices = [choice[0] for choice in about.choices]

    def read(self: Any) -> Any:
        value = getattr(placement.stored(self.id_data), name)
        return choices.index(value) if choices else value

    def write(self: Any, value: Any) -> None:
        from ..bridge import materials, objects

        material = self.id_data
        if results.is_result(material):
            value = choices[value] if choices else value
            if isinstance(value, float):
                value = min(max(value, about.low), about.high)
            # A box-projected twin follows in all but its projection.
            for member in (
                [material] if name == "projection" else objects.family(bpy.context, material)
            ):
                scale = placement.scale_of(objects.wearers(member))
                materials.place(member, replace(placement.stored(member), **{name: value}), scale)

    return as_property(default, about, get=read, set=write)


class TexloomMaterial(bpy.types.PropertyGroup):
    __annotations__ = {
        name: _live(name, default, about) for name, default, about in Placement.describe()
    }


_CLASSES = (
    TexloomTile,
    TexloomGranite,
    TexloomLayout,
    TexloomMark,
    TexloomReader,
    TexloomTiles,
    TexloomTileBuilder,
    TexloomGrower,
    TexloomTrainer,
    TexloomProgram,
    TexloomEvolver,
    TexloomByEye,
    TexloomGame,
    TexloomFind,
    TexloomWindow,
    TexloomScene,
    TexloomMaterial,
)


def register() -> None:
    for group in _CLASSES:
        bpy.utils.register_class(group)
    bpy.types.Scene.texloom = props.PointerProperty(type=TexloomScene)
    bpy.types.Material.texloom = props.PointerProperty(type=TexloomMaterial)
    bpy.types.WindowManager.texloom = props.PointerProperty(type=TexloomWindow)


def unregister() -> None:
    del bpy.types.WindowManager.texloom
    del bpy.types.Material.texloom
    del bpy.types.Scene.texloom
    for group in reversed(_CLASSES):
        bpy.utils.unregister_class(group)
