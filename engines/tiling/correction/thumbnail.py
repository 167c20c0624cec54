"""The small copy of a photo on which its light and its clutter are studied."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...imaging.blur import blur
from ...imaging.colour import luma, to_linear
from ...imaging.filters import resize
from ...imaging.morphology import Region
from ...maps import Map, Pixels, Shape

BLACK = 0.002  # added before a logarithm: below it there is mostly noise


@dataclass(frozen=True)
class Thumbnail:
    logs: Pixels  # of linear RGB
    seen: Region  # the pixels that count

    @property
    def shape(self) -> Shape:
        return self.seen.shape[0], self.seen.shape[1]

    @property
    def side(self) -> float:
        """Of a square as large as what is seen. Sizes are given as shares of it."""
        return float(np.sqrt(self.seen.sum()))

    def opponents(self) -> Pixels:
        """Brightness, and two hues that it does not change: blue over red, green over both."""
        red, green, blue = np.moveaxis(self.logs, 2, 0)
        return np.stack([luma(self.logs), blue - red, green - (red + blue) / 2], -1)

    def reduced(self, most: int) -> "Thumbnail":
        return Thumbnail(*block_means(self.logs, self.seen, most))


def thumbnail(photo: Map, seen: Region | None, most: int) -> Thumbnail:
    """At most as many pixels as a square of `most`. What is transparent is not seen."""
    shape = fitting(photo.shape, most)
    small = photo.with_pixels(shrunk(photo.pixels, shape))
    counts = np.ones(shape, bool) if seen is None else shrunk(seen[..., None], shape)[..., 0] > 0.9
    if photo.has_alpha:
        counts &= small.pixels[..., -1] > 0.9
    linear = small.values.clip(0) if photo.is_float else to_linear(small.values)
    logs = np.log(linear + np.float32(BLACK))
    return Thumbnail(np.ascontiguousarray(np.broadcast_to(logs, (*shape, 3))), counts)


def fitting(shape: Shape, most: int) -> Shape:
    scale = min(1, most / np.sqrt(shape[0] * shape[1]))
    return max(1, round(shape[0] * scale)), max(1, round(shape[1] * scale))


def shrunk(pixels: Pixels | Region, shape: Shape) -> Pixels:
    """Means over all pixels, since a sample of them would show a fine pattern as moiré."""
    if pixels.shape[:2] == shape:
        return pixels.astype(np.float32)
    if len(pixels) >= 4 * shape[0]:  # whole rows are summed much sooner than Pillow filters them
        edges = np.linspace(0, len(pixels), shape[0] + 1).round().astype(int)
        pixels = np.stack([pixels[a:b].mean(axis=0, dtype=np.float32) for a, b in pairwise(edges)])
    return resize(np.asarray(pixels, np.float32), shape, "HAMMING")


def block_means(values: Pixels, seen: Region, most: int) -> tuple[Pixels, Region]:
    """Fewer pixels, each the mean of what is seen in it; and which are mostly seen."""
    weight = seen[..., None].astype(np.float32)
    sums = shrunk(
        np.concatenate([values * weight, weight], -1), fitting((len(seen), seen.shape[1]), most)
    )
    return sums[..., :-1] / sums[..., -1:].clip(1e-3), sums[..., -1] > 0.6


def enlarged(region: Region, shape: tuple[int, ...]) -> Region:
    return (
        resize(region[..., None].astype(np.float32), (shape[0], shape[1]), "BILINEAR")[..., 0] > 0.5
    )


def soft(plane: Pixels | Region, sigma: float) -> Pixels:
    return blur(np.asarray(plane, np.float32), sigma, (False, False))


def local_mean(values: Pixels, weight: Pixels | Region, sigma: float) -> Pixels:
    """Normalised convolution of (height, width, channels). Far from any weight, the plain mean."""
    weight = weight.astype(np.float32)
    total, faint = soft(weight, sigma), np.float32(1e-4)
    means = np.empty(values.shape, np.float32)
    for channel in range(values.shape[2]):
        weighted = values[..., channel] * weight
        overall = weighted.sum() / (weight.sum() + faint)
        means[..., channel] = (soft(weighted, sigma) + faint * overall) / (total + faint)
    return means
