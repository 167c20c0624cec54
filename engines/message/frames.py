"""Authenticated encryption of a message, so that it reads back exactly or not at all.

The tag is a MAC (a keyed hash) of the content, and also picks the keystream (a synthetic IV). So
two messages share no keystream, and no room is spent on a nonce.
"""

import hmac

import numpy as np

from .keys import Key

_FILL = b"\xff"  # never part of UTF-8


def seal(key: Key, content: bytes, tag_bytes: int) -> bytes:
    tag = _tag(key, content, tag_bytes)
    return tag + _masked(key, tag, content)


def unseal(key: Key, frame: bytes, tag_bytes: int) -> bytes | None:
    tag = frame[:tag_bytes]
    content = _masked(key, tag, frame[tag_bytes:])
    return content if hmac.compare_digest(tag, _tag(key, content, tag_bytes)) else None


def peek(key: Key, start: bytes, tag_bytes: int) -> bytes:
    """The first bytes of a frame's content, before they can be checked."""
    return _masked(key, start[:tag_bytes], start[tag_bytes:])


def padded(text: bytes, size: int) -> bytes:
    return text.ljust(size, _FILL)


def unpadded(content: bytes) -> str | None:
    try:
        return content.rstrip(_FILL).decode()
    except UnicodeDecodeError:
        return None


def _tag(key: Key, content: bytes, tag_bytes: int) -> bytes:
    return key.branch("tag").digest(content)[:tag_bytes]


def _masked(key: Key, tag: bytes, data: bytes) -> bytes:
    stream = key.branch(b"mask" + tag).stream(len(data))
    return (np.frombuffer(data, np.uint8) ^ stream).tobytes()
