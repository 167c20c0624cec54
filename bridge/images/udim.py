"""Images of several UDIM tiles. Blender's API reaches only the first tile's pixels."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import bpy
from bpy.types import Image

from ...engines.errors import TexloomError
from ..datablocks import has_property
from . import image_io

_TILE = "texloom_tile"
_CAMERAS = re.compile(
    r"(?i)_?(img[ep_]?|c?img|mg|dsc[fn]?|dji|gopr|pict?|sam|p\d*|photo|scan)[ _-]?\d*<UDIM>"
)
_LAST_FIRST_TILE = 1100  # no layout leaves its first ten rows empty


def is_tile(image: Image) -> bool:
    return has_property(image, _TILE)


def numbers(image: Image) -> list[int]:
    """Of its tiles; a single 0 for any other image."""
    return sorted(tile.number for tile in image.tiles) if image.source == "TILED" else [0]


def files_of(image: Image) -> dict[int, bytes]:
    """What is packed or on disk, by tile."""
    return {number: data for number in numbers(image) if (data := data_of(image, number))}


def saved_data(image: Image, number: int) -> bytes:
    """A tile's file, if it holds what the image shows."""
    is_saved = image.source in ("FILE", "TILED") and not image.is_dirty
    return data_of(image, number) if is_saved else b""


def set_path(image: Image, pattern: str) -> None:
    """Of a packed image. Unpacking goes by each packed file's own path."""
    image.filepath_raw = pattern
    for file in image.packed_files:
        file.filepath = pattern.replace("<UDIM>", str(file.tile_number))


@contextmanager
def tile_of(image: Image, number: int) -> Iterator[Image]:
    """One tile as a temporary image."""
    name = f"{image.name} {number}"
    generated = next((t for t in image.tiles if t.number == number), None)
    if image.is_dirty or getattr(generated, "is_generated_tile", not image.filepath_raw):
        try:
            if image.is_dirty or not image.packed_files:
                image.pack()  # the one way to its paint that loses nothing
        except RuntimeError:
            raise TexloomError(f'"{image.name}" has tiles that are not saved. Save it') from None
    data = data_of(image, number)
    if not data:
        raise TexloomError(f'"{name}" is not saved, or its file is missing. Save or open it')
    is_loaded = image.size[0]  # only then does it know its colour space
    with image_io.temporary(image_io.pack(name, data, ".png", False)) as tile:
        if is_loaded:
            tile.colorspace_settings.name = image.colorspace_settings.name
        tile.alpha_mode, tile[_TILE] = image.alpha_mode, True
        del image
        yield tile


def pack(name: str, tiles: Mapping[int, bytes], suffix: str) -> Image:
    image = bpy.data.images.new(name, 1, 1, tiled=True)
    fill(image, tiles, suffix)
    return image


def fill(image: Image, tiles: Mapping[int, bytes], suffix: str) -> None:
    """With packed files, in place of what it held."""
    if image.packed_files:
        image.unpack(method="REMOVE")
    with tempfile.TemporaryDirectory() as folder:
        for number, data in tiles.items():
            Path(folder, f"tile.{number}{suffix}").write_bytes(data)
        image.filepath = str(Path(folder, f"tile.<UDIM>{suffix}"))
        image.reload()
        image.pack()


def data_of(image: Image, number: int) -> bytes:
    """A tile's file, which is empty if it is missing."""
    for file in image.packed_files:
        if file.tile_number == number or not number:
            return file.packed_file.data
    try:
        path = _path_of(image, number)
        return path.read_bytes() if path.is_file() else b""
    except OSError:
        return b""


def first_file(image: Image) -> Path | None:
    """The first tile's, or any other image's own."""
    path = image_io.file_of(image)
    return _path_of(image, numbers(image)[0]) if path and image.source == "TILED" else path


def first_used(image: Image) -> str:
    return (
        f'"{image.name}" has UDIM tiles, and the first was used. '
        "To pick one file, untick Detect UDIMs when you open it"
    )


def is_camera_roll(image: Image) -> bool:
    """Blender takes any files with numbers from 1001 to 2000 for tiles."""
    if image.source != "TILED" or (path := image_io.file_of(image)) is None:
        return False
    return bool(_CAMERAS.match(path.name)) or numbers(image)[0] > _LAST_FIRST_TILE


def _path_of(image: Image, number: int) -> Path:
    row, column = divmod(number - 1001, 10)
    pattern = str(image_io.file_of(image) or "").replace("<UDIM>", str(number))
    return Path(pattern.replace("<UVTILE>", f"u{column + 1}_v{row + 1}"))
