"""Synchronisation: a folded tile's turn and shift, by cross-correlation with the pilots."""

import copy
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...maps import Reals
from .. import folding
from ..carriers import ACROSS, COARSE, DOWN, TILE, Carriers, Waves, held_by, phase_ramp

_GRID = 160  # shifts tried a side
ALL_TURNS = tuple(range(8))


@dataclass(frozen=True)
class Lock:
    score: float  # standard deviations above chance; chance alone reaches 5
    turn: int
    shift: tuple[float, float]
    sign: float  # -1 in a negative


class Folded:
    """One folding of a picture."""

    def __init__(self, spectrum: Waves, period: folding.Period, carriers: Carriers) -> None:
        self._weights = folding.weights_for(spectrum)
        self._spectrum, self._period, self._carriers = spectrum * self._weights, period, carriers

    def part(self, spectrum: Waves) -> "Folded":
        """Of a part of the same picture, weighed as the whole is."""
        part = copy.copy(self)
        part._spectrum = spectrum * self._weights
        return part

    def lock(self, fine: float, turns: tuple[int, ...] = ALL_TURNS) -> Lock:
        """`fine` is the weight of the fine waves."""
        pilots = self._carriers.pilots
        expected = self._carriers.pilot_waves.conj()
        grid = np.zeros((_GRID, _GRID // 2 + 1), np.complex64)
        best, found = -1.0, (0, 0, expected)
        for turn in turns:
            votes = self._waves(turn, fine)[pilots] * expected
            votes /= np.sqrt(np.square(np.abs(votes)).sum() / 2) + 1e-30
            grid[DOWN[pilots], ACROSS[pilots]] = votes
            scores = np.abs(np.fft.irfft2(grid, norm="forward"))
            at = int(scores.argmax())
            if scores.flat[at] > best:
                best, found = scores.flat[at], (turn, at, votes)
        turn, at, votes = found
        return _refined_peak(votes, pilots, turn, np.array(divmod(at, _GRID)) * (TILE / _GRID))

    def waves(self, lock: Lock, fine: float) -> Waves:
        """As they were drawn."""
        return lock.sign * self._waves(lock.turn, fine) * phase_ramp(*lock.shift).conj()

    def _waves(self, turn: int, fine: float) -> Waves:
        held = held_by(self._period[::-1] if turn & 4 else self._period)
        return folding.waves_of(self._spectrum, turn) * np.where(COARSE, 1, fine) * held


def _refined_peak(votes: Waves, pilots: NDArray[np.int64], turn: int, shift: Reals) -> Lock:
    """Between the shifts of the grid, by Newton's method."""
    rates = 2 * np.pi / TILE * np.stack([DOWN[pilots], ACROSS[pilots]])
    for _ in range(2):
        terms = votes * np.exp(1j * (shift @ rates))
        curvature = (rates**2 * terms.real).sum(axis=1)
        shift = shift - ((rates * terms.imag).sum(axis=1) / (curvature + 1e-30)).clip(-0.5, 0.5)
    score = float((votes * np.exp(1j * (shift @ rates))).real.sum())
    return Lock(abs(score), turn, (shift[0], shift[1]), np.copysign(1, score))
