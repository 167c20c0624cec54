"""The tile of formats 1 and 2, a spread-spectrum watermark: its waves, and what each one says.

The pattern repeats. One tile of it is a sum of waves with whole numbers of cycles. A sixth of the
waves are pilots, which synchronise the reader. The cosine and the sine of every other wave each
carry one chip of a symbol of the coded message.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..maps import Reals
from ..message import frames, trellis
from ..message.keys import Key
from ..message.text import text_bytes
from .settings import SIZES, size_for

Waves = NDArray[np.complex128]  # an amplitude and a phase for each wave

TILE = 128  # samples a side
LOWEST, SPLIT, HIGHEST = 8, 28, 56  # cycles a tile. Below SPLIT, waves outlive a quarter size
TAG_BYTES = 4
_GROUP = 6  # waves to a pilot

# None runs along an axis, where planks and bricks have most of their contrast.
_ORDERED = sorted(
    (down**2 + across**2, across, down)
    for across in range(1, HIGHEST)
    for down in range(-HIGHEST, HIGHEST)
    if down and LOWEST**2 <= down**2 + across**2 < HIGHEST**2
)
_SQUARES, ACROSS, DOWN = np.array(_ORDERED[: len(_ORDERED) // _GROUP * _GROUP]).T
CYCLES = np.sqrt(_SQUARES)
COARSE = _SQUARES < SPLIT**2
RINGS = ((CYCLES - LOWEST) // 4).astype(int)


class Carriers:
    """The waves' parts under one key."""

    def __init__(self, key: Key) -> None:
        self._key = key.branch("watermark 1")
        groups = len(CYCLES) // _GROUP
        first = self._key.branch("pilots").shuffles(groups, _GROUP)[:, 0]
        self.pilots = np.arange(groups) * _GROUP + first
        self.data = np.delete(np.arange(len(CYCLES)), self.pilots)
        self._signs = 1.0 - 2 * self._key.branch("signs").bits(2 * len(CYCLES)).reshape(-1, 2)
        self._interleavers: dict[int, NDArray[np.int64]] = {}

    @cached_property
    def pilot_waves(self) -> Waves:
        return self._signs[self.pilots] @ np.array([1, 1j])

    def frame_of(self, message: str) -> bytes:
        text = text_bytes(message)
        return frames.seal(self._key, frames.padded(text, size_for(len(text))), TAG_BYTES)

    def symbols_of(self, message: str) -> tuple[int, Reals]:
        """The padded size, and the coded message as 1 and -1."""
        frame = self.frame_of(message)
        return len(frame) - TAG_BYTES, 1.0 - 2 * trellis.encode(frame)

    def message_in(self, llrs: Reals) -> str | None:
        content = frames.unseal(self._key, trellis.decode(llrs), TAG_BYTES)
        return None if content is None else frames.unpadded(content)

    def spread(self, size: int, symbols: Reals) -> Waves:
        """Each symbol's value on all of its waves. The pilots are left at 0."""
        parts = np.zeros(self._signs.shape)
        parts[self.data] = symbols[self._interleaver(size)]
        return (parts * self._signs) @ np.array([1, 1j])

    def despread(self, size: int, waves: Waves) -> Reals:
        """The correlation over each symbol's waves: its soft bit, in proportion to its LLR."""
        parts = np.stack([waves.real, waves.imag], axis=1) * self._signs
        return np.bincount(self._interleaver(size).ravel(), parts[self.data].ravel()).astype(float)

    def totals(self, size: int, values: Reals) -> Reals:
        """The same for values that have no sign."""
        return np.bincount(self._interleaver(size).ravel(), values[self.data].repeat(2)).astype(
            float
        )

    def _interleaver(self, size: int) -> NDArray[np.int64]:
        """Each chip's symbol, dealt from the coarsest wave up so that all symbols fade alike."""
        if size not in self._interleavers:
            assert size in SIZES
            symbols, parts = 8 * (size + TAG_BYTES) * trellis.RATE, 2 * len(self.data)
            rounds = self._key.branch(f"deal {size}").shuffles(-(-parts // symbols), symbols)
            self._interleavers[size] = rounds.ravel()[:parts].reshape(-1, 2)
        return self._interleavers[size]


def held_by(period: tuple[float, float]) -> NDArray[np.bool_]:
    """The waves that a tile of so many pixels can show."""
    return np.maximum(np.abs(DOWN) / period[0], ACROSS / period[1]) < 0.47


def phase_ramp(down: float, across: float) -> Waves:
    """The factors that move a tile by so many samples."""
    return np.exp(-2j * np.pi / TILE * (DOWN * down + ACROSS * across))


def tile_of(waves: Waves, side: int = TILE) -> Reals:
    """Drawn with `side` samples, whose centres lie evenly in the tile."""
    spectrum = np.zeros((side, side // 2 + 1), complex)
    nudge = 0.5 - 0.5 * TILE / side
    spectrum[DOWN, ACROSS] = waves * phase_ramp(nudge, nudge)
    return np.fft.irfft2(spectrum, (side, side), norm="forward").astype(np.float32)
