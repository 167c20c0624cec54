"""Looking for one mark: where it was laid, and then at the lattices that probing favours."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np

from ...compute.jit import parallel_map
from ...imaging.homography import UNIT_SQUARE, from_unit_square
from ...maps import Reals
from ...progress import Progress, silent
from .. import folding, periods
from ..carriers import TILE, Carriers, Waves
from ..folding import Homography, Period
from ..settings import SIZES
from .autocorrelation import Autocorrelation
from .locking import Folded, Lock
from .probing import Lattice, Pyramid, middle_of

# Each try passes the tag by chance once in 2³², so one picture does less than once in 4 million.
MAX_TRIES = 1024
_WORTH_A_GUESS, _WORTH_A_TRY, _PROMISING = 4.6, 5.0, 6.2  # scores of a lock
_FINE = 0.6
_WINDOW, _GLANCE = 568, 424  # samples a side in which any lattice is looked for
_KNOWN = 0.45  # a margin that chance does not reach


@dataclass(frozen=True)
class Find:
    message: str
    margin: float  # each symbol's signal over its noise; reading fails below about 1.1
    period: Period
    homography: Homography | None  # from the whitened plane to the tile
    folded: Folded
    lock: Lock


@dataclass
class Tally:
    """What the searches of one picture share."""

    tries: int = 0
    messages: list[str] = field(default_factory=list)


class Search:
    def __init__(
        self,
        scales: folding.Scales,
        carriers: Carriers,
        thorough: bool = False,
        tally: Tally | None = None,
    ) -> None:
        self.scales, self.shape, self.carriers = scales, scales.shape, carriers
        self.thorough, self.tally = thorough, tally or Tally()
        # Sides that are powers of two are seldom those of a crop.
        self.is_keen = thorough or any(length & (length - 1) for length in self.shape)

    @cached_property
    def pyramid(self) -> Pyramid:
        return Pyramid(self.scales.plane)

    def as_marked(self, likely: Iterable[Period] = ()) -> Find | None:
        """In a texture of the size that it was marked at, however shifted or turned."""
        for period in likely or periods.unchanged(self.shape):
            if found := self._read(None, period):
                return found
        return None

    def margin_of(self, message: str, period: Period) -> float:
        """What reading would have to go by, also where that is too little."""
        folded, lock = self._locked(None, period)
        margin = max(self._margin(folded.waves(lock, fine), message) for fine in (1, 0.45, 0))
        return min(margin, lock.score / _WORTH_A_TRY) if min(period) >= periods.SMALLEST else 0

    def anywhere(self, progress: Progress = silent, slanted: bool = False) -> Find | None:
        """`slanted` also corrects corners that were picked a little off."""
        if found := self.as_marked(periods.unchanged(self.shape)[:1]):
            return found
        others: list[tuple[Lattice, Lock]] = []
        for number, lattices in enumerate(self._candidates(slanted), 1):
            progress(0.2 * number, "Searching")
            guesses = zip(lattices, parallel_map(self._guess, lattices), strict=True)
            for rank, (lattice, lock) in enumerate(sorted(guesses, key=lambda one: -one[1].score)):
                if lock.score < _PROMISING or rank > 1:
                    others.append((lattice, lock))
                elif found := self.pursue(lattice, slanted):
                    return found
        for lattice, _ in sorted(others, key=lambda one: -one[1].score)[: 6 * self.thorough]:
            if found := self.pursue(lattice, slanted):
                return found
        return None

    def pursue(self, lattice: Lattice, slanted: bool = False) -> Find | None:
        """Refine the homography by coordinate ascent on the lock's score, and then read."""
        period, plane = lattice.period, self.scales.whitened(lattice.period)
        size = np.array(plane.shape[::-1])
        to_square = np.diag([*(1 / size), 1])
        corners = (UNIT_SQUARE * size) @ (lattice.to_tiles * period[::-1]).T
        start = from_unit_square(corners) @ to_square if lattice.angle else None
        folded, lock = self._locked(start, period)
        is_hopeless = lock.score < _WORTH_A_TRY and not self.thorough
        if (found := self._decoded(folded, lock, start, period)) or is_hopeless:
            return found
        moves = list(np.eye(8).reshape(8, 4, 2)) if slanted else []
        spread = (corners - corners.mean(axis=0)) * (2 / size.max())
        moves += [spread * (1, 0), spread * (0, 1)]
        moves += [spread[:, ::-1] * (1, -1)] if lattice.angle else []

        def lock_score(corners: Reals) -> float:
            spectrum = folding.fold(plane, from_unit_square(corners) @ to_square)
            return Folded(spectrum, period, self.carriers).lock(_FINE, (lock.turn,)).score

        best = first = lock_score(corners)
        for step in (1.2, 1.2, 0.6, 0.6, 0.3) if slanted else (0.6, 0.3):
            for move in moves:
                trials = [corners + step * move, corners - step * move]
                for trial, score in zip(trials, parallel_map(lock_score, trials), strict=True):
                    if score > best:
                        best, corners = score, trial
        return self._read(from_unit_square(corners) @ to_square, period) if best > first else None

    def _candidates(self, slanted: bool) -> Iterator[list[Lattice]]:
        """A few at a time: of a whole texture of another size, and then of any piece of one."""
        whole = list(dict.fromkeys([*periods.resized(self.shape), *periods.stretched(self.shape)]))
        first, *usual = *periods.unchanged(self.shape), (periods.USUAL, periods.USUAL)
        yield self._likeliest(whole, False, [Lattice(n) for n in usual if n != first])
        parts = list(periods.swept(self.shape))
        if slanted:
            off = 1 + 0.005 * np.array([0, -1, 1, -2, 2])
            parts += [(y * a, x * b) for y, x in whole[:6] for a in off for b in off]
        yield self._likeliest(parts, True, [])

    def _likeliest(self, each: list[Period], padded: bool, sure: list[Lattice]) -> list[Lattice]:
        more, lattices = 4 if self.thorough else 1, [Lattice(period) for period in each]
        levels = {lattice.level for lattice in (*lattices, *sure)}
        levels = set(range(max(levels, default=-1) + 1)) if padded else levels
        for level in levels:
            self.pyramid.whitened(level)

        def probed(level: int) -> list[tuple[float, Lattice]]:
            own = [lattice for lattice in lattices if lattice.level == level]
            # A large texture seldom has tiles so small as those of its finest level.
            is_rare = not (level or self.is_keen) and min(self.shape) > _WINDOW
            window = _GLANCE if is_rare else _WINDOW * (2 if self.thorough else 1)
            probe = self.pyramid.probe(level, window * padded)
            if padded and max(probe.window_shape) > 1.4 * TILE:
                lags = Autocorrelation(probe)
                own += [*lags.peaks(24 * more), *lags.oblong(4 if self.is_keen else 2)]
                for period in {periods.USUAL, min(periods.unchanged(self.shape)[0])}:
                    if Lattice((period, period)).level == level:
                        own += lags.turns(period, 100 * more)
            scores = probe.scores(own, self.carriers, padded and self.is_keen)
            return list(zip(scores, own, strict=True))

        scored = sorted(chain(*parallel_map(probed, sorted(levels))), key=lambda one: -one[0])
        count = (16 if padded and self.is_keen else 4) * more
        least = 0 if self.is_keen else _WORTH_A_GUESS
        likely = [lattice for score, lattice in scored[:count] if score > least]
        return list(dict.fromkeys([*sure, *likely]))

    def _guess(self, lattice: Lattice) -> Lock:
        homography = np.eye(3)
        homography[:2, :2] = TILE * lattice.to_tiles * self.pyramid.steps(lattice.level)
        plane = middle_of(self.pyramid.whitened(lattice.level), 10 * TILE)
        folded = Folded(folding.fold(plane, homography), lattice.period, self.carriers)
        # A copy that is not enlarged much may have lost its fine waves, or kept them.
        return folded.lock(_FINE if min(lattice.period) > 90 else 0)

    def _locked(self, homography: Homography | None, period: Period) -> tuple[Folded, Lock]:
        spectrum = folding.fold(self.scales.whitened(period), homography)
        folded = Folded(spectrum, period, self.carriers)
        return folded, max(parallel_map(folded.lock, (_FINE, 0)), key=lambda lock: lock.score)

    def _read(self, homography: Homography | None, period: Period) -> Find | None:
        return self._decoded(*self._locked(homography, period), homography, period)

    def _decoded(
        self, folded: Folded, lock: Lock, homography: Homography | None, period: Period
    ) -> Find | None:
        if lock.score < _WORTH_A_TRY:
            return None
        for known in self.tally.messages:
            if (margin := self._margin(folded.waves(lock, 0.45), known)) > _KNOWN:
                return Find(known, margin, period, homography, folded, lock)
        for fine in (1, 0.45, 0):
            waves = folded.waves(lock, fine)
            for size in _sizes(lock)[: MAX_TRIES - self.tally.tries]:
                self.tally.tries += 1
                if message := self.carriers.message_in(self.carriers.despread(size, waves)):
                    self.tally.messages.append(message)
                    return Find(
                        message, self._margin(waves, message), period, homography, folded, lock
                    )
        return None

    def _margin(self, waves: Waves, message: str) -> float:
        size, symbols = self.carriers.symbols_of(message)
        agreed = self.carriers.despread(size, waves) * symbols
        return float(agreed.mean() / (agreed.std() + 1e-30))


def _sizes(lock: Lock) -> Sequence[int]:
    """A long message cannot be read where the pilots hardly can."""
    return SIZES if lock.score > _PROMISING else SIZES[:3]
