"""What the Watermark panels edit."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

import bpy
from bpy.types import ID, Context

from ..bridge.datablocks import stores_of
from ..engines.errors import TexloomError
from ..engines.settings import About
from ..engines.watermark.settings import MarkSettings, ReadSettings, TraceSettings
from ..jobs import session
from . import props
from .fields import as_property, with_properties
from .pickers import RELATIVE, file_property, folder_property, image_picker
from .props import Group, Option, Property


def keep_from_extras(self: bpy.types.PropertyGroup, context: Context) -> None:
    """glTF's Custom Properties take a scene's settings along, unless one of them is bytes."""
    for store in stores_of(cast(ID, self.id_data)):
        if "texloom" in store:
            store["texloom"]["private"] = b"1"


def _on_path(self: Group, context: Context) -> None:
    """A bare name would be in whichever folder Blender was started from."""
    keep_from_extras(self, context)
    for name in ("ledger", "buyers", "report_path"):
        text = getattr(self, name, "")
        if text and not (text.startswith("//") or Path(text).anchor):
            is_home = Path(text).parts[:1] == ("~",)
            setattr(self, name, str(Path(text).expanduser()) if is_home else f"//{text}")
            # A hint may follow, for which sub-panels make room only at the second redraw.
            bpy.app.timers.register(session.redraw, first_interval=0.2)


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
    update = _on_path if is_path else keep_from_extras
    extra: dict[str, Any] = {} if "SKIP_SAVE" in options else {"update": update}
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
        "message": _text("Message", "The text to hide. Empty takes the order", "TEXTEDIT_UPDATE"),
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


def _forget_answer(context: Context, operator: str) -> None:
    """Under another find, it would seem to name that one's buyer."""
    if session.state.reporter.endswith(operator) and not session.state.job:
        session.state.reporter = ""
    if operator == "trace":
        context.window_manager.texloom.trace_report = ""  # type: ignore[union-attr]


def _forget_corners(self: Group, context: Context) -> None:
    self.corners = (0,) * 8
    _forget_answer(context, "read_mark")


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


def trace_properties(*options: Option) -> dict[str, Property]:
    points = "Matching points, with semicolons between: x, y, z in the scene, and x, y in the image"
    report = "Where the evidence goes, as an HTML page. Empty keeps it until Blender is closed"
    return {
        "kind": props.EnumProperty(
            name="Found",
            description="What you have found",
            items=(
                ("SCREENSHOT", "Screenshot", "A picture of the lit model"),
                ("TEXTURE", "Texture", "A copy of a texture, perhaps edited or shrunk"),
                ("MODEL", "Model", "A .glb, .gltf or .obj, perhaps unwrapped anew and rebaked"),
            ),
            options={"SKIP_SAVE"},
        ),
        "filepath": _text("File", "The model that you found", *options, is_path=True),
        "points": _text("Points", points, *options),
        "report_path": _text("Report", report, *options, is_path=True),
    }


def points_in(text: str) -> list[tuple[float, ...]]:
    try:
        pairs = [tuple(map(float, one.split(","))) for one in text.split(";") if one.strip()]
    except ValueError:
        pairs = [()]
    if not all(len(pair) == 5 and all(map(math.isfinite, pair)) for pair in pairs):
        raise TexloomError("A matching point is not five numbers. Write x,y,z,x,y; for each")
    return pairs


def points_text(pairs: Sequence[Sequence[float]]) -> str:
    return "; ".join(",".join(f"{value:.7g}" for value in pair) for pair in pairs)


def _forget_clicks(self: Group, context: Context) -> None:
    self.corners, self.points = (0,) * 8, ""
    _forget_answer(context, "trace")


def _on_found_model(self: Group, context: Context) -> None:
    keep_from_extras(self, context)
    _forget_answer(context, "trace")


@with_properties(TraceSettings)
class TexloomTracer(Group):
    __annotations__ = {
        **trace_properties(),
        "filepath": props.StringProperty(
            name="File",
            description="The model that you found",
            subtype="FILE_PATH",
            options=RELATIVE,
            update=_on_found_model,
        ),
        "image": image_picker("Image", "The picture that you found", update=_forget_clicks),
    }
