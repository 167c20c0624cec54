"""The engines' own codec for image files' bytes, widened by OpenImageIO."""

import tempfile
from pathlib import Path

from ...engines.errors import TexloomError
from ...engines.io.decode import Source
from ...engines.io.textures.reading import header_in, pixels_of
from ...engines.io.textures.writing import Codec, Writer, writers_for
from ...engines.maps import Map
from . import saving
from .images import libraries_hushed, stored_in

# Pillow reads a deep TIFF as 8 bits, if at all.
_WIDER = {"TIFF": ".tif", "Radiance HDR": ".hdr"}


def _pixels(data: bytes, title: str, role: str) -> Map:
    kind = header_in(data, title).format
    made = _by_openimageio(data, _WIDER[kind], title, role) if kind in _WIDER else None
    try:
        with libraries_hushed():
            return made or pixels_of(data, title, role)
    except TexloomError:
        if kind != "DDS" or not (made := _by_openimageio(data, ".dds", title, role)):
            raise
        return made


def _by_openimageio(data: bytes, ending: str, title: str, role: str) -> Map | None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"image{ending}")).write_bytes(data)
        return stored_in(Source(path, role, title))


def _writers(data: bytes, title: str) -> list[Writer]:
    try:
        return writers_for(data, title)
    except TexloomError:
        header = header_in(data, title)
        if header.format not in _WIDER or header.orientation != 1 or header.variant:
            raise
    path = Path(f"image{_WIDER[header.format]}")
    change = "has lost its metadata, such as a colour profile"
    return [Writer(lambda new: saving.as_file(path, new)[0], path.suffix == ".hdr", change)]


WIDE = Codec(_pixels, _writers)
