"""An image file's format and size, from its first bytes.

Blender's process needs them before Blender decodes the file, and loads neither Pillow nor OpenEXR.
"""

import re
import struct
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ..errors import TexloomError

RAW = "camera raw"
RAW_SUFFIXES = tuple(
    f".{ending}"
    for ending in "dng cr2 cr3 crw nef nrw arw sr2 srf raf orf rw2 pef srw 3fr iiq x3f".split()  # noqa: SIM905
)

# Magic numbers; the first that fits counts. Unreadable formats are here for messages to name.
_SIGNATURES = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8",
    RAW: rb"II\*\0.{4}(CR|IIII)|.{4}ftypcrx|FUJIFILM|IIR[OS]|MMOR|IIU\0|FOVb|\0MRM|II.{4}HEAPCCDR",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "WebP": rb"RIFF.{4}WEBP",
    "OpenEXR": rb"v/1\x01",
    "AVIF": rb".{4}ftyp(.{4}){0,6}avi[fs]",
    "HEIC": rb".{4}ftyp(hei[cxms]|hev[cxms]|mif1|msf1)",
    "video": rb".{4}(ftyp|moov)|\x1aE\xdf\xa3|RIFF.{4}AVI ",
    "DDS": rb"DDS ",
    "BMP": rb"BM.{4}\0{4}",
    "GIF": rb"GIF8[79]a",
    "Photoshop": rb"8BPS",
    "Radiance HDR": rb"#\?(RADIANCE|RGBE)",
    "JPEG 2000": rb"\0{3}\x0cjP  |\xff\x4f\xff\x51",
    "JPEG XL": rb"\xff\x0a|\0{3}\x0cJXL ",
    "JPEG XR": rb"II\xbc",
    "QOI": rb"qoif",
    "KTX": rb"\xabKTX",
    "Basis Universal": rb"sB.\0M\0",
    "ASTC": rb"\x13\xab\xa1\\",
    "PVR": rb"PVR\x03",
    "Valve texture": rb"VTF\0",
    "Unreal asset": rb"\xc1\x83\x2a\x9e",
    "GIMP": rb"gimp xcf",
    "Paint.NET": rb"PDN3",
    "Affinity": rb"\0\xffKA",
    "Clip Studio": rb"CSFCHUNK",
    "Krita": rb"PK\x03\x04.*application/x-krita",
    "ZIP": rb"PK\x03\x04",
    "Substance or 7-Zip": rb"7z\xbc\xaf",
    "Blender": rb"BLENDER",
    "PDF": rb"%PDF",
    "PostScript": rb"%!PS|\xc5\xd0\xd3\xc6",
    "SVG": rb"(\xef\xbb\xbf)?\s*(<[?!].*)?<svg",
    "TGA": rb".\0[\x02\x03\x0a\x0b]\0{4}",
    "icon": rb"\0\0\x01\0",
}
_HEAD = 512
_MAX_SEGMENTS = 1000  # that are passed over in search of a JPEG's size
_EXR_CHANNEL = 18  # bytes in the header, with a one-letter name
# TIFF's tags.
_SUBFILE_TYPE, _WIDTH, _HEIGHT, _PHOTOMETRIC, ORIENTATION = 254, 256, 257, 262, 274
_BITS, _SUB_IFDS, _EXTRA_SAMPLES, _DNG_VERSION = 258, 330, 338, 50706
_SENSOR_DATA = (32803, 34892)  # photometric interpretations: a colour filter array, linear raw


@dataclass
class Header:
    """What the file does not say keeps its default."""

    format: str = ""
    width: int = 0
    height: int = 0
    orientation: int = 1  # of a TIFF, since Pillow opens only some
    may_be_deep: bool = True
    is_grey: bool = False
    variant: str = ""  # of its format, if it is one that few programs read
    is_premultiplied: bool = False  # of a TIFF
    length: int = 0  # the bytes that a whole file has at the least

    def refusal(self, title: str) -> TexloomError:
        """For a file that did not decode. Only of PNG and plain JPEG is every kind read."""
        if not self.format:
            return TexloomError(
                f"{title} is empty, damaged, or not an image. Use PNG, JPEG, TIFF or EXR"
            )
        if self.format in ("PNG", "JPEG") and not self.variant:
            return TexloomError(f"{title} is damaged or cut short. Save or copy it again")
        kind = f"{self.variant} {self.format}".strip()
        return TexloomError(
            f"Texloom cannot read the {kind} file {title}. "
            "If another program opens it, save it there as PNG, JPEG, TIFF or EXR"
        )


def header_at(path: Path) -> Header:
    with path.open("rb") as file:
        return header_of(file, path.name)


