"""A tile set's file: a PNG of its tiles, with all else in chunks of its own. No numpy here."""

import json
import struct
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..errors import Newer, TexloomError
from ..io.png import chunk
from .room import Rates

FORMAT = 1
BUILT_IN = ("pipes", "circuit", "truchet", "paving")
MAX_FILE = 2**29

_PNG = b"\x89PNG\r\n\x1a\n"
_FACTS, _MAP = b"txLS", b"txLM"  # private, and dropped by editors that change the pixels
_MAX_FACTS = 2**24


def built_in(name: str) -> Path:
    return Path(__file__).resolve().parents[2] / "assets" / "tiles" / f"{name}.png"


def wrap(colour: bytes, facts: Mapping[str, Any], maps: Mapping[str, bytes]) -> bytes:
    chunks = [(_FACTS, zlib.compress(json.dumps({"format": FORMAT, **facts}).encode(), 9))]
    chunks += [(_MAP, role.encode() + b"\0" + data) for role, data in maps.items()]
    return join(colour, _packed(chunks))


def split(data: bytes) -> tuple[bytes, bytes]:
    """The plain PNG of the colours, and the rest."""
    chunks = [(kind, bytes(content)) for kind, content in _chunks(data)]
    plain, ours = (
        [c for c in chunks if (c[0] in (_FACTS, _MAP)) == side] for side in (False, True)
    )
    return _PNG + _packed(plain), _packed(ours)


def join(colour: bytes, rest: bytes) -> bytes:
    return colour[:-12] + rest + colour[-12:]


def _packed(chunks: Iterable[tuple[bytes, bytes]]) -> bytes:
    return b"".join(chunk(*one) for one in chunks)


def damaged(name: str) -> TexloomError:
    return TexloomError(f"The tile set {name} is damaged. Copy it or build it again")


def facts_of(data: bytes, name: str) -> dict[str, Any]:
    packed = next((content for kind, content in _chunks(data) if kind == _FACTS), None)
    if packed is None:
        raise TexloomError(
            f"{name} is no tile set. Build one from it, as a photo, an atlas or an example"
        )
    try:
        facts = json.loads(zlib.decompressobj().decompress(packed, _MAX_FACTS))
        is_newer = facts["format"] > FORMAT
    except (zlib.error, ValueError, KeyError, TypeError, RecursionError):
        raise damaged(name) from None
    if is_newer:
        raise Newer(f"The tile set {name}")
    return facts


def maps_of(data: bytes) -> dict[str, bytes]:
    parts = (bytes(content).partition(b"\0") for kind, content in _chunks(data) if kind == _MAP)
    return {role.decode(errors="replace"): picture for role, _, picture in parts}


def rates_of(facts: Mapping[str, Any], subset: str) -> Rates | None:
    """As they were measured when the set was built."""
    try:
        entropy, robust, band = facts["rates"][subset]
        return Rates(float(entropy), float(robust), int(band))
    except (KeyError, TypeError, ValueError, OverflowError):
        return None


def _chunks(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    at, view = len(_PNG), memoryview(data)
    while data.startswith(_PNG) and at + 12 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        yield kind, view[at + 8 : at + 8 + length]
        at += 12 + length
