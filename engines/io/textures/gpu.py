"""The first image of a DDS or KTX2 file. Pillow decodes the blocks."""

import io
import struct
import zlib
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...errors import TexloomError

# By Pillow's name: its mode, and the bytes of a block of 4×4.
_BLOCKS = {
    "BC1": ("RGBA", 8),
    "BC2": ("RGBA", 16),
    "BC3": ("RGBA", 16),
    "BC4": ("L", 8),
    "BC5": ("RGB", 16),
    "BC5S": ("RGB", 16),
    "BC6H": ("RGB", 16),
    "BC6HS": ("RGB", 16),
    "BC7": ("RGBA", 16),
}
# Any other layout is its channels and their type.
_DXGI = {
    **{"BC1": (70, 71, 72), "BC2": (73, 74, 75), "BC3": (76, 77, 78), "BC4": (79, 80)},
    **{"BC5": (82, 83), "BC5S": (84,), "BC6H": (94, 95), "BC6HS": (96,), "BC7": (97, 98, 99)},
    **{"RGBA u1": (27, 28, 29), "BGRA u1": (87, 90, 91), "BGRX u1": (88, 92, 93), "RG u1": (49,)},
    **{"R u1": (61,), "R u2": (56,), "RGBA u2": (11,), "RGBA f2": (10,), "RGBA f4": (2,)},
}
_VULKAN = {
    **{"BC1": (131, 132, 133, 134), "BC2": (135, 136), "BC3": (137, 138), "BC4": (139,)},
    **{"BC5": (141,), "BC5S": (142,), "BC6H": (143,), "BC6HS": (144,), "BC7": (145, 146)},
    **{"R u1": (9, 15), "RG u1": (16, 22), "RGB u1": (23, 29), "BGR u1": (30, 36)},
    **{"RGBA u1": (37, 43), "BGRA u1": (44, 50), "R u2": (70,), "RG u2": (77,), "RGB u2": (84,)},
    **{"RGBA u2": (91,), "R f2": (76,), "RGB f2": (90,), "RGBA f2": (97,)},
    **{"R f4": (100,), "RGB f4": (106,), "RGBA f4": (109,)},
}
_NOT_READ = {"Basis Universal": (0,), "ETC2": range(147, 157), "ASTC": range(157, 185)}
_ZSTANDARD, _ZLIB = 2, 3
_DX10_DATA = 148


def dds_levels(data: bytes) -> NDArray[Any]:
    (height, width), code = struct.unpack_from("<II", data, 12), data[84:88]
    if code == b"DX10":
        layout = _named(_DXGI, struct.unpack_from("<I", data, 128)[0])
        return _unpacked(data[_DX10_DATA:], layout, width, height)
    if layout := {b"DXT2": "BC2", b"DXT4": "BC3"}.get(code, ""):
        return _unpacked(data[128:], layout, width, height)
    image = Image.open(io.BytesIO(data), formats=["DDS"])
    return np.asarray(image.convert("RGBA") if image.mode == "P" else image)


def ktx2_levels(data: bytes, title: str) -> NDArray[Any]:
    vulkan, width, height, scheme, start, length = struct.unpack_from("<12xI4xII16xI32xQQ", data)
    if name := _named(_NOT_READ, vulkan):
        raise TexloomError(
            f"Texloom cannot read the {name} KTX2 file {title}. Turn it into a PNG, as with "
            "`ktx extract`"
        )
    layout, level = _named(_VULKAN, vulkan), data[start : start + length]
    size = _size(layout, width, height)
    if scheme == _ZLIB:
        level = zlib.decompressobj().decompress(level, max(size, 1))
    elif scheme == _ZSTANDARD:
        level = _from_zstandard(level, size, title)
    elif scheme:
        raise ValueError
    return _unpacked(level, layout, width, height)


def _from_zstandard(level: bytes, size: int, title: str) -> bytes:
    if not find_spec("zstandard"):  # Blender comes with it
        raise TexloomError(f"{title} is compressed with Zstandard. Run: pip install zstandard")
    import zstandard

    try:
        return zstandard.ZstdDecompressor().stream_reader(level).read(size)
    except zstandard.ZstdError as error:
        raise ValueError from error


def _named(table: dict[str, Any], number: int) -> str:
    return next((name for name, numbers in table.items() if number in numbers), "")


def _size(layout: str, width: int, height: int) -> int:
    if layout in _BLOCKS:
        return -(-width // 4) * -(-height // 4) * _BLOCKS[layout][1]
    channels, kind = layout.split()
    return width * height * len(channels) * np.dtype(kind).itemsize


def _unpacked(data: bytes, layout: str, width: int, height: int) -> NDArray[Any]:
    if len(data) < (size := _size(layout, width, height)):
        raise ValueError
    if layout in _BLOCKS:
        mode, number = _BLOCKS[layout][0], int(layout[2])
        return np.asarray(Image.frombytes(mode, (width, height), data, "bcn", number, layout))
    channels, kind = layout.split()
    levels = np.frombuffer(data[:size], f"<{kind}").reshape(height, width, len(channels))
    if channels == "RG":
        return np.dstack([levels, 0 * levels[..., 0]])
    return levels[..., [channels.index(name) for name in "RGBA" if name in channels]]
