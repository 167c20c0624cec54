"""From residuals in the textures' own layout to soft bits, which any message can be scored by."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import TexloomError
from ...maps import Pixels, Reals, Shape
from ...message.keys import Key
from .. import embedding, periods, shaping
from ..carriers import ACROSS, DOWN, TILE, Carriers, Waves, phase_ramp, tile_of
from ..fingerprint import BITS, Fingerprint
from ..folding import Scales
from ..pipeline import MIN_SIDE
from ..reading.search import Search
from ..settings import SIZES
from .residuals import Residual
from .views import Texture, View

_GRID = 2 * TILE  # samples a tile
_INFORMED = 0.85  # of a symbol's amplitude is left by informed embedding
# How much less likely a shift is than the marker's best for this original: as a log-likelihood.
_RUNNER_UP, _ANY_SHIFT, _OTHER_TILES = 3.0, 12.0, 2.0


@dataclass(frozen=True)
class SoftBits:
    """In proportion to their log-likelihood ratios."""

    tile: dict[int, Reals]  # by the message's padded size
    fingerprint: Reals


class Evidence:
    def __init__(self, originals: Sequence[Texture], key: Key) -> None:
        self._originals, self._key, self._carriers = originals, key, Carriers(key)
        self._grids: dict[int, Pixels] = {}

    def add(self, view: View, residual: Residual) -> None:
        for number, _ in view.parts():
            if min(self._originals[number].shape) >= MIN_SIDE:
                down, across = periods.counts_for(self._originals[number].shape)
                if number not in self._grids:
                    self._grids[number] = np.zeros((2, down * _GRID, across * _GRID), np.float32)
                for part, grid in zip(residual, self._grids[number], strict=True):
                    view.scatter(part, number, grid)

    def soft_bits(self) -> SoftBits:
        """All textures of a sale have the same bits, so they add up."""
        waves, fingerprint = np.zeros(len(DOWN), complex), np.zeros(BITS)
        for number, grids in self._grids.items():
            original = self._originals[number]
            scales, usual = Scales(original.plane), periods.counts_for(original.shape)
            self._check_unmarked(original.title, scales)
            allowed = shaping.allowance(original.plane, usual)
            spectra = np.fft.rfft2(grids * allowed.repeat(2, axis=0).repeat(2, axis=1))
            waves += self._tile_waves(spectra[0], scales)
            own = Fingerprint(self._key, usual)
            fingerprint += own.despread(_waves_in(spectra[1], own.down, own.across, usual))
        tile = {size: _INFORMED * self._carriers.despread(size, waves) for size in SIZES}
        return SoftBits(tile, fingerprint)

    def _tile_waves(self, spectrum: Waves, scales: Scales) -> Waves:
        """At the likeliest size and shift of the tile, which the original and the pilots tell."""
        carriers, options = self._carriers, []
        for rank, counts in enumerate(periods.in_order(scales)):
            period = periods.period_of(scales.shape, counts)
            waves = _waves_in(spectrum, DOWN * counts[0], ACROSS * counts[1], counts)
            waves *= embedding.amplitudes_for(period, carriers) / 2
            votes = np.zeros_like(waves)
            votes[carriers.pilots] = waves[carriers.pilots] * carriers.pilot_waves.conj()
            seen = tile_of(votes) / (np.sqrt(2) * np.linalg.norm(votes) + 1e-30)
            host = embedding.shift_scores(scales, period, carriers)
            prior = np.where(host > host.max() - 0.3 * host.std(), -_RUNNER_UP, -_ANY_SHIFT)
            prior.flat[host.argmax()] = 0
            posterior = np.square(seen.clip(0)) / 2 + prior - _OTHER_TILES * (rank > 0)
            shift = divmod(int(posterior.argmax()), TILE)
            options.append((float(posterior.max()), waves * phase_ramp(*shift).conj()))
        return max(options, key=lambda option: option[0])[1]

    def _check_unmarked(self, title: str, scales: Scales) -> None:
        """The fits would otherwise depend on that buyer's bits."""
        if found := Search(scales, self._carriers).as_marked():
            raise TexloomError(
                f'{title} is itself marked, with "{found.message}". Give the unmarked original'
            )


def read_blind(found: Texture, key: Key) -> SoftBits | None:
    """For a copy that has nothing to be lined up by, or is too far from its original."""
    carriers, is_large = Carriers(key), min(found.shape) >= periods.SMALLEST
    if is_large and (find := Search(Scales(found.plane), carriers).anywhere()):
        waves = find.folded.waves(find.lock, 0.45)
        return SoftBits({size: carriers.despread(size, waves) for size in SIZES}, np.zeros(BITS))
    return None


def _waves_in(
    spectrum: Waves, down: NDArray[np.int64], across: NDArray[np.int64], counts: Shape
) -> Waves:
    """With so many cycles across the image, in the phase of a pattern with `counts` tiles."""
    height, width = len(spectrum), 2 * (spectrum.shape[1] - 1)
    held = (np.abs(down) < height // 2) & (across < width // 2)
    turns = down * (1 / (counts[0] * TILE) - 1 / height)
    turns += across * (1 / (counts[1] * TILE) - 1 / width)
    return spectrum[down * held, across * held] * held * np.exp(1j * np.pi * turns)
