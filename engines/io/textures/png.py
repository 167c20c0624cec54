"""A PNG's own values, and others in their place with all its other chunks kept."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...maps import Flags, Map
from ..png import SIGNATURE, chunk, encode_png

_GREY, _RGB, PALETTE, _GREY_ALPHA, _RGBA = 0, 2, 3, 4, 6
_REACH = 48  # levels that a pixel with a palette may move


def chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    at, kind = len(SIGNATURE), b""
    while kind != b"IEND" and at < len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        yield kind, data[at + 8 : at + 8 + length]
        at += 12 + length


def depth_and_type(data: bytes) -> tuple[int, int]:
    return data[24], data[25]


def levels_of(data: bytes) -> NDArray[Any]:
    """(height, width, channels). A palette is looked up, and a transparent colour is no alpha."""
    bits, kind = depth_and_type(data)
    if bits < 16:
        image = Image.open(io.BytesIO(data), formats=["PNG"])
        if kind == PALETTE:
            return _palette(data)[np.asarray(image)]
        return np.atleast_3d(np.asarray(image.convert("L") if image.mode == "1" else image))
    # Pillow has no 16-bit colour, but undoes the filters of any pixels of the right size.
    size, stream = struct.unpack_from(">II", data, 16), _stream(data)

    def unfiltered(mode: str, packing: str) -> Flags:
        return np.asarray(Image.frombytes(mode, size, stream, "zip", packing, data[28]))

    mode = {_GREY: "LA", _RGB: "RGB", _GREY_ALPHA: "RGBA", _RGBA: "RGBA"}[kind]
    if kind in (_GREY, _GREY_ALPHA):
        return unfiltered(mode, mode).view(">u2").astype(np.uint16)
    return unfiltered(mode, f"{mode};16B").astype(np.uint16) << 8 | unfiltered(mode, f"{mode};16L")


def rewritten(data: bytes, new: Map) -> bytes:
    """With the same depth and channels. A palette becomes full colour."""
    top, kept = 2 ** int(new.depth) - 1, list(chunks(data))
    levels = np.rint(new.pixels.clip(0, 1) * top).astype(np.uint8 if top == 255 else np.uint16)
    if depth_and_type(data)[1] == PALETTE:
        kept = [one for one in kept if one[0] not in (b"PLTE", b"tRNS", b"bKGD", b"hIST", b"sBIT")]
    elif not new.has_alpha and (key := dict(kept).get(b"tRNS")):
        _keep_transparent(levels, levels_of(data), np.frombuffer(key, ">u2"))
    if new.depth == "16":
        return _with_pixels(kept, encode_png(new.with_pixels(levels / np.float32(top))))
    return _with_pixels(
        kept, _saved(Image.fromarray(levels.squeeze(2) if levels.shape[2] == 1 else levels))
    )


def with_own_palette(data: bytes, new: Map) -> bytes:
    """Each pixel takes the entry of its own alpha that is nearest to its new brightness."""
    palette, indices = _palette(data), np.asarray(Image.open(io.BytesIO(data), formats=["PNG"]))
    colours, steps = palette[:, :3].astype(np.float32), np.arange(-_REACH, _REACH + 1)
    change = (255 * new.values - colours[indices]).mean(axis=2)
    nearest = np.empty((len(palette), len(steps)), np.uint8)
    for own, colour in enumerate(colours):
        distances = np.square(colour + steps[:, None, None] - colours).sum(axis=2)
        distances[:, (palette[:, 3:] != palette[own, 3:]).any(axis=1)] = np.inf
        distances[:, own] -= 0.5  # among equals it stays
        nearest[own] = distances.argmin(axis=1)
    image = Image.fromarray(
        nearest[indices, np.rint(change).clip(-_REACH, _REACH).astype(int) + _REACH]
    )
    image.putpalette(bytes(768))
    return _with_pixels(list(chunks(data)), _saved(image))


def _palette(data: bytes) -> Flags:
    found = dict(chunks(data))
    colours = np.frombuffer(found[b"PLTE"], np.uint8).reshape(-1, 3)
    alphas = found.get(b"tRNS", b"").ljust(len(colours), b"\xff")[: len(colours)]
    has_alpha = b"tRNS" in found
    return np.column_stack([colours, np.frombuffer(alphas, np.uint8)]) if has_alpha else colours


def _keep_transparent(levels: NDArray[Any], before: NDArray[Any], key: NDArray[Any]) -> None:
    """No pixel may gain or lose the colour that stands for transparent."""
    moved = (before == key).all(axis=2) != (levels == key).all(axis=2)
    levels[moved] = before[moved]


def _stream(data: bytes) -> bytes:
    return b"".join(body for kind, body in chunks(data) if kind == b"IDAT")


def _saved(image: Image.Image) -> bytes:
    """The smaller of two ways: runs suit a photo, and matches a drawing."""
    files = [io.BytesIO(), io.BytesIO()]
    for file, strategy in zip(files, (zlib.Z_RLE, zlib.Z_DEFAULT_STRATEGY), strict=True):
        image.save(file, "PNG", compress_type=strategy)
    return min((file.getvalue() for file in files), key=len)


def _with_pixels(kept: list[tuple[bytes, bytes]], new: bytes) -> bytes:
    first = [kind for kind, _ in kept].index(b"IDAT")
    # Apple's iDOT holds offsets into the old pixels.
    before, after = (
        [one for one in part if one[0] not in (b"IDAT", b"iDOT", b"IEND")]
        for part in (kept[1:first], kept[first:])
    )
    whole = [next(chunks(new)), *before, (b"IDAT", _stream(new)), *after, (b"IEND", b"")]
    return SIGNATURE + b"".join(chunk(*one) for one in whole)
