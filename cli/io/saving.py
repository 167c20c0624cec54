"""A map as a file of the format that its name asks for."""

import io
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
from PIL import Image

from ...engines.errors import TexloomError
from ...engines.io.encode import encode, suffix
from ...engines.io.files import check_writable
from ...engines.maps import Map, Pixels
from ...engines.roles import BASE_COLOR
from .images import read_image


@dataclass(frozen=True)
class _Format:
    depths: tuple[str, ...]
    alpha: bool = True
    lossy: bool = False
    options: dict[str, str | int] = field(default_factory=dict)


_JPEG = _Format(("8",), False, True, {"Compression": "jpeg:97", "jpeg:subsampling": "4:4:4"})
_TIFF = _Format(("8", "16", "half", "float"), options={"Compression": "zip", "tiff:half": 1})
_FORMATS = {
    ".png": _Format(("8", "16")),
    ".exr": _Format(("half", "float")),
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".tga": _Format(("8",)),
    ".bmp": _Format(("8",), False),
    ".webp": _Format(("8",)),
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".hdr": _Format(("half", "float"), False, True),
}
_TYPES = {"8": "uint8", "16": "uint16", "half": "half", "float": "float"}


def check_ending(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise TexloomError(f"{path} names no format. End it in one of: {' '.join(_FORMATS)}")


def is_lossy(path: Path) -> bool:
    return _FORMATS[path.suffix.lower()].lossy


def check_output(path: Path, inputs: Iterable[Path]) -> None:
    """Before the work, rather than after it."""
    check_ending(path)
    check_writable(path, inputs)


def check_holds(path: Path, source: Map) -> None:
    """Refuse a format that would lose the map's depth or its alpha."""
    check_ending(path)
    kind = _FORMATS[path.suffix.lower()]
    if source.depth not in kind.depths or (source.has_alpha and not kind.alpha):
        lost = "alpha" if source.depth in kind.depths else "bit depth"
        raise TexloomError(
            f"{path.suffix} would not keep the image's {lost}. Write a {suffix(source)}"
        )


def as_files(path: Path, maps: Mapping[str, Map]) -> tuple[dict[Path, bytes], Map | None]:
    """The colour as `as_file` gives it, and the other maps as PNGs beside it."""
    data, lossy = as_file(path, maps[BASE_COLOR])
    others = {role: one for role, one in maps.items() if role != BASE_COLOR}
    beside = {
        path.with_name(f"{path.stem}_{role}.png"): encode(one) for role, one in others.items()
    }
    return {path: data, **beside}, lossy


def as_file(path: Path, source: Map) -> tuple[bytes, Map | None]:
    """The bytes, and for a lossy format what they hold."""
    check_holds(path, source)
    ending = path.suffix.lower()
    if ending == suffix(source):
        return encode(source), None
    kind, pixels = _FORMATS[ending], source.pixels
    if ending in (".webp", ".hdr") and pixels.shape[2] < 3:
        pixels = pixels[..., [0, 0, 0, 1][: 2 + pixels.shape[2]]]
    if ending == ".webp":
        return _webp(pixels), None
    spec = oiio.ImageSpec(*source.shape[::-1], pixels.shape[2], _TYPES[source.depth])
    spec.alpha_channel = pixels.shape[2] - 1 if source.has_alpha else -1
    for name, value in {**kind.options, "oiio:UnassociatedAlpha": int(not source.is_float)}.items():
        spec[name] = value
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"draft{ending}")
        writer = oiio.ImageOutput.create(str(draft))
        pixels = np.ascontiguousarray(pixels)
        if not (writer.open(str(draft), spec) and writer.write_image(pixels) and writer.close()):
            raise TexloomError(
                f"Cannot write {path}: {writer.geterror()}. Write a {suffix(source)}"
            )
        return draft.read_bytes(), read_image(draft, source.role) if kind.lossy else None


def _webp(pixels: Pixels) -> bytes:
    """Through Pillow, which can keep the colour under transparent pixels."""
    if max(pixels.shape) > 16383:
        raise TexloomError("WebP holds 16383 pixels a side at the most. Write a .png")
    file, levels = io.BytesIO(), np.rint(255 * pixels.clip(0, 1)).astype(np.uint8)
    Image.fromarray(levels).save(file, "WEBP", lossless=True, exact=True)
    return file.getvalue()
