"""Perceptual masking: how strong the mark may be at each place, within a PSNR and an SSIM."""

import math

import numpy as np

from ..imaging.blur import blur
from ..imaging.filters import resize
from ..maps import Pixels, Shape
from .carriers import TILE
from .folding import at_tile_scale
from .periods import period_of

LEVEL = 1 / 255
_PSNR, _SSIM = 40.4, 0.987  # aimed at, with room for what the forecasts miss
_IN_THE_SMOOTH = 0.45 * LEVEL
_OF_CONTRAST = 0.75
_QUIET = 0.3 * LEVEL
_SSIM_FLOOR = 0.03**2  # that measure's own constant


def allowance(plane: Pixels, counts: Shape, coverage: Pixels | None = None) -> Pixels:
    """The mark's root mean square at each sample of its tiles, for a plane from 0 to 1.

    With a `coverage`, of any size, only what it covers is marked and measured.
    """
    shape, period = (counts[0] * TILE, counts[1] * TILE), period_of(plane.shape, counts)
    plane = plane if min(period) <= 3 * TILE else at_tile_scale(plane, period, 2 * TILE)
    smooth = blur(plane, 1.5)
    mean, square = (
        resize(part[..., None], shape, "BOX")[..., 0]
        for part in (smooth, np.square(plane - smooth))
    )
    # The least nearby, and a geometric mean: beside an edge, the mark would show as a halo.
    calmest = blur(square, 0.6)
    for axis in (0, 1):
        calmest = np.minimum(np.roll(calmest, 1, axis), np.roll(calmest, -1, axis))
    contrast = np.exp(0.5 * blur(np.log(calmest.clip(0) + np.float32(_QUIET**2)), 1.5)) - _QUIET
    contrast = contrast.clip(0)
    hidden = _OF_CONTRAST * contrast * (contrast + 0.5 * LEVEL) / (contrast + 2 * LEVEL)
    # Flat black and white stay as they are: they often mean "no light" or "no metal".
    headroom = np.abs(np.minimum(mean, np.abs(1 - mean)))
    allowed = np.minimum(_IN_THE_SMOOTH + hidden, 0.25 * headroom + 0.3 * contrast)

    shown = np.ones(shape, np.float32)
    if coverage is not None:
        shown = resize(coverage[..., None], shape, "BILINEAR")[..., 0]
    few = (slice(None, None, 1 + min(shape) // 200),) * 2
    counted = shown[few] > 0.5 * shown[few].max()
    cap, gain = _limits(allowed[few][counted], blur(square, 1)[few][counted])
    return (np.minimum(allowed, cap) * gain * shown).astype(np.float32)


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
