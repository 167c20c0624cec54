"""Gathering a PBR set from the files beside an image."""

from contextlib import suppress
from dataclasses import dataclass, field

from bpy.types import Image

from ...engines.errors import TexloomError
from ...engines.imaging import colorspaces
from ...engines.io import sets
from ...engines.roles import BASE_COLOR, ROLES
from ..shader.nodes import Constant
from . import image_io, udim


@dataclass
class Gathered:
    """What a job starts from."""

    name: str
    images: dict[str, Image]  # by role. "metallic:R" is the red channel of an image
    notes: list[str] = field(default_factory=list)
    values: dict[str, Constant] = field(default_factory=dict)  # the Principled BSDF's other inputs


def found_beside(image: Image) -> sets.Found:
    path = udim.first_file(image)
    if path is None:
        raise TexloomError(f'"{image.name}" is not a file on disk. Open one map of the set')
    return sets.find_beside(path)


def from_files(image: Image) -> Gathered:
    found, own = found_beside(image), image_io.file_of(image)
    sets.check_several(found, image.name)
    assert own
    gathered = Gathered(found.name, {}, [*found.notes])
    if image.source == "TILED":
        gathered.notes.append(udim.first_used(image))
    for key, name in found.files.items():
        path = own.with_name(name)
        one = image if path == own else image_io.find_or_open(str(path))
        if key.endswith(":A") and not image_io.has_alpha(one):
            gathered.notes.append(sets.no_alpha(name, ROLES[sets.role_of(key)].label))
            continue
        gathered.images[key] = one
        if sets.role_of(key) == BASE_COLOR:
            gathered.notes += _in_named_colorspace(one, name)
    return gathered


def _in_named_colorspace(image: Image, name: str) -> list[str]:
    """Blender takes "Bark_ACEScg.exr" for Rec.709. A space that someone has chosen stays."""
    settings, space = image.colorspace_settings, colorspaces.in_file_name(name)
    if space and settings.name in ("sRGB", "Linear Rec.709") and image.is_float:
        with suppress(TypeError):  # a studio's configuration may have another name for it
            if not (image.users or image.is_dirty):
                settings.name = colorspaces.SPACES[space].label
                return [f'"{name}" was read as {settings.name}, by its name']
    if space and image_io.interop_id(settings.name) != space:
        return [f'"{name}" was read as {settings.name}. If it is ACEScg, set its Color Space']
    return []
