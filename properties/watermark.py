"""What the Watermark panels edit."""

from typing import Any

import bpy
from bpy import props

from ..engines.settings import About
from ..engines.watermark.settings import MarkSettings, ReadSettings
from .fields import as_property, with_properties
from .pickers import folder_property, image_picker


def scope_property(default: str) -> Any:
    return bpy.props.EnumProperty(
        name="Textures Of",
        description="Which textures",
        items=(
            ("IMAGE", "One Image", "One image, in every material that uses it"),
            ("MATERIAL", "Active Material", "The images of the active material"),
            ("SELECTED", "Selected Objects", "The images of the selected objects' materials"),
            ("FILE", "Whole File", "The images of every material in this file"),
        ),
        default=default,
        options={"SKIP_SAVE"},
    )


def reading_scope_property() -> Any:
    return bpy.props.EnumProperty(
        name="Look In",
        description="Where to look for marks",
        items=(
            ("IMAGE", "Image", "One image, a render or a photo"),
            ("FILE", "This File", "Every image in this .blend"),
            ("FOLDER", "Folder", "Every image in a folder, and in the folders in it"),
        ),
        options={"SKIP_SAVE"},
    )


def mark_properties() -> dict[str, Any]:
    data = About("Data Maps", "Also mark normal, roughness and other maps that are not colour")
    return {"scope": scope_property("SELECTED"), "data_maps": as_property(False, data)}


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
