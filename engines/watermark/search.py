"""Looking for a mark: the likely tile sizes first, and then all the others."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..compute.jit import parallel_map
from ..imaging.homography import UNIT_SQUARE, from_unit_square
from ..maps import Pixels, Reals
from ..progress import Progress, silent
from . import folding, periods
from .carriers import TILE, Carriers
from .folding import Homography, Period
from .locking import Folded, Lock
from .settings import SIZES

# Each try passes the tag by chance once in 2³², so one picture does less than once in 4 million.
MAX_TRIES = 1024
_WORTH_A_TRY, _PROMISING = 5.0, 6.2  # scores of a lock
_FINE = 0.6
_BATCH = 8


@dataclass(frozen=True)
class Find:
    message: str
    margin: float  # each symbol's signal over its noise; reading fails below about 1.1


@dataclass(frozen=True)
class _Guess:
    period: Period
    lock: Lock


class Search:
    def __init__(self, scales: folding.Scales, carriers: Carriers) -> None:
        self._shape, self._whitened, self._carriers = scales.shape, scales.whitened, carriers
        self.tries = 0

    def as_marked(self, likely: Iterable[Period] = ()) -> Find | None:
        """In a texture of the size that it was marked at, however shifted or turned."""
        for period in likely or periods.unchanged(self._shape):
            if found := self._read(self._whitened(period), None, period):
                return found
        return None

    def anywhere(self, progress: Progress = silent, slanted: bool = False) -> Find | None:
        """`slanted` also corrects corners that were picked a little off."""
        if found := self.as_marked():
            return found
        others: list[_Guess] = []
        for share, batch in self._candidates(slanted):
            progress(share, "Searching")
            for period in batch:
                self._level(period)
            guesses = sorted(parallel_map(self._guess, batch), key=lambda guess: -guess.lock.score)
            promising = guesses[0].lock.score > _PROMISING
            if promising and (found := self._pursue(guesses[0], slanted)):
                return found
            others += guesses[promising:]
        for guess in sorted(others, key=lambda guess: -guess.lock.score)[:4]:
            if found := self._pursue(guess, slanted):
                return found
        return None

    def _candidates(self, slanted: bool) -> Iterator[tuple[float, list[Period]]]:
        whole = periods.resized(self._shape)
        yield from _batches([(periods.USUAL, periods.USUAL), *whole], 0, 0.2)
        if slanted:
            off = 1 + 0.005 * np.array([0, -1, 1, -2, 2])
            near = [(y * a, x * b) for y, x in whole[:6] for a in off for b in off]
            yield from _batches(near, 0.2, 0.3)
        nominal = 64
        while nominal < max(self._shape) / 1.2:
            level = self._level((nominal, nominal))[1][: 6 * TILE, : 6 * TILE]
            yield from _batches(periods.autocorrelation_peaks(level, nominal), 0.3, 0.3)
            nominal *= 2
        yield from _batches(list(periods.swept(self._shape)), 0.4, 0.8)
        yield from _batches(periods.stretched(self._shape), 0.8, 0.95)

    def _guess(self, period: Period) -> _Guess:
        nominal, level = self._level(period)
        homography = np.diag([nominal[1] / period[1], nominal[0] / period[0], 1])
        folded = Folded(folding.fold(level, homography), period, self._carriers)
        # A copy that is not enlarged much may have lost its fine waves, or kept them.
        return _Guess(period, folded.lock(_FINE if min(period) > 90 else 0))

    def _pursue(self, guess: _Guess, slanted: bool) -> Find | None:
        """Refine the homography by coordinate ascent on the lock's score, and then read."""
        if self.tries >= MAX_TRIES:
            return None
        period, plane = guess.period, self._whitened(guess.period)
        if found := self._read(plane, None, period):
            return found
        size = np.array(plane.shape[::-1])
        to_square = np.diag([*(1 / size), 1])
        moves = list(np.eye(8).reshape(8, 4, 2)) if slanted else []
        moves += [(UNIT_SQUARE - 0.5) * axes for axes in ((2, 0), (0, 2))]

        def lock_score(corners: Reals) -> float:
            spectrum = folding.fold(plane, from_unit_square(corners) @ to_square)
            return Folded(spectrum, period, self._carriers).lock(_FINE, (guess.lock.turn,)).score

        corners = UNIT_SQUARE * size
        best = lock_score(corners)
        for step in (1.2, 1.2, 0.6, 0.6, 0.3) if slanted else (0.6, 0.3):
            for move in moves:
                trials = [corners + step * move, corners - step * move]
                for trial, score in zip(trials, parallel_map(lock_score, trials), strict=True):
                    if score > best:
                        best, corners = score, trial
        return self._read(plane, from_unit_square(corners) @ to_square, period)

    def _read(self, plane: Pixels, homography: Homography | None, period: Period) -> Find | None:
        folded = Folded(folding.fold(plane, homography), period, self._carriers)
        lock = max(parallel_map(folded.lock, (_FINE, 0)), key=lambda lock: lock.score)
        if lock.score < _WORTH_A_TRY:
            return None
        for fine in (1, 0.45, 0):
            waves = folded.waves(lock, fine)
            for size in SIZES[: MAX_TRIES - self.tries]:
                self.tries += 1
                llrs = self._carriers.despread(size, waves)
                if message := self._carriers.message_in(llrs):
                    agreed = llrs * self._carriers.symbols_of(message)[1]
                    return Find(message, float(agreed.mean() / agreed.std()))
        return None

    def _level(self, period: Period) -> tuple[Period, Pixels]:
        """The plane at the nearest of a few scales, which many guesses share."""
        down, across = (2 ** (round(2 * math.log2(length)) / 2) for length in period)
        return (down, across), self._whitened((down, across))


def _batches(all_: list[Period], start: float, end: float) -> Iterator[tuple[float, list[Period]]]:
    for first in range(0, len(all_), _BATCH):
        yield start + (end - start) * first / len(all_), all_[first : first + _BATCH]
