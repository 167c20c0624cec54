"""Maps as PNG and OpenEXR bytes, compressed on all cores.

Pillow writes neither 16-bit colour nor EXR, and OpenImageIO cannot share a process with Blender.
"""

import struct
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from .jit import spread, spread_rows
from .maps import Map

_EXR_ROWS = 16  # in a ZIP block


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
        scaled = source.pixels[rows].astype(np.float32).clip(0, 1) * np.float32(
            2**bits - 1
        ) + np.float32(0.5)
        plain = scaled.astype(f">u{bits // 8}", "C").reshape(len(scaled), -1).view(np.uint8)
        # Filter 1 (Sub) needs no other row, and Blender undoes it quickly.
        step = channels * bits // 8
        lines = np.ones((len(plain), 1 + plain.shape[1]), np.uint8)
        lines[:, 1:] = plain
        lines[:, 1 + step :] -= plain[:, :-step]
        packer = zlib.compressobj(1, wbits=-15, strategy=zlib.Z_RLE)
        ending = zlib.Z_FINISH if rows.stop == height else zlib.Z_FULL_FLUSH
        return (
            packer.compress(lines.data) + packer.flush(ending),
            zlib.adler32(lines.data),
            lines.size,
        )

    bands = spread_rows(deflate, height, width)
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
    height, width, channels = source.pixels.shape
    names = ("Y", "YA", "RGB", "RGBA")[channels - 1]
    order = sorted(range(channels), key=names.__getitem__)
    kind, dtype = (1, "<f2") if source.depth == "half" else (2, "<f4")

    def block(top: int) -> bytes:
        rows = source.pixels[top : top + _EXR_ROWS].transpose(0, 2, 1)[:, order]
        plain = rows.astype(dtype, "C").reshape(-1).view(np.uint8)
        shuffled = np.concatenate([plain[0::2], plain[1::2]])
        shuffled[1:] = shuffled[1:] - shuffled[:-1] + np.uint8(128)
        packed = zlib.compress(shuffled.data, 1)
        data = packed if len(packed) < len(plain) else plain.tobytes()
        return struct.pack("<ii", top, len(data)) + data

    box = struct.pack("<4i", 0, 0, width - 1, height - 1)
    channel_list = [names[c].encode() + struct.pack("<xi4xii", kind, 1, 1) for c in order]
    attributes = (
        (b"channels\0chlist", b"".join(channel_list) + b"\0"),
        (b"compression\0compression", b"\3"),
        (b"dataWindow\0box2i", box),
        (b"displayWindow\0box2i", box),
        (b"lineOrder\0lineOrder", b"\0"),
        (b"pixelAspectRatio\0float", struct.pack("<f", 1)),
        (b"screenWindowCenter\0v2f", struct.pack("<2f", 0, 0)),
        (b"screenWindowWidth\0float", struct.pack("<f", 1)),
    )
    listed = b"".join(name + struct.pack("<xi", len(value)) + value for name, value in attributes)
    header = struct.pack("<ii", 20000630, 2) + listed + b"\0"
    blocks = spread(block, range(0, height, _EXR_ROWS))
    offsets = len(header) + 8 * len(blocks) + np.cumsum([0, *map(len, blocks[:-1])])
    return b"".join([header, offsets.astype("<u8").tobytes(), *blocks])
