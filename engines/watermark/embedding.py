"""Informed embedding: a tile's waves for one texture, whose detail is the reader's worst noise."""

import numpy as np
from numpy.typing import NDArray

from ..maps import Pixels, Reals
from . import folding
from .carriers import COARSE, CYCLES, RINGS, TILE, Carriers, Waves, held_by, phase_ramp, tile_of

_COARSE_SHARE = 0.72  # of the energy
_PILOT = 0.8  # of the amplitude of its neighbours
_CANCELLED = 0.75  # of the host's interference; not all, since a crop brings it back


def waves_for(
    scales: folding.Scales,
    allowed: Pixels,
    period: folding.Period,
    carriers: Carriers,
    message: str,
) -> Waves:
    """`allowed` is at the tile's scale. The waves add up to a root mean square of 1."""
    size, symbols = carriers.symbols_of(message)
    host, before = scales.plain(period), folding.fold(scales.whitened(period))
    weights = folding.waves_of(folding.weights_for(before))
    own = folding.waves_of(before) * weights
    shift = phase_ramp(*divmod(int(_agreement(own, carriers).argmax()), TILE))
    amplitudes = amplitudes_for(period, carriers)

    def waves(coarse: Reals, fine: Reals) -> Waves:
        parts = np.where(COARSE, carriers.spread(size, coarse), carriers.spread(size, fine))
        parts[carriers.pilots] = carriers.pilot_waves
        parts *= amplitudes * shift
        return parts / np.sqrt(2 * np.square(np.abs(parts)).sum())

    # Try the plain mark, to measure the channel's gain in each ring.
    plain = waves(symbols, symbols)
    counts = (len(host) // TILE, host.shape[1] // TILE)
    after = folding.fold(folding.whitened(host + allowed * np.tile(tile_of(plain), counts)))
    received = (folding.waves_of(after - before) * plain.conj()).real
    gains = np.bincount(RINGS, received) / np.bincount(RINGS, np.abs(plain) ** 2).clip(1e-30)
    response = weights * gains[RINGS].clip(0) * np.abs(plain) / np.sqrt(2)

    def informed(band: NDArray[np.bool_]) -> Reals:
        agreement = symbols * carriers.despread(size, own * band * shift.conj())
        reach = carriers.totals(size, response * band).clip(1e-9)
        return symbols * _informed_gains(agreement / reach)

    # Each band on its own, since a copy may keep either.
    return waves(informed(COARSE), informed(~COARSE))


def amplitudes_for(period: folding.Period, carriers: Carriers) -> Reals:
    """Rising within each band, as the texture's own waves fall."""
    amplitudes = CYCLES ** np.where(COARSE, 1.25, 0.5)
    for band, share in ((COARSE, _COARSE_SHARE), (~COARSE, 1 - _COARSE_SHARE)):
        amplitudes[band] *= np.sqrt(share / np.square(amplitudes[band]).sum())
    amplitudes[carriers.pilots] *= _PILOT
    return amplitudes * held_by((min(period), min(period)))


def shift_scores(scales: folding.Scales, period: folding.Period, carriers: Carriers) -> Reals:
    """How well the texture happens to agree with the pilots, at each shift of the tile.

    The tile is laid at the best. Tracing counts on that for faint copies of what has been sold.
    """
    spectrum = folding.fold(scales.whitened(period))
    return _agreement(folding.waves_of(spectrum * folding.weights_for(spectrum)), carriers)


def _agreement(host: Waves, carriers: Carriers) -> Reals:
    agreement = np.zeros_like(host)
    agreement[carriers.pilots] = host[carriers.pilots] * carriers.pilot_waves.conj()
    return tile_of(agreement * np.where(COARSE, 1, 0.3))


def _informed_gains(agreement: Reals) -> Reals:
    """Improved spread spectrum (Malvar and Florêncio, 2003): most gain where the host disagrees.

    Bisection finds the level that gives a mean square of 1.
    """
    agreement = agreement.clip(-10, 10)
    against = -_CANCELLED * agreement / max(float(agreement.std()), 1)
    low, high = -5.0, 5.0
    for _ in range(20):
        level = (low + high) / 2
        gains = np.maximum(level + against, 0)
        low, high = (level, high) if np.square(gains).mean() < 1 else (low, level)
    return gains
