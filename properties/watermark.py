"""What the Watermark panels edit."""

from typing import Any, cast

import bpy
from bpy.types import ID, Context

from ..bridge.datablocks import stores_of
from ..engines.settings import About
from ..engines.watermark.settings import MarkSettings, ReadSettings
from . import props
from .fields import as_property, with_properties
from .pickers import RELATIVE, file_property, folder_property, image_picker
from .props import Group, Option, Property


def keep_from_extras(self: bpy.types.PropertyGroup, context: Context) -> None:
    """glTF's Custom Properties take a scene's settings along, unless one of them is bytes."""
    for store in stores_of(cast(ID, self.id_data)):
        if "texloom" in store:
            store["texloom"]["private"] = b"1"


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
            ("FOLDER", "Folder", "Every image, model and archive in a folder, at any depth"),
            ("MODEL", "Model or Archive", "The textures in one file, such as a .glb or a .zip"),
        ),
        options={"SKIP_SAVE"},
    )


def _text(name: str, description: str, *options: Option, is_path: bool = False) -> Property:
    """One that tells of a sale. With SKIP_SAVE it is an operator's, and else a scene's."""
    extra: dict[str, Any] = {} if "SKIP_SAVE" in options else {"update": keep_from_extras}
    return props.StringProperty(
        name=name,
        description=description,
        subtype="FILE_PATH" if is_path else "NONE",
        options={*options, *(RELATIVE if is_path else ())},
        **extra,
    )


def ledger_property(*options: Option) -> Property:
    text = "The file that records your sales, such as sales.db. The first sale makes it"
    return _text("Ledger", text, *options, is_path=True)


def _data_maps_property() -> Property:
    text = "Also mark normal, roughness and other maps that are not colour"
    return as_property(False, About("Data Maps", text))


def mark_properties() -> dict[str, Property]:
    return {"scope": scope_property("SELECTED"), "data_maps": _data_maps_property()}


def sale_properties(*options: Option) -> dict[str, Property]:
    table = "A CSV file with the columns buyer and order, and message if that is not the order"
    return {
        "buyer": _text("Buyer", "Who gets it. This goes into the ledger only", *options),
        "order": _text("Order", "The order's number. With no message, it is the message", *options),
        "buyers": _text("Table", table, *options, is_path=True),
        "data_maps": _data_maps_property(),
    }


@with_properties(MarkSettings)
class TexloomMark(Group):
    __annotations__ = {
        **mark_properties(),
        "image": image_picker("Image", "Empty takes the active image"),
        "message": _text("Message", "The text to hide", "TEXTEDIT_UPDATE"),
        **sale_properties(),
        "sold_to": props.EnumProperty(
            name="Sold To",
            description="Who gets the files",
            items=(
                ("ONE", "One Buyer", "One marked copy"),
                ("TABLE", "Table", "A folder for each buyer in a CSV file"),
            ),
        ),
    }


class TexloomUnexported(Group):
    """Nothing. The FBX exporter leaves out a custom property that has a registered one's name."""


def _forget_corners(self: Group, context: Context) -> None:
    self.corners = (0,) * 8


@with_properties(ReadSettings)
class TexloomReader(Group):
    __annotations__ = {
        "scope": reading_scope_property(),
        "directory": folder_property("The folder to scan, with the folders in it"),
        "filepath": file_property("File", "The model or the archive that you found"),
        "image": image_picker(
            "Image",
            "The copy that you found. Empty takes the active image",
            update=_forget_corners,
        ),
    }
