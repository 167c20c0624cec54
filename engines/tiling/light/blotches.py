"""Broad blotches of tone, hue and contrast: soft shadows, colour casts, damp and wear.

A high-pass filter that spares single stones, and is not misled by a second material, such as grass
in the joints.
"""

from dataclasses import dataclass

import numpy as np

from ...imaging.colour import luma
from ...imaging.morphology import erode
from ...maps import Pixels
from ..correction.appearance import detrended
from ..correction.thumbnail import Thumbnail, block_means, local_mean
from .relighting import Relighting

_SIDE = 72  # of the thumbnail that is filtered
_GAMMA = 2.2  # tones are averaged as the eye does it from afar, so deep gaps count for little


@dataclass(frozen=True)
class Unevenness:
    """Of brightness, of blue over red, and of green, over about a third of the photo."""

    span: Pixels  # the range of each one's logarithm
    signal_to_noise: Pixels  # its deviation over that of patches a quarter as large
    steepness: float  # of the blue, where it changes fastest; 1 for a ramp across the photo

    @property
    def has_soft_shadow(self) -> bool:
        tone, blue, green = self.span
        return bool(
            tone > 0.6
            and self.signal_to_noise[0] > 2.9
            and blue < 0.7 * tone
            and green < 0.2 * tone
        )

    @property
    def has_cast(self) -> bool:
        """Lamps and skies differ from amber to blue, hardly in green, and never at a sharp edge."""
        _, blue, green = self.span
        return bool(
            self.steepness < 3
            and blue > 0.35
            and self.signal_to_noise[1] > 2.9
            and green < 0.25 * blue
        )


def unevenness(photo: Thumbnail) -> Unevenness:
    small = photo.reduced(48)
    planes = [local_mean(small.opponents(), small.seen, small.side / n) for n in (48, 16, 12)]
    fine, middling, broad = (plane[small.seen] for plane in planes)
    slope = np.percentile(np.hypot(*np.gradient(planes[2][..., 1]))[small.seen], 95)
    span = np.ptp(np.percentile(broad, (2, 98), axis=0), axis=0)
    noise = (fine - middling).std(axis=0) + 0.004
    return Unevenness(span, broad.std(axis=0) / noise, float(slope * small.side / (span[1] + 1e-6)))


def levelled(photo: Thumbnail, least: float = 0) -> Relighting:
    """The gain that gives each place the whole photo's colour, over at `least` so many sides."""
    small = photo.reduced(_SIDE)
    sigma = small.side * max(_reach(photo), least)
    tones = np.exp(small.logs / _GAMMA)
    ramp = small.logs - detrended(small.logs, small.seen, round(small.side / 4))
    field = np.exp((ramp - ramp[small.seen].mean(axis=0)) / _GAMMA)
    for _ in range(3):  # one blur leaves some of each blotch, most of all at the edges
        evened = tones / field
        weight = _main_material(Thumbnail(np.log(evened) * _GAMMA, small.seen))
        level = np.average(evened, (0, 1), np.broadcast_to(weight[..., None], evened.shape))
        field *= local_mean(evened, weight, sigma) / level
    return Relighting(-_GAMMA * np.log(field))


def with_even_contrast(photo: Thumbnail) -> Relighting:
    """Glare, haze and distance flatten a part of the photo, which would repeat as a dull band."""
    tone = luma(photo.logs)[..., None]
    detail = np.abs(tone - local_mean(tone, photo.seen, photo.side / 64))
    # Square roots, so that a joint or a crack counts for little.
    planes, seen = block_means(np.dstack([np.sqrt(detail + 0.01), tone]), photo.seen, _SIDE)
    broad = local_mean(planes, seen, np.sqrt(seen.sum()) * max(_reach(photo), 0.1))
    stretch = (broad[seen, 0].mean() / broad[..., :1]) ** 1.6
    stretch = stretch.clip(0.75, 1.35) - 1
    return Relighting(np.repeat(-stretch * broad[..., 1:], 3, axis=2), stretch)


def _reach(photo: Thumbnail) -> float:
    """The filter's width, in sides. Bold stones, or slabs with plain faces, need a wide one."""
    small = photo.reduced(128)
    tone = luma(small.logs)[..., None]
    fine, stones, broad = (
        local_mean(tone, small.seen, small.side / n)[..., 0] for n in (128, 32, 16)
    )
    boldness = (stones - broad)[small.seen].std()
    inner = erode(small.seen, 1)
    slopes = np.hypot(*np.gradient(fine))[inner if inner.any() else small.seen]
    faces, joints = np.percentile(slopes, (40, 92))
    by_stones = np.interp(boldness, (0.05, 0.22), (1 / 15, 1 / 4.5))
    return float(max(by_stones, np.interp(joints / (faces + 0.003), (3.5, 5.5), (1 / 15, 1 / 6))))


def _main_material(small: Thumbnail) -> Pixels:
    """Weights that fall off for a hue far from the commonest one."""
    hues = small.opponents()[..., 1:]
    samples = hues[small.seen][:: 1 + small.seen.sum() // 300]
    radii = np.percentile(np.linalg.norm(samples[::4, None] - samples, axis=2), 30, axis=1)
    distance = np.linalg.norm(hues - samples[::4][np.argmin(radii)], axis=2)
    return small.seen / (1 + (distance / np.float32(4 * radii.min() + 0.15)) ** 4)
