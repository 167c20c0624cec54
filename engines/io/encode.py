"""Maps as PNG and OpenEXR bytes, compressed on all cores.

PNG is written here: Pillow takes four times as long, on one core, and has no 16-bit colour.
"""

import io
import struct
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ..compute.jit import parallel_rows, thread_count
from ..imaging.colorspaces import DATA, REC_709, SPACES
from ..maps import Map


def suffix(source: Map) -> str:
    return ".exr" if source.is_float else ".png"


def encode(source: Map) -> bytes:
    """The whole file, at the map's own depth and channels."""
    return _exr(source) if source.is_float else _png(source)


def write_frames(frames: Iterable[Mapping[str, Map]], scratch: Path) -> dict[str, list[Path]]:
    """One at a time, so that an animation of any length fits in memory. Gives paths by role."""
    written: dict[str, list[Path]] = {}
    for number, maps in enumerate(frames):
        for role, one in maps.items():
            written.setdefault(role, []).append(scratch / f"frame-{number}-{role}")
            written[role][-1].write_bytes(encode(one))
    return written


def _png(source: Map) -> bytes:
    height, width, channels = source.pixels.shape
    bits = int(source.depth)

    def deflate(rows: slice) -> tuple[bytes, int, int]:
        values = source.pixels[rows].astype(np.float32).clip(0, 1)
        scaled = values * np.float32(2**bits - 1) + np.float32(0.5)
        plain = scaled.astype(f">u{bits // 8}", "C").reshape(len(scaled), -1).view(np.uint8)
        # Filter 1 (Sub) needs no other row, and Blender undoes it quickly.
        step = channels * bits // 8
        lines = np.ones((len(plain), 1 + plain.shape[1]), np.uint8)
        lines[:, 1:] = plain
        lines[:, 1 + step :] -= plain[:, :-step]
        compressor = zlib.compressobj(1, wbits=-15, strategy=zlib.Z_RLE)
        ending = zlib.Z_FINISH if rows.stop == height else zlib.Z_FULL_FLUSH
        packed = compressor.compress(lines.data) + compressor.flush(ending)
        return packed, zlib.adler32(lines.data), lines.size

    bands = parallel_rows(deflate, height, width)
    low, high = 1, 0  # Adler-32 of all the bands, from each one's own
    for _, checksum, size in bands:
        high = (high + (checksum >> 16) + size * (low - 1)) % 65521
        low = (low + (checksum & 0xFFFF) - 1) % 65521
    stream = [b"\x78\x01", *(band[0] for band in bands), struct.pack(">HH", high, low)]
    colour_type = (0, 4, 2, 6)[channels - 1]
    header = struct.pack(">IIBBBBB", width, height, bits, colour_type, 0, 0, 0)
    chunks = [(b"IHDR", header), *((b"IDAT", piece) for piece in stream), (b"IEND", b"")]
    parts = [b"\x89PNG\r\n\x1a\n"]
    for kind, data in chunks:
        crc = zlib.crc32(data, zlib.crc32(kind))
        parts += [struct.pack(">I", len(data)), kind, data, struct.pack(">I", crc)]
    return b"".join(parts)


def _exr(source: Map) -> bytes:
    import OpenEXR

    # A map of unknown use keeps what its file said.
    is_data = source.is_data and not (source.role == "other" and source.colorspace)
    space = DATA if is_data else source.colorspace or REC_709
    header: dict[str, object] = {"compression": OpenEXR.ZIP_COMPRESSION, "colorInteropID": space}
    if space in SPACES:  # for readers that are older than the IDs
        header["chromaticities"] = tuple(map(float, SPACES[space].chromaticities))
    names = ("Y", "YA", "RGB", "RGBA")[source.pixels.shape[2] - 1]
    dtype = np.float16 if source.depth == "half" else np.float32
    planes = {name: source.pixels[..., c].astype(dtype, "C") for c, name in enumerate(names)}
    OpenEXR.set_global_thread_count(thread_count())
    file = io.BytesIO()
    OpenEXR.File(header, planes).write(file)
    return file.getvalue()
