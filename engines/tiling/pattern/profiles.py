"""Projection profiles: the photo averaged over bands, where a joint stands out and noise does not.

Everything here looks along the last axis. The other direction is handled by transposing.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...maps import Flags, Pixels

Curve = NDArray[np.float64]


def bands(guide: Flags | Pixels, count: int) -> Pixels:
    """(channels, count, length): the mean of each of `count` bands of rows."""
    edges = np.linspace(0, guide.shape[1], min(count, guide.shape[1]) + 1).astype(int)
    spans = pairwise(edges)
    return np.stack([guide[:, a:b].mean(axis=1, dtype=np.float32) for a, b in spans], axis=1)


def merged(profiles: Pixels, count: int) -> Pixels:
    """Fewer, wider bands."""
    groups = np.array_split(profiles, min(count, profiles.shape[1]), axis=1)
    return np.stack([group.mean(axis=1) for group in groups], axis=1)


def smooth(values: Pixels, radius: int) -> Pixels:
    """A tent filter along the last axis, `radius` to each side."""
    size = min(radius, values.shape[-1] - 1) + 1
    if size < 2:
        return values
    padding = [(0, 0)] * (values.ndim - 1) + [(size + 1, size - 1)]
    sums = np.pad(values, padding, "symmetric").astype(np.float64)
    for _ in range(2):
        sums = sums.cumsum(axis=-1)
        sums = sums[..., size:] - sums[..., :-size]
    return (sums / size**2).astype(np.float32)


def band_pass(profiles: Pixels, fine: int, coarse: int) -> Pixels:
    return smooth(profiles, fine) - smooth(profiles, coarse)


def lines_of(profiles: Pixels) -> Pixels:
    """What is as thin as a joint or an edge."""
    unit = max(1, round(profiles.shape[-1] / 900))
    return band_pass(profiles, unit, 8 * unit)


def levelled(lines: Pixels) -> Pixels:
    """Local contrast normalisation, so that a clean joint counts for more than a rust stain."""
    energy = np.square(lines).sum(axis=0)
    local = smooth(energy, max(8, lines.shape[-1] // 30)).clip(0)
    return lines / np.sqrt(energy / 2 + local + 0.02 * energy.mean() + 0.3)


def autocorrelation(profiles: Pixels) -> Curve:
    """By FFT, and normalised at each lag by the parts that overlap: from -1 to 1."""
    length = profiles.shape[-1]
    flat = profiles.reshape(-1, length)
    size = 1 << (2 * length - 1).bit_length()
    products = np.fft.irfft(np.square(np.abs(np.fft.rfft(flat, size))).sum(axis=0))[:length]
    energy = np.square(flat, dtype=np.float64).sum(axis=0)
    head, tail = energy.cumsum()[::-1], energy[::-1].cumsum()[::-1]
    return products / (np.sqrt(head * tail) + 1e-6)


def correlation(first: Pixels, second: Pixels) -> float:
    scale = np.sqrt(np.square(first).sum(dtype=float) * np.square(second).sum(dtype=float))
    return float((first * second).sum(dtype=float) / (scale + 1e-6))


def subpixel_peak(curve: Curve, near: float, reach: float) -> tuple[float, float]:
    """The place, by a parabola's fit, and the height of the highest point within `reach`."""
    low, high = max(round(near - reach), 1), min(round(near + reach), len(curve) - 2)
    if high < low:
        return near, 0.0
    top = low + int(np.argmax(curve[low : high + 1]))
    before, here, after = curve[top - 1 : top + 2]
    bend = before - 2 * here + after
    offset = np.clip((before - after) / (2 * bend), -0.5, 0.5) if bend < 0 else 0
    return top + float(offset), float(here)


def shifted(profiles: Pixels, shifts: Pixels) -> Pixels:
    """Each band read at x + shift. `shifts` is (bands, length), or broadcasts to it."""
    _, count, length = profiles.shape
    places = np.broadcast_to(np.arange(length, dtype=np.float32) + shifts, (count, length))
    inside = (places >= 0) & (places <= length - 1)
    left = places.astype(np.intp).clip(0, length - 2)
    share, band = (places - left).astype(np.float32), np.arange(count)[:, None]
    return (profiles[:, band, left] * (1 - share) + profiles[:, band, left + 1] * share) * inside
