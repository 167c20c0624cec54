"""Whether an image file holds more than the one picture that is read from it."""

import struct
from contextlib import suppress
from typing import BinaryIO

from PIL import Image

from ..decode import UNREADABLE, no_pillow_limit
from ..headers import header_of

_CUBE, _MULTIPART = 0x200, 0x10
_SUBFILE_TYPE, _MOST_PAGES = 254, 64


def several(file: BinaryIO) -> str:
    """What it is if so, such as "an animation", else "". Mipmaps and previews do not count."""
    kind = header_of(file).format
    file.seek(0)
    head = file.read(148)
    with suppress(*UNREADABLE, TypeError, LookupError), no_pillow_limit():
        if kind == "DDS":
            depth, caps = struct.unpack_from("<24xI84xI", head)
            count = struct.unpack_from("<I", head, 140)[0] if head[84:88] == b"DX10" else 1
            return "a cube map, an array or a volume" * bool(caps & _CUBE or max(depth, count) > 1)
        if kind == "KTX" and head[5:6] == b"2":
            return "a cube map, an array or a volume" * (
                max(struct.unpack_from("<3I", head, 28)) > 1
            )
        if kind == "OpenEXR":
            return "a file of several parts" * bool(head[5] & _MULTIPART)
        if kind == "TIFF":
            return "a file of several pages" * _has_pages(Image.open(file, formats=["TIFF"]))
        if kind in ("PNG", "GIF", "WebP", "AVIF"):
            image = Image.open(file, formats=[kind.upper()])
            return "an animation" * getattr(image, "is_animated", False)
    return ""


def first_only(title: str, what: str) -> str:
    return f"{title} is {what}, and only its first picture was read"


def _has_pages(image: Image.Image) -> bool:
    """Raises EOFError after the last."""
    size = image.size
    for page in range(1, _MOST_PAGES):
        image.seek(page)
        is_mipmap = image.size == tuple(max(side >> page, 1) for side in size)
        if not (is_mipmap or image.getexif().get(_SUBFILE_TYPE, 0) & 1):
            return True
    return False
