"""What format 2 adds to the tile: a spread-spectrum fingerprint that does not repeat.

It is a sum of waves with whole numbers of cycles across the image, none of which repeats with the
tile. Each cosine and sine is a chip of one of the message's keyed bits. The bits cannot be decoded
into the message: they are compared with those of each sale (Cox et al., 1997).
"""

import numpy as np
from numpy.typing import NDArray

from ..maps import Reals, Shape
from ..message.keys import Key
from ..message.text import text_bytes
from .carriers import TILE, Waves

BITS = 2048
LOUDNESS = 0.3  # of the tile's root mean square
_LOWEST, _HIGHEST = 4, 28  # cycles a tile


def bits_of(key: Key, message: str) -> NDArray[np.uint8]:
    return key.branch("watermark 2").branch(b"bits " + text_bytes(message)).bits(BITS)


class Fingerprint:
    """The waves' parts under one key, in an image that usually has `counts` tiles."""

    def __init__(self, key: Key, counts: Shape) -> None:
        self._key, self._shape = key, (counts[0] * TILE, counts[1] * TILE)
        rows, columns = counts
        down, across = np.meshgrid(
            np.arange(-_HIGHEST * rows, _HIGHEST * rows, dtype=np.int64),
            np.arange(1, _HIGHEST * columns, dtype=np.int64),
            indexing="ij",
        )
        squares, unit = (down * columns) ** 2 + (across * rows) ** 2, rows * columns
        kept = (squares >= (_LOWEST * unit) ** 2) & (squares < (_HIGHEST * unit) ** 2) & (down != 0)
        if unit > 1:
            kept &= (down % rows != 0) | (across % columns != 0)
        self.down, self.across = down[kept], across[kept]
        chips = key.branch("watermark 2").branch(f"chips {rows} {columns}")
        draws = chips.stream(4 * len(self.down)).view("<u2").reshape(-1, 2)
        self._bits = draws % BITS
        # The same energy in each octave: long waves outlive shrinking and JPEG.
        amplitudes = squares[kept] ** -0.5
        amplitudes *= LOUDNESS / np.sqrt(4 * np.square(amplitudes).sum())
        self._chips = (1.0 - 2 * (draws >> 15)) * amplitudes[:, None]

    def pattern(self, message: str) -> Reals:
        """Of the whole image, with a tile's samples."""
        parts = (1.0 - 2 * bits_of(self._key, message))[self._bits] * self._chips
        spectrum = np.zeros((self._shape[0], self._shape[1] // 2 + 1), complex)
        spectrum[self.down, self.across] = parts[:, 0] + 1j * parts[:, 1]
        return np.fft.irfft2(spectrum, self._shape, norm="forward").astype(np.float32)

    def despread(self, waves: Waves) -> Reals:
        """Each bit's correlation with its chips, at their own amplitudes."""
        parts = np.stack([waves.real, waves.imag], axis=1) * self._chips
        return np.bincount(self._bits.ravel(), parts.ravel(), BITS).astype(float)
