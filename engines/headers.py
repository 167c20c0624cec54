"""What the start of an image file says, without decoding it, and without Pillow or numpy."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from typing import Any, BinaryIO

_MOST_PARTS = 1000  # that are passed over in search of the size
_WIDTH, _HEIGHT, _ORIENTATION = 256, 257, 274  # TIFF's tags, which EXIF shares
_EXR_CHANNEL = 18  # bytes in the header, with a one-letter name


@dataclass
class Header:
    """What the file does not say keeps its default."""

    width: int = 0
    height: int = 0
    orientation: int = 1  # EXIF's
    may_be_deep: bool = True
    is_grey: bool = False


def header_of(file: BinaryIO) -> Header:
    header, start = Header(), file.read(12)
    readers = {b"\x89PNG": _png, b"\xff\xd8": _jpeg, b"RIFF": _webp, b"v/1\x01": _exr}
    reader = readers.get(start[:4]) or readers.get(start[:2])
    with suppress(struct.error, ValueError, OverflowError):
        if reader:
            reader(file, header)
        elif start[:4] in (b"II*\0", b"MM\0*"):
            tags = _tags(file)
            header.width, header.height = tags.get(_WIDTH, 0), tags.get(_HEIGHT, 0)
            header.orientation = tags.get(_ORIENTATION, 1)
        elif start[1:3] in (b"\0\2", b"\0\3", b"\0\n", b"\0\v") and not any(start[3:7]):  # TGA
            header.width, header.height = struct.unpack("<HH", file.read(4))
    return header


def upright(pixels: Any, orientation: int) -> Any:
    """A view of an array with row 0 at the top."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    return pixels[::-1] if orientation in (3, 4, 7, 8) else pixels


def _png(file: BinaryIO, header: Header) -> None:
    file.seek(16)
    header.width, header.height, bits, kind = struct.unpack(">IIBB", file.read(10))
    header.may_be_deep, header.is_grey = bits == 16, kind in (0, 4)
    for length, name in _parts(file, 8, ">I4s", lambda length, _: length + 4):
        if name == b"eXIf":
            _exif(file, length, header)
        elif name == b"IDAT":
            return


def _jpeg(file: BinaryIO, header: Header) -> None:
    header.may_be_deep = False
    for marker, length in _parts(file, 2, ">HH", lambda _, length: length - 2):
        if marker == 0xFFE1 and file.read(6) == b"Exif\0\0":
            _exif(file, length, header)
        elif marker in (0xFFC0, 0xFFC1, 0xFFC2):
            header.height, header.width = struct.unpack(">xHH", file.read(5))
            return


def _webp(file: BinaryIO, header: Header) -> None:
    """No WebP is over the limit of size."""
    header.may_be_deep = False
    for name, length in _parts(file, 12, "<4sI", lambda _, length: length + length % 2):
        if name == b"EXIF":
            _exif(file, length, header)


def _exr(file: BinaryIO, header: Header) -> None:
    file.seek(0)
    head = file.read(1 << 16)
    channels = head.partition(b"channels\0chlist\0")[2]
    header.is_grey = struct.unpack_from("<I", channels)[0] < 3 * _EXR_CHANNEL
    left, top, right, low = struct.unpack_from("<4x4i", head.partition(b"dataWindow\0box2i\0")[2])
    header.width, header.height = right - left + 1, low - top + 1


def _parts(file: BinaryIO, at: int, layout: str, rest: Any) -> Iterator[Any]:
    """The start of each chunk, with the file just after it. `rest` says how much more it has."""
    for _ in range(_MOST_PARTS):
        file.seek(at)
        start = struct.unpack(layout, file.read(struct.calcsize(layout)))
        at = file.tell() + rest(*start)
        yield start


def _exif(file: BinaryIO, length: int, header: Header) -> None:
    data = file.read(min(length, 1 << 16)).removeprefix(b"Exif\0\0")
    with suppress(struct.error):
        header.orientation = _tags(BytesIO(data)).get(_ORIENTATION, 1)


def _tags(file: BinaryIO) -> dict[int, int]:
    file.seek(0)
    order = "<" if file.read(4).startswith(b"II") else ">"
    file.seek(struct.unpack(f"{order}I", file.read(4))[0])
    count, tags = struct.unpack(f"{order}H", file.read(2))[0], {}
    for tag, kind, value in struct.iter_unpack(f"{order}HH4x4s", file.read(12 * count)):
        tags[tag] = struct.unpack_from(order + ("H" if kind == 3 else "I"), value)[0]
    return tags
