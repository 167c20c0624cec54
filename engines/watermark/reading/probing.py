"""Trying hundreds of lattices at once: their pilots, looked up in one spectrum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import kernel, parallel_map
from ...imaging.filters import resize
from ...maps import Pixels, Reals
from .. import folding
from ..carriers import ACROSS, COARSE, CYCLES, DOWN, SPLIT, Carriers
from ..folding import Period

SHORTEST = 90  # samples a tile. A level of the pyramid takes from so many to twice that
# The cycles below which pilots count, and the shifts tried a side: without and with fine waves.
_REACH = {False: (SPLIT, 80), True: (48, 128)}
_LARGEST = 2048  # samples a side that are transformed at once
_BLOCKS = 32  # a side of the spectrum, each with one level of noise


@dataclass(frozen=True)
class Lattice:
    """How the tiles lie in a picture."""

    period: Period
    angle: float = 0.0  # radians

    @property
    def to_tiles(self) -> Reals:
        """The 2×2 matrix that takes x and y in pixels to tiles."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return np.array([[cos, sin], [-sin, cos]]) / [[self.period[1]], [self.period[0]]]

    @property
    def level(self) -> int:
        return max(0, math.floor(math.log2(min(self.period) / SHORTEST)))


class Pyramid:
    """A plane, whitened at each half of its size. Each level is made once."""

    def __init__(self, plane: Pixels) -> None:
        self._plain, self._whitened = [plane], dict[int, Pixels]()
        self._probes: dict[tuple[int, int], Probe] = {}

    def whitened(self, level: int) -> Pixels:
        while len(self._plain) <= level:
            half = [max(1, (length + 1) // 2) for length in self._plain[-1].shape]
            self._plain.append(resize(self._plain[-1][..., None], (half[0], half[1]))[..., 0])
        if level not in self._whitened:
            self._whitened[level] = folding.whitened(self._plain[level])
        return self._whitened[level]

    def probe(self, level: int, window: int = 0) -> "Probe":
        """Of the whole level, or else of a window of so many samples a side, which is padded."""
        if (level, window) not in self._probes:
            plane = middle_of(self.whitened(level), window or _LARGEST)
            self._probes[level, window] = Probe(plane, self.steps(level), bool(window))
        return self._probes[level, window]

    def steps(self, level: int) -> Reals:
        """The pixels of a sample, across and down."""
        return np.divide(self._plain[0].shape, self.whitened(level).shape)[::-1]


class Probe:
    """The whitened spectrum of a window of one level, with its origin in the window's middle.

    Without padding, it serves best for tiles that fit the window a whole number of times.
    """

    def __init__(self, window: Pixels, steps: Reals, padded: bool) -> None:
        self.window_shape, self.steps = (len(window), window.shape[1]), steps
        self.shape = tuple(64 * math.ceil(1.8 * n / 64) if padded else n for n in window.shape)
        # Row by row first, since the padding's rows need no transform.
        rows = np.fft.rfft(_centred(window.T, self.shape[1]).T)
        self.spectrum = np.fft.fft(_centred(rows, self.shape[0]), axis=0).astype(np.complex64, "C")
        power = np.square(self.spectrum.real) + np.square(self.spectrum.imag)
        blocks = resize(power[..., None], (_BLOCKS, _BLOCKS // 2), "BOX") + np.float32(1e-30)
        self.noise = resize(blocks, (len(power), power.shape[1]), "BILINEAR")[..., 0]
        self.power = power / self.noise

    def scores(self, lattices: Sequence[Lattice], carriers: Carriers, fine: bool = False) -> Reals:
        """Standard deviations above chance, at each one's best turn and shift.

        With `fine` waves, it sees more in a busy texture, and takes three times as long.
        """
        counted = CYCLES[carriers.pilots] < _REACH[fine][0]
        pilots = carriers.pilots[counted]
        weights = np.where(COARSE, (CYCLES / SPLIT) ** 1.4, 0.6)[pilots]
        expected = carriers.pilot_waves[counted].conj() * weights
        places = np.stack([DOWN[pilots], ACROSS[pilots]], axis=1).astype(np.int64)
        matrices = np.array([one.to_tiles * self.steps for one in lattices]).reshape(-1, 2, 2)
        scores, width = np.zeros(len(lattices)), self.shape[1]

        def fill(part: slice) -> None:
            _correlate(
                self.spectrum, self.power, self.noise, width, matrices[part], places, expected,
                _tables(*_REACH[fine]), scores[part],
            )  # fmt: skip

        parallel_map(fill, [slice(first, first + 32) for first in range(0, len(scores), 32)])
        return scores


def _centred(values: NDArray[Any], length: int) -> NDArray[Any]:
    """Padded to so many rows, and rolled so that its middle row is the first."""
    half, out = len(values) // 2, np.zeros_like(values, shape=(length, values.shape[1]))
    out[: len(values) - half], out[length - half :] = values[half:], values[:half]
    return out


def middle_of(plane: Pixels, most: int) -> Pixels:
    """Of no more than `most` squared samples, and as square as the plane allows."""
    rows, columns = (max(most, most**2 // length) for length in plane.shape[::-1])
    top, left = max(0, len(plane) - rows) // 2, max(0, plane.shape[1] - columns) // 2
    return plane[top : top + rows, left : left + columns]


@cache
def _tables(cycles: int, shifts: int) -> Pixels:
    phases = 2 * np.pi / shifts * np.outer(np.arange(cycles), np.arange(shifts))
    return np.array([np.cos(phases), np.sin(phases)], np.float32)


@kernel
def _correlate(
    spectrum: NDArray[np.complex64],
    power: Pixels,
    noise: Pixels,
    width: int,
    matrices: Reals,
    places: NDArray[np.int64],
    expected: NDArray[np.complex128],
    tables: Pixels,
    scores: Reals,
) -> None:
    """Each lattice's greatest cross-correlation with the pilots, over eight turns and all shifts.

    The inverse transform is written out, since few of its terms are there: along x for each pilot,
    and then along y, where the sums of cosines and of sines, over even and over odd cycles, serve
    y, -y and the two places half a tile on.
    """
    height, (_, cycles, shifts) = len(spectrum), tables.shape
    even, odd = np.empty((cycles, shifts), np.float32), np.empty((cycles, shifts), np.float32)
    sums, best = np.empty((4, shifts), np.float32), np.empty(shifts, np.float32)
    for n in range(8 * len(matrices)):
        matrix, turn, energy = matrices[n >> 3], n & 7, 1e-30
        even[:], odd[:] = 0, 0
        for pilot in range(len(places)):
            down, across = places[pilot, 0], places[pilot, 1]
            v, u = (across, down) if turn & 4 else (down, across)
            v, u = -v if turn & 1 else v, -u if turn & 2 else u
            fx, fy = u * matrix[0, 0] + v * matrix[1, 0], u * matrix[0, 1] + v * matrix[1, 1]
            if max(abs(fx), abs(fy)) > 0.47:
                continue
            sign = -1 if fx < 0 else 1
            row, column = int((sign * fy + 1) * height + 0.5) % height, int(sign * fx * width + 0.5)
            # A regular pattern in the texture is a few very loud waves.
            vote = spectrum[row, column] / np.sqrt(
                noise[row, column] * max(1, power[row, column] / 1.4)
            )
            vote = complex(vote.real, sign * vote.imag) * expected[pilot]
            energy += vote.real**2 + vote.imag**2
            real, imaginary = np.float32(vote.real), np.float32(vote.imag)
            side = np.float32(1 if down > 0 else -1)
            for x in range(shifts):
                cos, sin = tables[0, across, x], tables[1, across, x]
                even[abs(down), x] += real * cos - imaginary * sin
                odd[abs(down), x] += side * (real * sin + imaginary * cos)
        best[:] = 0
        for y in range(shifts // 4 + 1):
            sums[:] = 0
            for down in range(0, cycles, 4):
                for kind, terms in enumerate((even, odd)):
                    a, b = tables[kind, down, y], tables[kind, down + 1, y]
                    c, d = tables[kind, down + 2, y], tables[kind, down + 3, y]
                    for x in range(shifts):
                        sums[kind, x] += a * terms[down, x] + c * terms[down + 2, x]
                    for x in range(shifts):
                        sums[2 + kind, x] += b * terms[down + 1, x] + d * terms[down + 3, x]
            for x in range(shifts):
                near = abs(sums[0, x] + sums[2, x]) + abs(sums[1, x] + sums[3, x])
                far = abs(sums[0, x] - sums[2, x]) + abs(sums[1, x] - sums[3, x])
                best[x] = max(best[x], near, far)
        for x in range(shifts):
            scores[n >> 3] = max(scores[n >> 3], best[x] / np.sqrt(energy / 2))
