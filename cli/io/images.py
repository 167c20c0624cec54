"""Reading image files: through OpenImageIO, but for those that the engines decode themselves."""

import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import OpenImageIO as oiio

from ...engines.errors import TexloomError, Unreadable
from ...engines.imaging import colorspaces
from ...engines.io.containers import kinds
from ...engines.io.containers.walking import kind_at
from ...engines.io.decode import Source, corrected, decode
from ...engines.io.files import is_folder, reachable
from ...engines.io.headers import RAW, Header, header_at
from ...engines.io.textures.frames import first_only, several
from ...engines.limits import check_memory, check_size
from ...engines.maps import Depth, Map
from ...engines.roles import BASE_COLOR

_DEPTHS: dict[str, Depth] = {"uint8": "8", "uint16": "16", "half": "half"}
# OpenImageIO takes a raw file's preview, and a harmless warning in a JPEG for damage.
_OUR_OWN = ("JPEG", "HEIC", "AVIF", RAW)
_NO_IMAGES = ("", "ZIP", "Substance or 7-Zip", "Blender", "Unreal asset")


def is_image(path: Path) -> bool:
    """Whether a path that the user names is to be read as one. OpenImageIO knows rare kinds."""
    if is_folder(path):
        return False
    with suppress(TexloomError):  # reading it says why
        if (kind := kind_at(path)) not in (kinds.IMAGE, kinds.TEXT, kinds.UNKNOWN):
            return kind not in kinds.CONTAINERS and _header(path).format not in _NO_IMAGES
    return True


def read_image(path: Path, role: str = BASE_COLOR, quietly: bool = False) -> Map:
    """The file's own values, channels and depth, turned upright, and with colour in sRGB."""
    header, source, notes = _header(path), Source(reachable(path), role, str(path)), list[str]()
    stored = None if header.format in _OUR_OWN and not header.variant else stored_in(source)
    with libraries_hushed(), source.path.open("rb") as file:
        if stored is None and header.format == "PNG":  # Pillow would forgive, and lose depth
            raise header.refusal(source.title)
        made = decode(source, notes) if stored is None else corrected(stored, source)[0]
        if what := several(file):
            notes.append(first_only(source.title, what))
    for note in () if quietly else notes:
        print(note, file=sys.stderr)
    return made


def stored_in(source: Source) -> Map | None:
    """None if OpenImageIO cannot read it."""
    # Without this, a damaged file would come back with its missing part grey.
    oiio.attribute("imageinput:strict", 1)
    oiio.attribute("dds:bc5normal", 1)  # with Z, as Blender reads it
    config = oiio.ImageSpec()
    config["oiio:UnassociatedAlpha"] = 1
    with libraries_hushed(), _plainly_named(source.path) as name:
        reader = oiio.ImageInput.open(name, config)
        if reader is None:
            _last_error(oiio.geterror)
            return None
        try:
            spec = reader.spec()
            channels = min(spec.nchannels, 4)
            check_size(source.title, spec.width, spec.height)
            check_memory((spec.height, spec.width), 8 * channels)
            pixels = reader.read_image(0, 0, 0, channels, "float")
            if _last_error(reader.geterror) or pixels is None:
                return None
            depth = _DEPTHS.get(str(spec.format), "float")
            space = _colorspace(spec, source.path)
            return Map(pixels, source.role, depth, source.title, colorspace=space)
        finally:
            reader.close()


def _colorspace(spec: oiio.ImageSpec, path: Path) -> str:
    if stated := spec.getattribute("colorInteropID"):
        return str(stated)
    if stated := spec.getattribute("chromaticities"):
        return colorspaces.with_chromaticities(stated)
    return colorspaces.in_file_name(path.name)


@contextmanager
def libraries_hushed() -> Iterator[None]:
    """libpng and libtiff write their complaints straight to the terminal."""
    saved = os.dup(2)
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


@contextmanager
def _plainly_named(path: Path) -> Iterator[str]:
    """OpenImageIO takes only Unicode names, and "?" for a query. Any other file is copied."""
    if not re.search("[?\ud800-\udfff]", str(path)):
        yield str(path)
        return
    with tempfile.TemporaryDirectory() as folder:
        ending = path.suffix if path.suffix.isascii() else ""
        yield str(shutil.copyfile(path, Path(folder, f"image{ending}")))


def _last_error(geterror: Callable[[], str]) -> bool:
    """Asking also clears it. Its text may hold any of the file's bytes."""
    try:
        return bool(geterror())
    except UnicodeDecodeError:
        return True


def _header(path: Path) -> Header:
    if "<UDIM>" in path.name:
        raise TexloomError(f"{path} stands for several tiles. Name one, or run a batch over them")
    try:
        file = reachable(path)
        if file.exists() and not file.is_file():
            raise TexloomError(f"{path} is not a file. Name an image file")
        if not file.stat().st_size:
            raise TexloomError(f"{path} is empty. Save or copy it again")
        return header_at(file)
    except OSError as error:
        raise Unreadable(path, error) from None
