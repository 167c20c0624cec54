"""What the panels edit: the scene's settings for the next job, and each result's own."""

import bpy
from bpy import props

from .genetic import TexloomByEye, TexloomEvolver, TexloomGame, TexloomProgram
from .granite import TexloomGranite
from .material import TexloomLayout, TexloomMaterial
from .nca import TexloomGrower, TexloomTrainer
from .tiling import TexloomTile
from .watermark import TexloomMark, TexloomReader
from .wfc import TexloomTileBuilder, TexloomTiles
from .window import TexloomFind, TexloomWindow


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
