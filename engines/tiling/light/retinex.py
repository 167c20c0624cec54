"""Parting brightness into sharp steps and smooth shading, by thresholding its gradient."""

import numpy as np

from ...imaging.colour import luma
from ...imaging.morphology import erode
from ...maps import Pixels
from ..correction.thumbnail import Thumbnail, local_mean


def without_shading(small: Thumbnail) -> Thumbnail:
    """With its steps and its grain, but none of its slow changes."""
    tone = local_mean(luma(small.logs)[..., None], small.seen, 1.2)[..., 0]
    down, across = (
        np.diff(tone, axis=0, append=tone[-1:]),
        np.diff(tone, axis=1, append=tone[:, -1:]),
    )
    slope = np.hypot(down, across)
    is_step = 1 - 1 / (1 + (slope / (2.5 * np.median(slope[small.seen]) + 1e-3)) ** 4)
    is_step *= erode(small.seen, 1)
    shading = tone - _integrated(down * is_step, across * is_step)
    shading = local_mean(shading[..., None], small.seen, small.side / 24)
    return Thumbnail(small.logs - shading + shading[small.seen].mean(), small.seen)


def _integrated(down: Pixels, across: Pixels) -> Pixels:
    """The plane whose forward differences come nearest: Poisson's equation, with mirrored edges."""
    divergence = np.diff(down, axis=0, prepend=0) + np.diff(across, axis=1, prepend=0)
    height, width = divergence.shape
    mirrored = np.pad(divergence, ((0, height), (0, width)), "symmetric")
    y, x = np.fft.fftfreq(2 * height)[:, None], np.fft.rfftfreq(2 * width)
    laplacian = 2 * np.cos(2 * np.pi * y) + 2 * np.cos(2 * np.pi * x) - 4
    laplacian[0, 0] = np.inf
    plane = np.fft.irfft2(np.fft.rfft2(mirrored) / laplacian, mirrored.shape)
    return plane[:height, :width].astype(np.float32)