def header_of(file: BinaryIO, name: str = "") -> Header:
    """`name` tells a camera's TIFF from any other, where its tags do not."""
    head = file.read(_HEAD)
    known = (kind for kind, signature in _SIGNATURES.items() if re.match(signature, head, re.S))
    header = Header(next(known, ""))
    header.may_be_deep = header.format not in ("JPEG", "WebP")
    with suppress(struct.error, ValueError, OverflowError, OSError):
        if header.format == "PNG":
            header.width, header.height, bits, kind = struct.unpack_from(">IIBB", head, 16)
            header.may_be_deep, header.is_grey = bits == 16, kind in (0, 4)
        elif header.format == "TGA":
            header.width, header.height = struct.unpack_from("<HH", head, 12)
        elif header.format == "DDS":
            _dds(head, header)
        elif header.format == "WebP":
            header.length = 8 + int.from_bytes(head[4:8], "little")
        elif header.format == "TIFF" and name.lower().endswith(RAW_SUFFIXES):
            header.format = RAW
        elif reader := {"JPEG": _jpeg, "TIFF": _tiff, "OpenEXR": _exr}.get(header.format):
            reader(file, header)
    return header


def _jpeg(file: BinaryIO, header: Header) -> None:
    at = 2
    for _ in range(_MAX_SEGMENTS):
        file.seek(at)
        # Fill bytes, and stray ones, may come before a marker.
        found = re.search(rb"\xff([\xc0-\xcf\xda-\xfe])(..)", file.read(_HEAD), re.S)
        if not found:
            return
        marker, at = found[1][0], at + found.end()
        if marker < 0xD0 and marker not in (0xC4, 0xC8, 0xCC):  # the start of a frame
            file.seek(at)
            bits, header.height, header.width = struct.unpack(">BHH", file.read(5))
            coding = "lossless" if marker % 4 == 3 else "arithmetic-coded" * (marker > 0xC8)
            header.variant = coding or f"{bits}-bit" * (bits != 8)
            return
        at += int.from_bytes(found[2]) - 2


def _dds(head: bytes, header: Header) -> None:
    header.height, header.width = struct.unpack_from("<II", head, 12)
    code, bits, dxgi = struct.unpack_from("<4sI36xI", head, 84)
    is_half_byte = code in (b"DXT1", b"ATI1", b"BC4U", b"BC4S") or (
        code == b"DX10" and dxgi in (70, 71, 72, 79, 80, 81)  # BC1 and BC4
    )
    bits = 4 if is_half_byte else 8 if any(code) else bits
    header.length = 128 + header.width * header.height * bits // 8


def _exr(file: BinaryIO, header: Header) -> None:
    file.seek(0)
    head = file.read(1 << 16)
    channels = head.partition(b"channels\0chlist\0")[2]
    header.is_grey = struct.unpack_from("<I", channels)[0] < 3 * _EXR_CHANNEL
    left, top, right, low = struct.unpack_from("<4x4i", head.partition(b"dataWindow\0box2i\0")[2])
    header.width, header.height = right - left + 1, low - top + 1


def _tiff(file: BinaryIO, header: Header) -> None:
    tags = _first_directory(file)
    # Most cameras put a preview first, and the sensor's data in a sub-directory.
    is_preview = _SUB_IFDS in tags and (tags.get(_SUBFILE_TYPE, 0) & 1 or _WIDTH not in tags)
    if is_preview or _DNG_VERSION in tags or tags.get(_PHOTOMETRIC) in _SENSOR_DATA:
        header.format = RAW
    else:
        header.width, header.height = tags.get(_WIDTH, 0), tags.get(_HEIGHT, 0)
        header.orientation = tags.get(ORIENTATION, 1)
        header.is_premultiplied = tags.get(_EXTRA_SAMPLES) == 1
        header.variant = "1-bit" * (tags.get(_BITS, 1) == 1)


def _first_directory(file: BinaryIO) -> dict[int, int]:
    """The tags of a TIFF or a BigTIFF, each read as one whole number."""
    file.seek(0)
    head = file.read(16)
    order = "<" if head.startswith(b"II") else ">"
    start, count, entry = ("8xQ", "Q", "HH8x8s") if b"+" in head[2:4] else ("4xI", "H", "HH4x4s")
    file.seek(struct.unpack_from(order + start, head)[0])
    (length,) = struct.unpack(order + count, file.read(struct.calcsize(order + count)))
    entries = file.read(min(length, 1 << 16) * struct.calcsize(order + entry))
    widths = {1: 1, 3: 2, 16: 8}  # by the tag's type
    return {
        tag: int.from_bytes(value[: widths.get(kind, 4)], "little" if order == "<" else "big")
        for tag, kind, value in struct.iter_unpack(order + entry, entries)
    }
