"""Reading image files, through OpenImageIO."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import OpenImageIO as oiio

from ..engines.errors import TexloomError, Unreadable
from ..engines.headers import header_of, upright
from ..engines.limits import check_memory, check_size
from ..engines.maps import Depth, Map
from ..engines.naming import roles_of
from ..engines.profiles import in_srgb
from ..engines.roles import BASE_COLOR, ROLES

_DEPTHS: dict[str, Depth] = {"uint8": "8", "uint16": "16", "half": "half"}


@contextmanager
def _libraries_hushed() -> Iterator[None]:
    """libpng and libjpeg write their complaints straight to the terminal."""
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
    """OpenImageIO takes only Unicode names, so a file with any other is copied."""
    if not re.search("[\ud800-\udfff]", str(path)):
        yield str(path)
        return
    with tempfile.TemporaryDirectory() as folder:
        yield str(shutil.copyfile(path, Path(folder, "image" + ascii(path.suffix)[1:-1])))


@_libraries_hushed()
def read_image(path: Path, role: str = BASE_COLOR) -> Map:
    """The file's own values, channels and depth, turned upright."""
    _check_readable(path)
    # Without this, a damaged file would come back with its missing part grey.
    oiio.attribute("imageinput:strict", 1)
    wishes = oiio.ImageSpec()
    wishes["oiio:UnassociatedAlpha"] = 1
    with _plainly_named(path) as name:
        reader = oiio.ImageInput.open(name, wishes)
    if reader is None:
        _last_error(oiio)
        raise TexloomError(f"{path} is not an image, or is damaged. Use PNG, JPEG, TIFF or EXR")
    try:
        spec = reader.spec()
        channels = min(spec.nchannels, 4)
        check_size(str(path), spec.width, spec.height)
        check_memory((spec.height, spec.width), 8 * channels)
        pixels = reader.read_image(0, 0, 0, channels, "float")
        if _last_error(reader) or pixels is None:
            raise TexloomError(f"{path} is damaged or cut short. Save or copy it again")
        depth = _DEPTHS.get(str(spec.format), "float")
        source = in_srgb(Map(pixels, role, depth, str(path)), path, not ROLES[role].is_data)
        with path.open("rb") as file:  # OpenImageIO misses it in some formats
            turned = upright(source.pixels, header_of(file).orientation)
        return source.with_pixels(np.ascontiguousarray(turned))
    finally:
        reader.close()


def read_set(paths: Sequence[Path]) -> dict[str, Map]:
    """One photo, or the maps of one surface, by path. Their names say what each is."""
    roles = roles_of([path.name for path in paths])
    maps = {str(path): read_image(path, role) for path, role in zip(paths, roles, strict=True)}
    if len(roles) == 1 and roles != ["normal"]:
        # "stone_rough.jpg" in colour is a photo, whatever its name says.
        ((name, only),) = maps.items()
        if only.role != BASE_COLOR and (only.values[::8, ::8].std(axis=2) > 0.01).any():
            return {name: read_image(paths[0])}
    return maps


def _last_error(source: Any) -> bool:
    """Asking also clears it. Its text holds the file's name."""
    try:
        return bool(source.geterror())
    except UnicodeDecodeError:
        return True


def _check_readable(path: Path) -> None:
    if "<UDIM>" in path.name:
        raise TexloomError(f"{path} stands for several tiles. Name one, or run a batch over them")
    try:
        if path.exists() and not path.is_file():
            raise TexloomError(f"{path} is not a file. Name an image file")
        with path.open("rb") as file:
            if not file.read(1):
                raise TexloomError(f"{path} is empty. Save or copy it again")
    except OSError as error:
        raise Unreadable(path, error) from None
