"""Format 1 without error correction: arithmetic coding hides the message in the choices.

Writing runs a range decoder, whose symbols are the looks that a cell may have, by their weights.
Reading replays the same choices through the range encoder. A look that contradicts at once is not
offered, so both sides see the same choices, and no repair comes before the message ends.
"""

import numpy as np
from numpy.typing import NDArray

from ..compute.jit import kernel, subkernel
from ..message import frames
from ..message.keys import Key
from .room import LENGTH_BYTES, MAX_BYTES, NONCE_BYTES, TAG_BYTES
from .rules import Rules
from .tileset import Grid
from .wave import Integers, Wave, backtrack, has, is_open, narrow, new_wave

_WINDOW = 6  # bytes in the coder's range
_HEAD = TAG_BYTES + NONCE_BYTES + LENGTH_BYTES


def write(
    rules: Rules, key: Key, content: bytes, nonce: bytes, shape: tuple[int, int]
) -> tuple[Wave, int] | None:
    """A wave whose first cells hold the message, and how many those are. None if it did not fit."""
    key = key.branch("exact tiles 1")
    frame = frames.seal(
        key, nonce + len(content).to_bytes(LENGTH_BYTES, "big") + content, TAG_BYTES
    )
    # A quarter clear of both ends, so that the frame is told before the next byte is.
    tail = key.branch(frame[:TAG_BYTES]).stream(2 * _WINDOW).copy()
    tail[0] = 64 + tail[0] // 2
    stream = np.concatenate([np.frombuffer(frame, np.uint8), tail])
    wave = new_wave(rules, *shape)
    cells, bits, _ = _run(rules, wave, np.empty(0, np.int64), stream, 8 * len(frame) + 2)
    return (wave, cells) if bits >= 8 * len(frame) + 2 else None


def read(rules: Rules, key: Key, looks: Grid) -> bytes | None:
    key = key.branch("exact tiles 1")
    head = frames.peek(key, _replayed(rules, looks, _HEAD), TAG_BYTES)
    length = int.from_bytes(head[NONCE_BYTES:], "big")
    if length > MAX_BYTES:
        return None
    content = frames.unseal(key, _replayed(rules, looks, _HEAD + length), TAG_BYTES)
    return None if content is None else content[NONCE_BYTES + LENGTH_BYTES :]


def offered(rules: Rules, shape: tuple[int, int], rows: int, noise: Key) -> tuple[int, float]:
    """The bits that the first `rows` take, and the entropy of their choices."""
    stream = noise.stream(2 * shape[1] * rows + 4 * _WINDOW).copy()
    wave = new_wave(rules, *shape)
    _, bits, entropy = _run(
        rules, wave, np.empty(0, np.int64), stream, 8 * len(stream) - 16 * _WINDOW, rows
    )
    return bits, entropy


def _replayed(rules: Rules, looks: Grid, count: int) -> bytes:
    stream = np.zeros(count + 2 * _WINDOW, np.uint8)
    wave = new_wave(rules, looks.shape[0], looks.shape[1])
    _run(rules, wave, looks.astype(np.int64).ravel(), stream, 8 * count + 2)
    return stream[:count].tobytes()


def _run(
    rules: Rules,
    wave: Wave,
    looks: Integers,
    stream: NDArray[np.uint8],
    bits: int,
    rows: int | None = None,
) -> tuple[int, int, float]:
    bounds = np.append(rules.first_of_look, rules.count).astype(np.int64)
    end = wave.width * (wave.height if rows is None else rows)
    return _range_code(wave, rules.weights, bounds, looks, stream, bits, end)


@subkernel
def _frequencies(
    wave: Wave, cell: int, weights: Integers, bounds: Integers, shares: Integers
) -> int:
    """The coder's model: fill `shares` with each look's weight here, and return their sum."""
    total = 0
    for look in range(len(shares)):
        shares[look] = 0
        for tile in range(bounds[look], bounds[look + 1]):
            shares[look] += weights[tile] * has(wave.cells, cell, tile)
        if shares[look] and is_open(wave.cells, cell):
            if narrow(wave, cell, bounds[look], bounds[look + 1] - 1, True):
                backtrack(wave)
            else:
                shares[look] = 0
        total += shares[look]
    return total


@kernel
def _range_code(
    wave: Wave,
    weights: Integers,
    bounds: Integers,
    looks: Integers,
    stream: NDArray[np.uint8],
    wanted: int,
    end: int,
) -> tuple[int, int, float]:
    """Arithmetic coding over the cells before `end`, until `wanted` bits are pinned down.

    With no `looks` it decodes `stream` into choices; with them, it encodes them into `stream`.
    Look n is the tiles from `bounds[n]` up to `bounds[n + 1]`. Returns the cells used, the bits
    that they pin down, and the entropy of their choices.
    """
    shares = np.empty(len(bounds) - 1, np.int64)
    span, offset, place, bits, entropy = 1 << 8 * _WINDOW, 0, _WINDOW, 0, 0.0
    for at in range(_WINDOW):
        offset = offset << 8 | stream[at]
    for cell in range(end):
        total = _frequencies(wave, cell, weights, bounds, shares)
        if not total or (len(looks) and (looks[cell] < 0 or not shares[looks[cell]])):
            return cell, bits, entropy
        unit, start, look, before = span // total, 0, -1, 0
        for other in range(len(shares)):
            if shares[other]:
                entropy -= shares[other] / total * np.log2(shares[other] / total)
                if other == looks[cell] if len(looks) else before * unit <= offset:
                    look, start = other, before
                before += shares[other]
        # The last look takes what the division leaves over.
        span = span - start * unit if start + shares[look] == total else shares[look] * unit
        offset -= start * unit
        carry, at = start * unit * (len(looks) > 0), place - 1
        while carry and at >= 0:
            carry += stream[at]
            stream[at], carry, at = carry & 255, carry >> 8, at - 1
        while span < 1 << 8 * (_WINDOW - 1):
            span, offset, place = span << 8, offset << 8 | stream[place], place + 1
        narrow(wave, cell, bounds[look], bounds[look + 1] - 1, True)
        bits = 8 * place - 8 * _WINDOW
        while span <= 1 << 8 * place - bits - 1:
            bits += 1
        if bits >= wanted:
            return cell + 1, bits, entropy
    return end, bits, entropy
