"""Lattices of any size and angle at which a picture resembles itself. This needs no key."""

from itertools import product

import numpy as np

from ...compute.jit import kernel
from ...imaging.morphology import dilate
from ...maps import Pixels, Reals
from ..periods import SMALLEST
from .probing import SHORTEST, Lattice, Probe

_STEP = 0.6  # samples between the lattices that are tried
_NEAR = np.array(list(product(np.arange(-2, 3) * 0.15, repeat=2)))
# Multiples of a lattice's two vectors: one of each opposite pair, the shortest first.
_MULTIPLES = np.array(
    sorted(
        (pair for pair in product(range(5), range(-4, 5)) if pair > (0, 0)),
        key=lambda pair: pair[0] ** 2 + pair[1] ** 2,
    ),
    float,
)
_SHORT, _IN_LINE = _MULTIPLES[:10], np.array([(1.0, 0), (2, 0), (3, 0), (4, 0)])


class Autocorrelation:
    """Of a probe's window. Without padding, only the short lags are right."""

    def __init__(self, probe: Probe) -> None:
        down, across = np.fft.fftfreq(probe.shape[0])[:, None], np.fft.rfftfreq(probe.shape[1])
        cycles = np.sqrt(np.square(down, dtype=np.float32) + np.square(across, dtype=np.float32))
        band = np.minimum(12 * (cycles - 0.07), 4.5 * (0.46 - cycles)).clip(0, 1)
        # Clipped, so that the texture's own repeats do not drown the mark's.
        excess = (np.minimum(probe.power, 5) - 1) * band
        excess[[-1, 0, 1]], excess[:, :2] = 0, 0
        self._lags = np.fft.irfft2(excess, probe.shape).astype(np.float32, "C")
        self._size, self._step = probe.window_shape, float(probe.steps.mean())
        self._shortest = SMALLEST if self._step < 1.5 else SHORTEST

    def peaks(self, count: int) -> list[Lattice]:
        """Square lattices of this level, the likeliest first."""
        axis = np.arange(0, 2 * SHORTEST + 1, _STEP)
        vectors = np.stack(np.meshgrid(axis, axis), axis=2)
        lengths = np.hypot(*vectors.T)
        tried = (lengths > self._shortest - 1) & (lengths < 2 * SHORTEST + 1)
        scores = np.zeros(tried.shape)
        scores[tried] = self._scores(vectors[tried], _SHORT)
        tops = (scores == dilate(scores, 2)) & (scores > 0)
        return self._best(vectors[tops][np.argsort(-scores[tops])[: 4 * count]], _NEAR, count)

    def turns(self, period: float, count: int) -> list[Lattice]:
        """The likeliest angles for tiles of a known size."""
        length = period / self._step
        angles = np.arange(0, np.pi / 2, 0.4 / length)
        vectors = length * np.stack([np.cos(angles), np.sin(angles)], axis=1)
        return self._best(vectors, np.zeros((1, 2)), count)

    def upright(self, count: int) -> list[Lattice]:
        """The likeliest square ones that are not turned."""
        return [Lattice((side, side)) for side in self._along((1, 0), _SHORT, count)]

    def oblong(self, count: int) -> list[Lattice]:
        """Not turned, and with each of so many likely heights and widths."""
        heights, widths = (self._along(axis, _IN_LINE, count) for axis in ((0, 1), (1, 0)))
        return [Lattice(period) for period in product(heights, widths)]

    def _along(self, axis: tuple[int, int], multiples: Reals, count: int) -> list[float]:
        lengths = np.arange(max(0.8 * self._shortest, SMALLEST), 2.3 * SHORTEST, 0.1)
        scores = self._scores(lengths[:, None] * axis, multiples)
        tops = scores == dilate(scores[None], 8)[0]
        return list(self._step * lengths[tops][np.argsort(-scores[tops])[:count]])

    def _best(self, vectors: Reals, offsets: Reals, count: int) -> list[Lattice]:
        near = vectors[:, None] + offsets
        scores = self._scores(near.reshape(-1, 2), _MULTIPLES).reshape(near.shape[:2])
        order = np.argsort(-scores.max(axis=1))[:count]
        return [
            Lattice((length := float(np.hypot(x, y)) * self._step, length), float(np.arctan2(y, x)))
            for x, y in near[order, scores.argmax(axis=1)[order]]
        ]

    def _scores(self, vectors: Reals, multiples: Reals) -> Reals:
        scores = np.empty(len(vectors))
        _sum_lags(self._lags, *self._size, vectors, multiples, scores)
        return scores


@kernel
def _sum_lags(
    lags: Pixels, height: int, width: int, vectors: Reals, multiples: Reals, scores: Reals
) -> None:
    """The autocorrelation `lags` at the points of each square lattice, over the noise of that sum.

    The noise grows with the overlap of a window of `height` by `width` with itself.
    """
    for n in range(len(vectors)):
        total, overlap = 0.0, 0.1
        for m in range(len(multiples)):
            x = multiples[m, 0] * vectors[n, 0] - multiples[m, 1] * vectors[n, 1]
            y = multiples[m, 0] * vectors[n, 1] + multiples[m, 1] * vectors[n, 0]
            if abs(x) < 0.85 * width and abs(y) < 0.85 * height:
                overlap += (1 - abs(x) / width) * (1 - abs(y) / height)
                left, top = int(np.floor(x)), int(np.floor(y))  # negative ones count from the end
                upper = lags[top, left] + (x - left) * (lags[top, left + 1] - lags[top, left])
                lower = lags[top + 1, left]
                lower += (x - left) * (lags[top + 1, left + 1] - lower)
                total += upper + (y - top) * (lower - upper)
        scores[n] = total / np.sqrt(overlap)
