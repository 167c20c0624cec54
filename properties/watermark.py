"""What the Watermark panels edit."""

from bpy.types import Context

from ..engines.settings import About
from ..engines.watermark.settings import MarkSettings, ReadSettings
from . import props
from .fields import as_property, with_properties
from .pickers import folder_property, image_picker
from .props import Group, Property


def scope_property(default: str) -> Property:
    return props.EnumProperty(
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


def reading_scope_property() -> Property:
    return props.EnumProperty(
        name="Look In",
        description="Where to look for marks",
        items=(
            ("IMAGE", "Image", "One image, a render or a photo"),
            ("FILE", "This File", "Every image in this .blend"),
            ("FOLDER", "Folder", "Every image in a folder, and in the folders in it"),
        ),
        options={"SKIP_SAVE"},
    )


def mark_properties() -> dict[str, Property]:
    data = About("Data Maps", "Also mark normal, roughness and other maps that are not colour")
    return {"scope": scope_property("SELECTED"), "data_maps": as_property(False, data)}


@with_properties(MarkSettings)
class TexloomMark(Group):
    __annotations__ = {
        **mark_properties(),
        "image": image_picker("Image", "Empty takes the active image"),
        "message": props.StringProperty(
            name="Message", description="The text to hide", options={"TEXTEDIT_UPDATE"}
        ),
    }


def _forget_corners(self: Group, context: Context) -> None:
    self.corners = (0,) * 8


@with_properties(ReadSettings)
class TexloomReader(Group):
    __annotations__ = {
        "scope": reading_scope_property(),
        "directory": folder_property("The folder to scan, with the folders in it"),
        "image": image_picker(
            "Image",
            "The copy that you found. Empty takes the active image",
            update=_forget_corners,
        ),
    }
