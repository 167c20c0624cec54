"""Marked copies of images, and their ties to the originals."""

import re
import zlib
from collections.abc import Mapping
from pathlib import Path

import bpy
from bpy.types import Image

from ...engines.errors import TexloomError
from ...engines.io.files import safe_name
from ...engines.io.naming import stem_of
from ..datablocks import is_editable, strip
from ..images import image_io, udim
from . import results

# On a marked copy: format (1), original, and the checksum of its pixels' files.
MARK = "texloom_mark"
_ROOM = 52  # bytes of a name before its tag, so that Blender cuts none off


def is_marked(image: Image) -> bool:
    return "format" in image.get(MARK, ())


def original_of(image: Image) -> Image | None:
    """None if it has been removed, or if the image is no marked copy."""
    return image.get(MARK, {}).get("original")


def is_untouched(copy: Image) -> bool:
    """Whether a marked copy holds no work of the user's."""
    files = udim.files_of(copy)
    return not copy.is_dirty and (not files or copy[MARK].get("checksum") == _checksum(files))


def copies() -> list[Image]:
    return [image for image in bpy.data.images if is_marked(image) and is_editable(image)]


def plain_name(image: Image) -> str:
    """Without a file's ending, or a tile's number."""
    stem = stem_of(image_io.full_name(image))
    return re.sub(r"[._](<UDIM>|<UVTILE>|1\d{3})$", "", stem) if image.source == "TILED" else stem


def make_copy(original: Image, tiles: Mapping[int, bytes], suffix: str, colorspace: str) -> Image:
    """From the marked files by tile, or the copy that holds just these already."""
    checksum = _checksum(tiles)
    for copy in copies():
        is_same = original_of(copy) == original and copy[MARK]["checksum"] == checksum
        if is_same and copy.packed_files and is_untouched(copy):
            return copy
    name = _name(original, checksum)
    if original.source == "TILED":
        copy = udim.pack(name, tiles, suffix)
        copy.colorspace_settings.name = colorspace
    else:
        is_data = original.colorspace_settings.is_data
        copy = image_io.pack(name, tiles[0], suffix, is_data, colorspace)
    udim.set_path(copy, f"//textures/{name}{ending_of(copy, suffix)}")
    # Without a colour space, the values are Blender's own linear and premultiplied ones.
    if colorspace:
        copy.alpha_mode = original.alpha_mode
    results.copy_facts(original, copy)
    copy[MARK] = {"format": 1, "original": original, "checksum": checksum}
    return copy


def ending_of(image: Image, suffix: str) -> str:
    return f".<UDIM>{suffix}" if image.source == "TILED" else suffix


def discard_if_unused(copy: Image) -> None:
    if copy.users == 0 and is_untouched(copy):
        bpy.data.images.remove(copy)
    elif copy.users == 0:
        copy.use_fake_user = True


def drop_originals() -> int:
    """Copies take their places everywhere, and their names. Returns how many there were."""
    by_use = sorted(copies(), key=lambda copy: copy.users)
    heirs = {original: copy for copy in by_use if (original := original_of(copy))}
    for copy in copies():
        if not udim.files_of(copy):
            raise TexloomError(f'The file of "{copy.name}" is missing. Mark the textures again')
    for copy in copies():
        if not copy.packed_files:
            checksum, suffix = _checksum(udim.files_of(copy)), Path(copy.filepath_raw).suffix
            name = _name(original_of(copy) or copy, checksum)
            copy.pack()
            udim.set_path(copy, f"//textures/{name}{ending_of(copy, suffix)}")
        strip(copy, MARK)
    for original, copy in heirs.items():
        name = stem_of(original.name)
        original.user_remap(copy)
        bpy.data.images.remove(original)
        copy.name = name
        copy.filepath_raw = copy.filepath_raw.replace(" marked.<UDIM>", ".<UDIM>")
    return len(heirs)


def _name(original: Image, checksum: str) -> str:
    """Of a copy and of its file. It must not tell of the mark, nor be that of any other file.

    Exporters and Unpack take a file that they find under the name, be it the original or the last
    buyer's.
    """
    stem = safe_name(plain_name(original)).replace(" ", "_").encode()
    if len(stem) > _ROOM:  # names of a set differ at either end
        stem = stem[: _ROOM // 2] + stem[-_ROOM // 2 :]
    return f"{stem.decode(errors='ignore')}_{zlib.crc32(checksum.encode()) >> 8:06x}"


def _checksum(tiles: Mapping[int, bytes]) -> str:
    return " ".join(f"{zlib.crc32(tiles[number]):08x}" for number in sorted(tiles))
