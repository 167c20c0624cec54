"""Deskewing: following the joints from band to band, to set a tilted or bowed wall upright."""

import numpy as np

from ...maps import Pixels
from .profiles import lines_of, merged, shifted, smooth

BANDS = 24
_MAX_TILT = 0.14  # 8 degrees
_COHERENT = 0.15  # share of the lines' energy that must line up, where chance gives 1 / BANDS
_WORTH = 1.05  # how much sharper the joints must get, since straightening resamples the photo
_MIN_CORRELATION = 0.55  # below this, a band has lost the joints, and keeps the course of the last


def drift(profiles: Pixels, rows: Pixels, breadth: int) -> Pixels | None:
    """(bands, length): how far each band's joints lie from their mean place.

    None if there are no joints to follow, or if they are as good as straight.
    """
    lines = lines_of(merged(profiles, BANDS))
    _, count, length = lines.shape
    heights = ((np.arange(count, dtype=np.float32) + 0.5) / count - 0.5) * breadth
    # A weave cancels in a band, and what is left of it would seem to lean.
    if np.square(lines).mean() < 0.06 * np.square(lines_of(rows)).mean():
        return None
    tilt = _tilt(lines, heights)
    if tilt is None:
        return None
    shifts = np.repeat((tilt * heights)[:, None], length, axis=1).astype(np.float32)
    upright = shifted(lines, shifts)
    middle = count // 2
    for order in (range(middle, count), range(middle - 1, -1, -1)):
        template = upright[:, max(middle - 2, 0) : middle + 2].mean(axis=1)
        bend: Pixels = np.zeros(length, np.float32)
        for band in order:
            bend = bend + _slip(template, lines[:, band], shifts[band] + bend)
            shifts[band] += bend
            template = 0.8 * template + 0.2 * shifted(lines[:, [band]], shifts[band])[:, 0]
    shifts -= shifts.mean(axis=0)
    inner = slice(int(np.abs(shifts).max()) + 1, length - int(np.abs(shifts).max()) - 1)
    before, after = (
        np.square(p[..., inner].mean(axis=1)).sum() for p in (lines, shifted(lines, shifts))
    )
    # Along a faint joint, a drift of a pixel may be no more than the noise.
    is_plain = after > 0.6 * np.square(lines[..., inner]).sum() / count
    return shifts if after > _WORTH * before and shifts.std() > (0.4 if is_plain else 1.2) else None


def _tilt(lines: Pixels, heights: Pixels) -> float | None:
    """The slope at which the bands add up best, or None if they have no line in common."""
    length = lines.shape[-1]
    frequencies = np.fft.rfftfreq(length)[1 : min(length // 4, 200)]
    spectra = np.fft.rfft(lines)[..., 1 : 1 + len(frequencies)].astype(np.complex64)
    total = float(np.square(np.abs(spectra)).sum()) * len(heights) + 1e-6

    def coherence(slope: float) -> float:
        turns = np.exp((2j * np.pi * slope * np.outer(heights, frequencies)).astype(np.complex64))
        return float(np.square(np.abs((spectra * turns).sum(axis=1))).sum()) / total

    # A regular grid lines up again at steeper slopes, so of equals the gentlest wins.
    step = _MAX_TILT / 28
    best = max(np.arange(-28, 29) * step, key=lambda s: coherence(s) * (1 - 2 * abs(s)))
    best = max(best + np.linspace(-step, step, 17), key=coherence)
    return float(best) if coherence(best) > _COHERENT else None


def _slip(template: Pixels, band: Pixels, shift: Pixels) -> Pixels:
    """The smooth further shift that best aligns band and template by normalised correlation."""
    length = len(shift)
    reach, window = max(3, length // 250), max(8, length // 8)
    tries = np.arange(-reach, reach + 1, dtype=np.float32)
    moved = shifted(np.repeat(band[:, None], len(tries), axis=1), shift + tries[:, None])
    scale = smooth(np.square(moved).sum(axis=0), window) * smooth(
        np.square(template).sum(axis=0), window
    )
    scores = smooth((moved * template[:, None]).sum(axis=0), window) / np.sqrt(scale.clip(1e-6))
    top, along = scores[1:-1].argmax(axis=0) + 1, np.arange(length)
    before, here, after = (scores[top + offset, along] for offset in (-1, 0, 1))
    between = (before - after) / np.minimum(2 * (before - 2 * here + after), -1e-6)
    certainty = ((here - _MIN_CORRELATION) * 5).clip(0, 1).astype(np.float32)
    slip = (tries[top] + between.clip(-1, 1)) * certainty
    return smooth(slip, window // 2) / np.maximum(smooth(certainty, window // 2), 0.3)
