"""Format 1 with error correction: each choice says three bits of a code word, as far as it can.

A cell's draw is a number that picks by weight among the tiles that its left neighbour and the four
cells above and ahead allow. Its top three bits are keyed and coded; the tile tells a reader in
which range they lay. Nothing depends on cells further off, so damage stays where it is.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..maps import Reals, Shape
from ..message import frames, trellis
from ..message.keys import Key
from .replay import BITS, PLANES
from .room import NONCE_BYTES, SIZES, TAG_BYTES
from .solver import Draws
from .tileset import Grid

_BLOCK = 8  # cells a side, with a pilot in each row
_SHIFTS, _OFFSETS = 6, 2  # tried for each turn of a whole texture, and of a crop
PILOT_SHARE = 1 / _BLOCK


class Channel:
    def __init__(self, key: Key) -> None:
        self._key = key.branch("tiles 1")
        self._interleavers: dict[int, NDArray[np.int64]] = {}

    def draws(self, content: bytes, nonce: bytes, random_draws: Draws) -> Draws:
        """`random_draws` gives the shape, and the bits that say nothing."""
        size = next(size for size in SIZES if size >= len(content))
        coded = trellis.encode(
            frames.seal(self._key, nonce + frames.padded(content, size), TAG_BYTES)
        )
        y, x = np.ogrid[: random_draws.shape[0], : random_draws.shape[1]]
        is_pilot, keyed = self._pattern((random_draws.shape[0], random_draws.shape[1]))
        bits = (
            keyed ^ coded[self._symbols(size, y, x, random_draws.shape[1])] * ~is_pilot[..., None]
        )
        eighths = np.argsort(BITS @ (4, 2, 1))[bits @ (4, 2, 1)]
        return (eighths << 29 | random_draws >> 3).astype(np.uint32)

    def read(self, llrs: Reals) -> bytes | None:
        """In a whole texture, however shifted."""
        shape = (llrs.shape[0], llrs.shape[1])
        for shift, is_sure in self._places(llrs, shape, _SHIFTS):
            straight = np.roll(llrs, shift, (0, 1))
            # Where the torus closes, draws are often overruled.
            straight[[0, -1]] *= 0.5
            straight[:, [0, -1]] *= 0.5
            if (content := self._decode(straight, (0, 0), shape[1], is_sure)) is not None:
                return content
        return None

    def read_crop(self, llrs: Reals) -> bytes | None:
        """In a part of a texture, of which neither the place nor the width is known."""
        rows, columns = llrs.shape[:2]
        if llrs.size > 3 * 128**2:
            return None
        plane = (3 * rows + 16, 3 * columns + 16)
        for place, is_sure in self._places(llrs, plane, _OFFSETS):
            # A sliver of a cell may lie before the first whole one.
            top, left = ((at + 1) % length - 1 for at, length in zip(place, plane, strict=True))
            least = max(left + columns - 2, 1)
            for width in range(least, least + 2 * columns + 4) if is_sure else ():
                if (content := self._decode(llrs, (top, left), width, False)) is not None:
                    return content
        return None

    def _pattern(self, shape: Shape) -> tuple[NDArray[np.bool_], Grid]:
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
        return is_pilot[: shape[0], : shape[1]], BITS[eighths[: shape[0], : shape[1]]]

    def _symbols(self, size: int, y: Grid, x: Grid, width: int) -> Grid:
        """The interleaver: each bit's symbol. The cells' first bits go to the first outputs."""
        steps = 8 * (size + TAG_BYTES + NONCE_BYTES)
        if size not in self._interleavers:
            shuffles = self._key.branch(f"deal {size}").shuffles(trellis.RATE, steps)
            self._interleavers[size] = (
                shuffles * trellis.RATE + np.arange(trellis.RATE)[:, None]
            ).ravel()
        # Staggered both ways, so that any part of a texture says most of the symbols.
        places = (x + width * y)[..., None] + (steps + width // 3) * np.array([0, 2, 1])
        return self._interleavers[size][places % (trellis.RATE * steps)]

    def _places(self, llrs: Reals, plane: Shape, count: int) -> Iterator[tuple[Shape, bool]]:
        """Synchronisation: where the pilots are likeliest, and whether that is beyond chance."""
        is_pilot, keyed = self._pattern(plane)
        layers = [(llrs[..., n] / 2, (1 - 2 * keyed[..., n]) * is_pilot) for n in range(PLANES)]
        layers.append((-np.log(np.cosh(llrs / 2)).sum(axis=2), is_pilot))
        product = sum(np.fft.rfft2(a, plane).conj() * np.fft.rfft2(b) for a, b in layers)
        odds = np.fft.irfft2(product, plane).ravel() - math.log(plane[0] * plane[1])
        for at in np.argsort(-odds)[:count]:
            if odds[at] > -8:
                yield divmod(int(at), plane[1]), bool(odds[at] > 3)

    def _decode(self, llrs: Reals, origin: Shape, width: int, is_sure: bool) -> bytes | None:
        top, left = origin
        llrs = llrs[max(-top, 0) :, max(-left, 0) :]
        y, x = np.indices(llrs.shape[:2]) + np.maximum(origin, 0)[:, None, None]
        is_pilot, keyed = self._pattern((int(y.max(initial=0)) + 1, int(x.max(initial=0)) + 1))
        plain = llrs * (1 - 2 * keyed[y, x]) * ~is_pilot[y, x, None]
        # No more than this can have been said, and long code words are slow to try.
        most = np.tanh(np.abs(plain) / 2).sum() / 8 - TAG_BYTES
        for size in SIZES:
            if size > (most if is_sure else min(most, 256)):
                break
            count = 8 * (size + TAG_BYTES + NONCE_BYTES) * trellis.RATE
            summed = np.bincount(self._symbols(size, y, x, width).ravel(), plain.ravel(), count)
            content = frames.unseal(self._key, trellis.decode(summed.astype(float)), TAG_BYTES)
            if content is not None:
                return content[NONCE_BYTES:].rstrip(b"\xff")
        return None
