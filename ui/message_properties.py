"""What the Watermark and Tiles panels edit."""

from typing import Any

import bpy
from bpy import props

from ..bridge import tile_sets
from ..bridge.placement import Placement
from ..engines.watermark.settings import MarkSettings, ReadSettings
from ..engines.wfc.container import BUILT_IN, built_in
from ..engines.wfc.settings import BuildSettings, WfcSettings
from ..operators.folders import file_property, folder_property
from ..operators.mark import mark_properties
from ..operators.properties import with_properties
from ..operators.read_mark import reading_scope_property
from ..operators.session import state
from ..operators.sources import source_property
from ..operators.wfc import chosen_set
from .pickers import image_picker, with_thumbnails


@with_properties(MarkSettings)
class TexloomMark(bpy.types.PropertyGroup):
    __annotations__ = {
        **mark_properties(),
        "image": image_picker("Image", "Empty takes the image at hand"),
        "message": props.StringProperty(
            name="Message", description="The text to hide", options={"TEXTEDIT_UPDATE"}
        ),
    }


def _forget_corners(self: Any, context: Any) -> None:
    self.corners = (0,) * 8


@with_properties(ReadSettings)
class TexloomReader(bpy.types.PropertyGroup):
    __annotations__ = {
        "scope": reading_scope_property(),
        "directory": folder_property("The folder to scan, with the folders in it"),
        "image": image_picker(
            "Image",
            "The copy that you found. Empty takes the image at hand",
            update=_forget_corners,
        ),
    }


def _subsets(self: Any, context: Any, typed: str) -> list[str]:
    return list(tile_sets.summary(chosen_set(self)).get("rates", ()))[1:]


def _forget_subset(self: Any, context: Any) -> None:
    self.subset = ""


@with_properties(WfcSettings, Placement)
class TexloomTiles(bpy.types.PropertyGroup):
    __annotations__ = {
        "preset": props.EnumProperty(
            name="Tile Set",
            description="The tiles to lay",
            items=with_thumbnails(
                BUILT_IN,
                built_in(BUILT_IN[0]).parent,
                "tiles",
                "A tile set that you build or import",
            ),
            update=_forget_subset,
        ),
        "tile_set": image_picker(
            "Tile Set",
            "A tile set that you have built or imported",
            poll=lambda _, image: tile_sets.is_tile_set(image),
            update=_forget_subset,
        ),
        "subset": props.StringProperty(
            name="Subset", description="Use only this named part of the tile set", search=_subsets
        ),
        "carries": props.EnumProperty(
            name="Hide",
            description="What the layout carries",
            items=(("TEXT", "Text", "A message, or none"), ("FILE", "File", "A small file")),
        ),
        "message": props.StringProperty(
            name="Message",
            description="The text to hide, if any. It is not saved in the .blend",
            options={"SKIP_SAVE", "TEXTEDIT_UPDATE"},
            get=lambda _: state.tile_message,
            set=lambda _, typed: setattr(state, "tile_message", typed),
        ),
        "file": file_property("File", "The file to hide"),
    }


@with_properties(BuildSettings)
class TexloomTileBuilder(bpy.types.PropertyGroup):
    __annotations__ = {
        "source": source_property("Maps", "One Image"),
        "image": image_picker("Image", "Empty takes the image at hand"),
    }


class TexloomFind(bpy.types.PropertyGroup):
    __annotations__ = {"message": props.StringProperty(name="Message", description="What was read")}


class TexloomWindow(bpy.types.PropertyGroup):
    __annotations__ = {
        "password": props.StringProperty(
            name="Password",
            description="Needed to read the message again. It is not saved anywhere, so keep it",
            subtype="PASSWORD",
            options={"SKIP_SAVE"},
            get=lambda _: state.password,
            set=lambda _, typed: setattr(state, "password", typed),
        ),
        "finds": props.CollectionProperty(
            type=TexloomFind, description="The last reading's messages, named by their images"
        ),
        "find": props.IntProperty(name="Find", description="An image, and the message in it"),
    }
