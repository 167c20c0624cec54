"""Marked copies of images, and their ties to the originals."""

import re
import zlib
from collections.abc import Mapping

import bpy
from bpy.types import Image

from ...engines.io.files import safe_name
from ...engines.io.naming import stem_of
from ..datablocks import has_property, is_editable
from ..images import image_io, udim
from . import results

# On a marked copy: format (1), original, and the checksum of its pixels' files.
_MARK = "texloom_mark"


def is_marked(image: Image) -> bool:
    return has_property(image, _MARK)


def original_of(image: Image) -> Image | None:
    """None if it has been removed, or if the image is no marked copy."""
    return image.get(_MARK, {}).get("original")


def is_untouched(copy: Image) -> bool:
    """Whether a marked copy holds no work of the user's."""
    return not copy.is_dirty and copy[_MARK].get("checksum") == _checksum(udim.files_of(copy))


def copies() -> list[Image]:
    return [image for image in bpy.data.images if is_marked(image) and is_editable(image)]


def plain_name(image: Image) -> str:
    """Without a file's ending, or a tile's number."""
    stem = stem_of(image.name)
    return re.sub(r"[._](<UDIM>|<UVTILE>|1\d{3})$", "", stem) if image.source == "TILED" else stem


def make_copy(original: Image, tiles: Mapping[int, bytes], suffix: str, colorspace: str) -> Image:
    """From the marked files by tile, or the copy that holds just these already."""
    checksum = _checksum(tiles)
    for copy in copies():
        if (
            original_of(copy) == original
            and copy[_MARK]["checksum"] == checksum
            and is_untouched(copy)
        ):
            return copy
    name = f"{plain_name(original)} marked"
    is_data = original.colorspace_settings.is_data
    if original.source == "TILED":
        copy = udim.pack(name, tiles, suffix)
        copy.filepath_raw = f"//textures/{safe_name(name)}.<UDIM>{suffix}"
        copy.colorspace_settings.name = colorspace
    else:
        copy = image_io.pack(name, tiles[0], suffix, is_data, colorspace)
    # Without a colour space, the values are Blender's own linear and premultiplied ones.
    if colorspace:
        copy.alpha_mode = original.alpha_mode
    results.copy_facts(original, copy)
    copy[_MARK] = {"format": 1, "original": original, "checksum": checksum}
    return copy


def discard_if_unused(copy: Image, heir: Image | None = None) -> None:
    if copy.users == 0 and is_untouched(copy):
        name = copy.name
        bpy.data.images.remove(copy)
        if heir is not None:
            heir.name = name
    elif copy.users == 0:
        copy.use_fake_user = True


def drop_originals() -> int:
    """Copies take their places everywhere, and their names. Returns how many there were."""
    by_use = sorted(copies(), key=lambda copy: copy.users)
    heirs = {original: copy for copy in by_use if (original := original_of(copy))}
    for copy in copies():
        del copy[_MARK]
    for original, copy in heirs.items():
        name = stem_of(original.name)
        original.user_remap(copy)
        bpy.data.images.remove(original)
        copy.name = name
        copy.filepath_raw = copy.filepath_raw.replace(" marked.<UDIM>", ".<UDIM>")
    return len(heirs)


def _checksum(tiles: Mapping[int, bytes]) -> str:
    return " ".join(f"{zlib.crc32(tiles[number]):08x}" for number in sorted(tiles))
