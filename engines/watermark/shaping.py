"""How strong the mark may be at each place, and what it costs in fidelity."""

import math

import numpy as np

from ..blur import blur
from ..maps import Pixels

LEVEL = 1 / 255
_PSNR, _SSIM = 40.4, 0.987  # aimed at, with room for what the forecasts miss
_IN_THE_SMOOTH = 0.4 * LEVEL
_OF_CONTRAST = 0.35
_SSIM_FLOOR = 0.03**2  # that measure's own constant


def allowance(plane: Pixels, strength: float) -> Pixels:
    """The mark's root mean square at each pixel of a plane that runs from 0 to 1."""
    mean = blur(plane, 1.5)
    square = np.square(plane - mean)
    # A geometric mean is low beside an edge, where the mark would show as a halo.
    contrast = np.exp(0.5 * blur(np.log(blur(square, 0.9).clip(0) + (0.3 * LEVEL) ** 2), 3))
    allowed = np.float32(_IN_THE_SMOOTH) + np.float32(_OF_CONTRAST) * contrast
    # Flat black and white stay as they are: they often mean "no light" or "no metal".
    headroom = np.abs(np.minimum(mean, np.abs(1 - mean)))
    np.minimum(allowed, 0.25 * headroom + 0.2 * (contrast - 0.3 * LEVEL).clip(0), out=allowed)

    sample = slice(None, None, 1 + len(plane) // 256)
    variance = blur(square, 1.5)[sample, sample]
    few = allowed[sample, sample]
    cap, gain = _limits(few, variance)
    return np.minimum(allowed, np.float32(cap)) * np.float32(gain * strength)


def _limits(allowed: Pixels, variance: Pixels) -> tuple[float, float]:
    """A ceiling that keeps the PSNR, and a gain that keeps the SSIM."""
    rounding = LEVEL**2 / 12
    budget = 10 ** (-_PSNR / 10) - rounding
    low, high = 0.0, 2.5 * math.sqrt(budget)
    for _ in range(12):
        middle = (low + high) / 2
        fits = np.square(np.minimum(allowed, middle)).mean() <= budget
        low, high = (middle, high) if fits else (low, middle)
    share = 1 / (2 * variance + _SSIM_FLOOR)
    loss = float((np.square(np.minimum(allowed, low)) * share).mean())
    room = 1 - _SSIM - rounding * float(share.mean())
    return low, min(1.0, math.sqrt(room / max(loss, 1e-12)))
