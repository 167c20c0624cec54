"""What the network sees: a Laplacian pyramid of log brightness and colour, and its moments."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from ..imaging.colour import luma
from ..maps import Pixels

Wraps = tuple[bool, bool]

LEVELS = 5
STRIDE = 2 ** (LEVELS - 1)  # a picture's sides are multiples of this
BANDS = 5  # brightness, two of colour, and the brightness's slopes down and across
BLACK = 0.01  # added to linear light, so that the logarithm does not blow up a shadow's noise
_NOISE = 0.004  # contrast that is no more than rounding
_PAIRS = np.triu_indices(BANDS + 1)
_TRIPLES = tuple(np.array(list(combinations_with_replacement(range(4), 3))).T)


@dataclass(frozen=True)
class Bands:
    levels: list[Pixels]  # (h, w, BANDS), fine to coarse, over `contrast`
    tones: Pixels  # (h / 2, w / 2, 3): each place's brightness and colour beside the mean
    moments: Pixels  # of the whole picture
    contrast: float


def log_colour(linear: Pixels) -> Pixels:
    """Brightness, red against green, and yellow against blue. Shading changes only the first."""
    red, green, blue = np.moveaxis(np.log(linear + np.float32(BLACK)), 2, 0)
    brightness = np.log(luma(linear) + np.float32(BLACK))
    return np.dstack([brightness, 2 * (red - green), red + green - 2 * blue])


def bands_of(linear: Pixels, wraps: Wraps) -> Bands:
    """Of linear RGB."""
    pyramid = [log_colour(linear)]
    for _ in range(LEVELS - 1):
        pyramid.append(halve(pyramid[-1], wraps))
    mean = pyramid[-1].mean(axis=(0, 1))
    below = [*(double(level, wraps) for level in pyramid[1:]), smooth(pyramid[-1], wraps)]
    levels = [_oriented(fine - coarse, wraps) for fine, coarse in zip(pyramid, below, strict=True)]
    power = np.array([[np.square(one[..., c]).mean() for one in levels[:3]] for c in range(3)])
    contrast = float(np.sqrt(power[0].mean() + 0.5 * power[1:].mean() + _NOISE**2))
    levels = [level / np.float32(contrast) for level in levels]
    overall = [mean[0] / 2 + 1, mean[1] / 2, mean[2] / 2, np.log(contrast) / 2 + 1.5]
    around = (double(level[..., 0], wraps) for level in levels[1:])
    moments = np.concatenate([overall, *map(_moments, levels[:3], around)], dtype=np.float32)
    return Bands(levels, (pyramid[1] - mean) / np.float32(2 * contrast), moments, contrast)


def padded(pixels: Pixels, wraps: Wraps, width: int = 1) -> Pixels:
    """With a border: the far side where it wraps, and else its own edge."""
    for axis, wrap in enumerate(wraps):
        reach = np.arange(-width, pixels.shape[axis] + width)
        pixels = pixels.take(reach, axis, mode="wrap" if wrap else "clip")
    return pixels


def smooth(pixels: Pixels, wraps: Wraps) -> Pixels:
    """By the binomial filter 1, 2, 1."""
    pixels = padded(pixels, wraps)
    for _ in range(2):
        pixels = (pixels[:-2] + 2 * pixels[1:-1] + pixels[2:]).swapaxes(0, 1)
    return pixels / 16


def halve(pixels: Pixels, wraps: Wraps) -> Pixels:
    """By the binomial filter 1, 3, 3, 1."""
    pixels = padded(pixels, wraps)
    for _ in range(2):
        pixels = (pixels[:-2:2] + 3 * (pixels[1:-1:2] + pixels[2::2]) + pixels[3::2]).swapaxes(0, 1)
    return pixels / 64


def double(pixels: Pixels, wraps: Wraps) -> Pixels:
    """Bilinearly."""
    pixels = padded(pixels, wraps) / 16
    for _ in range(2):
        wide, near = (
            np.empty((2 * len(pixels) - 4, *pixels.shape[1:]), np.float32),
            3 * pixels[1:-1],
        )
        wide[::2], wide[1::2] = near + pixels[:-2], near + pixels[2:]
        pixels = wide.swapaxes(0, 1)
    return pixels


def slopes(plane: Pixels, wraps: Wraps) -> Pixels:
    """Central differences, down and across."""
    wide = padded(plane, wraps)
    return np.dstack([wide[2:, 1:-1] - wide[:-2, 1:-1], wide[1:-1, 2:] - wide[1:-1, :-2]]) / 2


def squash(values: Pixels) -> Pixels:
    """So that one glint does not outweigh the rest."""
    return values / np.sqrt(1 + np.square(values) / 9)


def _oriented(band: Pixels, wraps: Wraps) -> Pixels:
    """Under a sun, height is the integral of brightness: within an octave, minus its slope."""
    return np.dstack([band, 1.5 * slopes(band[..., 0], wraps)])


def _moments(level: Pixels, around: Pixels) -> Pixels:
    """The second tell the light's axis, and the third its side and whether thin lines are dark."""
    values = np.ascontiguousarray(np.dstack([level, around]).reshape(-1, BANDS + 1).T)
    size = np.sqrt(np.square(values[0]).mean() + 1e-3)
    values = squash(values / size)
    lit, count = values[[0, 3, 4, 5]], values.shape[1]
    pairs = (values @ values.T)[_PAIRS] / count
    triples = ((lit[:, None] * lit) @ lit.T)[_TRIPLES] / count
    sparsity = 4 * np.abs(values[0]).mean() - 2.6
    return np.arcsinh(np.concatenate([[np.log(size), sparsity], 2 * pairs, 8 * triples]))
