"""Writing PNG. Pillow takes four times as long, on one core, and has no 16-bit colour.

This needs numpy alone, so Blender's process can use it.
"""

import struct
import zlib
from collections.abc import Callable

import numpy as np

from ..maps import Map

_Band = tuple[bytes, int, int]  # deflated rows, their Adler-32 and their length
InBands = Callable[[Callable[[slice], _Band], int, int], list[_Band]]  # given height and width

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_ROWS = 256


def _in_turn(deflate: Callable[[slice], _Band], height: int, width: int) -> list[_Band]:
    return [deflate(slice(y, min(y + _ROWS, height))) for y in range(0, height, _ROWS)]


def encode_png(source: Map, in_bands: InBands = _in_turn) -> bytes:
    """Of an 8- or 16-bit map."""
    height, width, channels = source.pixels.shape
    bits = int(source.depth)

    def deflate(rows: slice) -> _Band:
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

    bands = in_bands(deflate, height, width)
    low, high = 1, 0  # Adler-32 of all the bands, from each one's own
    for _, checksum, size in bands:
        high = (high + (checksum >> 16) + size * (low - 1)) % 65521
        low = (low + (checksum & 0xFFFF) - 1) % 65521
    stream = [b"\x78\x01", *(band[0] for band in bands), struct.pack(">HH", high, low)]
    colour_type = (0, 4, 2, 6)[channels - 1]
    header = struct.pack(">IIBBBBB", width, height, bits, colour_type, 0, 0, 0)
    chunks = [(b"IHDR", header), *((b"IDAT", piece) for piece in stream), (b"IEND", b"")]
    return SIGNATURE + b"".join(chunk(*one) for one in chunks)


def chunk(kind: bytes, data: bytes) -> bytes:
    crc = zlib.crc32(data, zlib.crc32(kind))
    return b"".join([struct.pack(">I", len(data)), kind, data, struct.pack(">I", crc)])
