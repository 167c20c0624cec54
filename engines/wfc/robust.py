"""Format 1 with error correction: each choice says three bits of a code word, as far as it can.

A cell's wish is a number that picks by weight among the tiles that its left and upper neighbours
allow. Its top three bits are keyed and coded; the tile tells a reader in which range they lay.
Nothing depends on cells further off, so damage stays where it is.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..message import frames, trellis
from ..message.keys import Key
from .room import NONCE_BYTES, SIZES, TAG_BYTES
from .rules import Rules
from .solver import Wishes
from .tileset import Grid

Reals = NDArray[Any]
Shape = tuple[int, int]

UNKNOWN = -1  # in a grid of looks
_PLANES, _BLOCK = 3, 8
_GRAY = np.arange(8) ^ np.arange(8) >> 1
_BITS = _GRAY[:, None] >> np.arange(_PLANES)[::-1] & 1  # of each eighth of the wishes
_OVERRULED = 0.06  # how often a tile is not the one that was wished for
_SHIFTS, _OFFSETS = 6, 2  # tried for each turn of a whole texture, and of a crop


class Channel:
    def __init__(self, key: Key) -> None:
        self._key = key.branch("tiles 1")
        self._orders: dict[int, NDArray[np.int64]] = {}

    def wishes(self, content: bytes, nonce: bytes, dice: Wishes) -> Wishes:
        """`dice` gives the shape, and the bits that say nothing."""
        size = next(size for size in SIZES if size >= len(content))
        coded = trellis.encode(
            frames.seal(self._key, nonce + frames.padded(content, size), TAG_BYTES)
        )
        y, x = np.indices(dice.shape)
        is_pilot, keyed = self._pattern((dice.shape[0], dice.shape[1]))
        bits = keyed ^ coded[self._symbols(size, x + dice.shape[1] * y)] * ~is_pilot[..., None]
        eighths = np.argsort(_GRAY)[bits @ (4, 2, 1)]
        return (eighths.astype(np.uint32) << 29) | (dice >> 3)

    def read(self, leanings: Reals) -> bytes | None:
        """In a whole texture, however shifted."""
        shape = (leanings.shape[0], leanings.shape[1])
        for shift, is_sure in self._places(leanings, shape, _SHIFTS):
            straight = np.roll(leanings, shift, (0, 1))
            straight[-1] *= 0.4  # the first row and column had their say there
            straight[:, -1] *= 0.4
            if (content := self._decode(straight, (0, 0), shape[1], is_sure)) is not None:
                return content
        return None

    def read_crop(self, leanings: Reals) -> bytes | None:
        """In a part of a texture, of which neither the place nor the width is known."""
        rows, columns = leanings.shape[:2]
        if leanings.size > 3 * 128**2:
            return None
        plane = (3 * rows + 16, 3 * columns + 16)
        for place, is_sure in self._places(leanings, plane, _OFFSETS):
            # A sliver of a cell may lie before the first whole one.
            top, left = ((at + 1) % length - 1 for at, length in zip(place, plane, strict=True))
            least = max(left + columns - 2, 1)
            for width in range(least, least + 2 * columns + 4) if is_sure else ():
                if (content := self._decode(leanings, (top, left), width, False)) is not None:
                    return content
        return None

    def _pattern(self, shape: Shape) -> tuple[NDArray[np.bool_], NDArray[Any]]:
        """Which cells are pilots, and each cell's keyed bits. Neither depends on the size."""
        down, across = (-(-length // _BLOCK) for length in shape)
        y, x = np.indices((down * _BLOCK, across * _BLOCK))
        is_pilot, eighths = (x + 3 * y) % _BLOCK == 0, np.empty(y.shape, np.uint8)
        for band in range(down):
            key, rows = self._key.branch(f"band {band}"), slice(band * _BLOCK, (band + 1) * _BLOCK)
            eighths[rows] = key.stream(across * _BLOCK**2).reshape(-1, _BLOCK).T & 7
            # A block's pilots are all the eighths, so that they favour no tile in any texture.
            pilots = key.branch("pilots").shuffles(across, _BLOCK)
            eighths[rows][is_pilot[rows]] = pilots.T.ravel()
        return is_pilot[: shape[0], : shape[1]], _BITS[eighths[: shape[0], : shape[1]]]

    def _symbols(self, size: int, numbers: Grid) -> Grid:
        """The symbol that each bit of these cells says. The first bits go to the first outputs."""
        steps = 8 * (size + TAG_BYTES + NONCE_BYTES)
        if size not in self._orders:
            shuffles = self._key.branch(f"deal {size}").shuffles(trellis.RATE, steps)
            self._orders[size] = (
                shuffles * trellis.RATE + np.arange(trellis.RATE)[:, None]
            ).ravel()
        places = numbers[..., None] + steps * np.array([0, 2, 1])
        return self._orders[size][places % (trellis.RATE * steps)]

    def _places(self, leanings: Reals, plane: Shape, count: int) -> Iterator[tuple[Shape, bool]]:
        """Where in the plane the pilots fit best, and whether that is beyond chance."""
        is_pilot, keyed = self._pattern(plane)
        layers = [
            (leanings[..., n] / 2, (1 - 2 * keyed[..., n]) * is_pilot) for n in range(_PLANES)
        ]
        layers.append((-np.log(np.cosh(leanings / 2)).sum(axis=2), is_pilot))
        product = sum(np.fft.rfft2(a, plane).conj() * np.fft.rfft2(b) for a, b in layers)
        odds = np.fft.irfft2(product, plane).ravel() - math.log(plane[0] * plane[1])
        for at in np.argsort(-odds)[:count]:
            if odds[at] > -8:
                yield divmod(int(at), plane[1]), bool(odds[at] > -1)

    def _decode(self, leanings: Reals, origin: Shape, width: int, is_sure: bool) -> bytes | None:
        top, left = origin
        leanings = leanings[max(-top, 0) :, max(-left, 0) :]
        y, x = np.indices(leanings.shape[:2]) + np.maximum(origin, 0)[:, None, None]
        is_pilot, keyed = self._pattern((int(y.max(initial=0)) + 1, int(x.max(initial=0)) + 1))
        plain = leanings * (1 - 2 * keyed[y, x]) * ~is_pilot[y, x, None]
        # No more than this can have been said, and long code words are slow to try.
        most = np.tanh(np.abs(plain) / 2).sum() / 8 - TAG_BYTES
        for size in SIZES:
            if size > (most if is_sure else min(most, 256)):
                break
            count = 8 * (size + TAG_BYTES + NONCE_BYTES) * trellis.RATE
            summed = np.bincount(self._symbols(size, x + width * y).ravel(), plain.ravel(), count)
            content = frames.unseal(self._key, trellis.decode(summed), TAG_BYTES)
            if content is not None:
                return content[NONCE_BYTES:].rstrip(b"\xff")
        return None


def leanings_of(rules: Rules, looks: Grid) -> Reals:
    """For each cell and bit, the log odds that it was a 0. Unknown cells give 0."""
    across, down = rules.look_tables
    weights = np.bincount(rules.look, rules.weights)
    known = looks.clip(0)
    beside, lefts = _context(across, looks, np.roll(looks, 1, axis=1))
    over, uppers = _context(down, looks, np.roll(looks, 1, axis=0))
    pairs, pair = np.unique(beside.clip(0) * len(uppers) + over.clip(0), return_inverse=True)
    ends = np.cumsum((lefts[pairs // len(uppers)] & uppers[pairs % len(uppers)]) * weights, axis=1)
    pair = pair.reshape(looks.shape)
    total = ends[pair, -1].clip(1)
    high = ends[pair, known] / total
    low = high - weights[known] / total
    edges = np.arange(8) / 8
    shares = (np.minimum(high[..., None], edges + 1 / 8) - np.maximum(low[..., None], edges)).clip(
        0
    )
    one = shares @ _BITS / shares.sum(axis=2, keepdims=True).clip(1e-12)
    one = _OVERRULED / 2 + (1 - _OVERRULED) * one
    is_heard = (looks != UNKNOWN) & (beside != UNKNOWN) & (over != UNKNOWN)
    return np.log((1 - one) / one) * is_heard[..., None]


def information(rules: Rules, grid: Grid, wishes: Wishes) -> float:
    """Bits a cell that reach a reader."""
    signs = 1 - 2 * _BITS[wishes >> 29]
    agreed = (leanings_of(rules, rules.look[grid]) * signs)[1:, 1:]
    return float(_PLANES * (1 - np.log2(1 + np.exp(-agreed)).mean()) * (1 - 1 / _BLOCK))


def _context(table: NDArray[np.bool_], looks: Grid, before: Grid) -> tuple[Grid, NDArray[np.bool_]]:
    """Which of the table's distinct rows applies at each cell, and those rows.

    Where tiles meet by their edges, a tile tells that by itself, and the neighbour is not needed.
    """
    rows, row_of = np.unique(table, axis=0, return_inverse=True)
    implied = np.where(rows.sum(axis=0) == 1, rows.argmax(axis=0), UNKNOWN)[looks]
    fits = (before != UNKNOWN) & table[before, looks]
    return np.where(fits, row_of.ravel()[before], implied), rows
