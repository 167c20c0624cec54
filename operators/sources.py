"""Which images a job starts from."""

from typing import Any

import bpy

from ..bridge import at_hand, images, sets
from ..engines.errors import TexloomError
from ..engines.naming import lone_role, parse, stem_of
from ..engines.roles import BASE_COLOR

OWN = "OWN"  # in a panel's list of tile sets or rules


def text_property(name: str, description: str) -> Any:
    return bpy.props.StringProperty(name=name, description=description, options={"SKIP_SAVE"})


def image_property() -> Any:
    return text_property(
        "Photo", "An image's name, or a file's path. Empty takes the image at hand"
    )


def source_property(name: str = "From", single: str = "Photo") -> Any:
    return bpy.props.EnumProperty(
        name=name,
        description="What to start from",
        items=(
            ("PHOTO", single, "One image"),
            ("SET", "Set", "An image, and the maps that lie beside it under the usual names"),
            ("MATERIAL", "Material", "All the maps of the active material"),
        ),
        options={"SKIP_SAVE"},
    )


def photo_of(context: Any, name: str) -> Any:
    photo = images.find_or_open(name) if name else at_hand.source_image(context)
    if photo is None:
        raise TexloomError("There is no photo. Open one in the Texloom panel, or pass image=")
    return photo


def gather(context: Any, source: str, image: str) -> tuple[str, dict[str, Any], list[str]]:
    """A name for the result, the images by role, and notes."""
    if source == "MATERIAL":
        material = at_hand.active_material(context)
        found, notes = sets.from_material(material)
        return material.name.partition(" Seamless")[0], found, notes
    photo = photo_of(context, image)
    if source == "SET":
        return parse(photo.name).material or stem_of(photo.name), sets.from_files(photo), []
    # Blender opens every file as colour, so the name counts only where it cannot mislead.
    role = lone_role(photo.name)
    is_named = role == "normal" or photo.colorspace_settings.is_data
    return stem_of(photo.name), {role if is_named else BASE_COLOR: photo}, []
