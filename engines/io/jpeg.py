"""Telling a JPEG whose pixels are all there from a truncated one.

libjpeg warns alike of both, and fills what is missing with grey once it meets an end marker.
"""

import io
import re
from collections.abc import Iterator

from PIL import Image, ImageFile

_MARKER = re.compile(rb"\xff([\xc0-\xcf\xd8-\xfe])")  # but for those within a scan
_START_OF_SCAN, _END_OF_IMAGE = 0xDA, 0xD9
_END = bytes([0xFF, _END_OF_IMAGE])
_PROGRESSIVE = (0xC2, 0xCA)
# The decoder reads this far ahead. One-bits are what pads a scan's last byte.
_PADDING = b"\xff\0" * 8


def open_whole(data: bytes, is_draft: bool = False) -> Image.Image:
    """Decoded, at an eighth of its size for a draft. Raises OSError if pixels are missing."""
    found = list(segments(data))
    scans = [body for marker, _, body in found if marker == _START_OF_SCAN]
    frames = [(m, body) for m, _, body in found if m < 0xD0 and m not in (0xC4, 0xC8, 0xCC)]
    if not (scans and frames and len(frames[0][1]) > 5 and all(len(s) > 3 for s in scans)):
        raise OSError("no pixels")
    (coding, frame), (last, end, _) = frames[0], found[-1]
    has_end, is_progressive = last == _END_OF_IMAGE, coding in _PROGRESSIVE
    if coding < 0xC2 and scans[0][0] == frame[5]:
        # One Huffman-coded scan. With no end marker, the decoder stops where the data does.
        return _decoded(data[: end if has_end else None] + _PADDING, is_draft)
    if has_end:
        return _decoded(data, is_draft)
    # The last scan is whole if what follows it changes nothing.
    image, padded = (_decoded(data + more + _END, False) for more in (b"", b"\x55" * 256))
    if _coefficients(scans, is_progressive) < 64 * frame[5] or image.tobytes() != padded.tobytes():
        raise OSError("cut short")
    return image


def segments(data: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The marker, place and body of each, up to the first picture's end."""
    at = 2
    while found := _MARKER.search(data, at):
        length = int.from_bytes(data[found.end() : found.end() + 2])
        yield found[1][0], found.start(), data[found.end() + 2 : found.end() + length]
        if found[0] == _END:
            return
        at = found.end() + length


def _coefficients(scans: list[bytes], is_progressive: bool) -> int:
    """How many the scans give to their last bit, of 64 for each component."""
    given = set()
    for scan in scans:
        first, last, approximation = scan[-3:] if is_progressive else (0, 63, 0)
        if not approximation & 15:
            given |= {(part, k) for part in scan[1:-3:2] for k in range(first, last + 1)}
    return len(given)


def _decoded(data: bytes, is_draft: bool) -> ImageFile.ImageFile:
    image = Image.open(io.BytesIO(data), formats=["JPEG"])
    if is_draft:
        image.draft("L", (1, 1))
    image.load()
    return image
