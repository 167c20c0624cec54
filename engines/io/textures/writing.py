"""The ways to write new pixels as a file of the same kind as an old one."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from PIL import Image

from ...errors import TexloomError
from ...maps import Map
from ..decode import no_pillow_limit
from ..headers import Header
from . import jpeg, png
from .reading import MALFORMED, exr_channels, header_in, opened, pixels_of

_PLAIN = ("L", "LA", "RGB", "RGBA")
_BITS_PER_SAMPLE = 258
_WEBP_QUALITIES = (100, 97, 94, 90, 85, 80, 70, 60, 45, 30)


@dataclass(frozen=True)
class Writer:
    write: Callable[[Map], bytes]
    is_lossy: bool = False
    change: str = ""  # what it cannot keep, to follow the file's name in a note


@dataclass(frozen=True)
class Codec:
    """The command has one for more formats."""

    pixels: Callable[[bytes, str, str], Map]  # given a file, its title and its role
    writers: Callable[[bytes, str], list[Writer]]  # the most faithful first


def writers_for(data: bytes, title: str) -> list[Writer]:
    header = header_in(data, title)

    @contextmanager
    def refusing() -> Iterator[None]:
        """Metadata that the pixels do not need may be damaged."""
        try:
            yield
        except MALFORMED:
            raise header.refusal(title) from None

    with refusing():
        found = _writers(data, title, header)
    return [replace(one, write=refusing()(one.write)) for one in found]


def _writers(data: bytes, title: str, header: Header) -> list[Writer]:
    kind = header.format
    if kind == "PNG":
        return _png_writers(data, title)
    if kind == "OpenEXR":
        return [Writer(partial(_exr, data))]
    if kind in ("JPEG", "WebP", "TGA", "BMP", "TIFF"):
        with no_pillow_limit():
            old = opened(data, header)
        bits = max(getattr(old, "tag_v2", {}).get(_BITS_PER_SAMPLE, [8]))
        if old.mode not in _PLAIN or bits != 8 or header.orientation != 1 or header.variant:
            kind = f"{header.variant or old.mode} {kind}" if bits == 8 else f"{bits}-bit {kind}"
        elif kind == "JPEG":
            return [Writer(partial(_jpeg, data), True)]
        elif kind == "WebP" and b"VP8L" not in _webp_chunks(data):
            return [Writer(partial(_lossy_webp, old, len(data)), True)]
        else:
            return [Writer(partial(_lossless, old, header))]
    raise TexloomError(f"Texloom cannot write the {kind} file {title}. Save it as PNG")


OWN = Codec(pixels_of, writers_for)


def _png_writers(data: bytes, title: str) -> list[Writer]:
    bits, kind = png.depth_and_type(data)
    if bits < 8:
        raise TexloomError(
            f"{title} has {2**bits} colours at most, and so tiny a palette cannot carry a mark. "
            "Save it in full colour"
        )
    if kind != png.PALETTE:
        return [Writer(partial(png.rewritten, data))]
    change = "is now in full colour, since its palette could not carry the mark"
    own = Writer(partial(png.with_own_palette, data), True)
    return [own, Writer(partial(png.rewritten, data), change=change)]


def _jpeg(data: bytes, new: Map) -> bytes:
    with no_pillow_limit():
        return jpeg.rewritten(data, _image(new))


def _exr(data: bytes, new: Map) -> bytes:
    """Its attributes and its other channels stay."""
    import OpenEXR

    (file, names), out = exr_channels(data), io.BytesIO()
    planes = {name: channel.pixels for name, channel in file.channels().items()}
    planes |= {name: new.pixels[..., c].astype(planes[name].dtype) for c, name in enumerate(names)}
    header = {
        key: value for key, value in file.header().items() if key not in ("channels", "preview")
    }
    OpenEXR.File(header, planes).write(out)
    return out.getvalue()


def _lossless(old: Image.Image, header: Header, new: Map) -> bytes:
    by_format: dict[str, dict[str, Any]] = {
        "WebP": {"lossless": True, "exact": True},
        "TGA": {key: old.info[key] for key in ("compression", "orientation") if key in old.info},
        "TIFF": {"compression": "raw" if old.info.get("compression") == "raw" else "tiff_lzw"},
    }
    options = by_format.get(header.format, {})
    if options.get("compression") == "tiff_lzw":
        options["tiffinfo"] = {317: 2}  # the predictor, without which a photo hardly shrinks
    return _saved(old, new, **options)


def _lossy_webp(old: Image.Image, size: int, new: Map) -> bytes:
    for quality in _WEBP_QUALITIES:
        if len(made := _saved(old, new, quality=quality, exact=True)) <= jpeg.GROWTH * size:
            break
    return made


def _webp_chunks(data: bytes) -> list[bytes]:
    at, kinds = 12, []
    while at < len(data):
        kinds.append(data[at : at + 4])
        at += 8 + (int.from_bytes(data[at + 4 : at + 8], "little") + 1) // 2 * 2
    return kinds


def _saved(old: Image.Image, new: Map, **options: Any) -> bytes:
    kept = {key: old.info[key] for key in ("icc_profile", "exif", "xmp") if old.info.get(key)}
    _image(new).save(file := io.BytesIO(), old.format, **kept, **options)
    return file.getvalue()


def _image(new: Map) -> Image.Image:
    levels = np.rint(255 * new.pixels.clip(0, 1)).astype(np.uint8)
    return Image.fromarray(levels[..., 0] if levels.shape[2] == 1 else levels)
