"""Wiping what Blender's memory has left in a .blend, by the file's own struct catalogue (SDNA).

A text field is saved whole, so its end holds whatever was there before, such as an original's path.
"""

import math
import re
import struct
from collections.abc import Iterator
from functools import cache

from ...engines.errors import TexloomError

_TEXT = re.compile(rb"\w*(name|path|dir)\w*\[(\d\d+)\]")
_APPENDED_FROM = b"LibraryWeakReference"


def scrub(data: bytearray) -> None:
    """Each name and path ends in zeros, and no block says which file it was appended from."""
    blocks = list(_blocks(data))
    start, size = next((start, size) for code, start, size, *_ in blocks if code == b"DNA1")
    structs, lengths = _catalogue(bytes(data[start : start + size]))
    names = list(structs)

    @cache
    def texts(kind: bytes) -> list[tuple[int, int]]:
        found, at = [], 0
        for inner, name in structs[kind]:
            count = math.prod(map(int, re.findall(rb"\[(\d+)\]", name)))
            if inner == b"char" and _TEXT.fullmatch(name):
                found.append((at, count))
            elif inner in structs and b"*" not in name and count == 1:
                found += [(at + offset, length) for offset, length in texts(inner)]
            at += count * (8 if b"*" in name else lengths[inner])
        return found

    for _, start, size, number, count in blocks:
        kind = names[number]
        if number and size == count * lengths[kind]:  # else it is raw data
            for rank, (offset, length) in enumerate(texts(kind)):
                for at in range(start + offset, start + size, lengths[kind]):
                    end = (
                        at if (kind, rank) == (_APPENDED_FROM, 0) else data.find(0, at, at + length)
                    )
                    if end >= 0:
                        data[end : at + length] = bytes(at + length - end)


def _blocks(data: bytearray) -> Iterator[tuple[bytes, int, int, int, int]]:
    """Each one's code, start, size, struct and count."""
    is_old = data.startswith(b"BLENDER-v")
    if not is_old and not data.startswith(b"BLENDER17-01v"):
        raise TexloomError("This Blender writes a new kind of .blend. Choose another format")
    at, head = (12, struct.Struct("<4si8xii")) if is_old else (17, struct.Struct("<4si8xqq"))
    while at + head.size <= len(data):
        code, first, second, count = head.unpack_from(data, at)
        size, number = (first, second) if is_old else (second, first)
        yield code, at + head.size, size, number, count
        at += head.size + size


def _catalogue(sdna: bytes) -> tuple[dict[bytes, list[tuple[bytes, bytes]]], dict[bytes, int]]:
    """Each struct's members, as a type and a name; and each type's length."""
    at, lists = 4, []
    for _ in ("NAME", "TYPE"):
        (count,) = struct.unpack_from("<4xi", sdna, at)
        lists.append(sdna[at + 8 :].split(b"\0", count)[:count])
        at += 8 + (sum(map(len, lists[-1])) + count + 3) // 4 * 4
    names, types = lists
    lengths = dict(zip(types, struct.unpack_from(f"<4x{len(types)}H", sdna, at), strict=True))
    at += 4 + (2 * len(types) + 3) // 4 * 4
    (count,), at, structs = struct.unpack_from("<4xi", sdna, at), at + 8, {}
    for _ in range(count):
        kind, members = struct.unpack_from("<HH", sdna, at)
        pairs = struct.iter_unpack("<HH", sdna[at + 4 : at + 4 + 4 * members])
        structs[types[kind]] = [(types[inner], names[name]) for inner, name in pairs]
        at += 4 + 4 * members
    return structs, lengths
