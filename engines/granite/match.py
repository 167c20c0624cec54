"""Fitting a stone to a photo: guess from its colours, then bake, compare and correct."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import FlatColour, TexloomError
from ..imaging.colour import from_lab, to_encoded, to_lab
from ..imaging.filters import box_blur, resize
from ..maps import Map, Pixels
from ..progress import Progress
from .baking import bake
from .settings import MAX_GRAIN, MIN_GRAIN, MINERALS, GraniteSettings

_SIDE = 256  # the most pixels across that are compared
_ROUNDS = 9
_SAMPLES = 400_000
_GRAINS = (1.25, 1.0, 0.5, 0.85)  # of each mineral, against the stone's


@dataclass(frozen=True)
class Statistics:
    """What is matched."""

    mean: Pixels  # L*a*b*
    spread: float  # of lightness
    grain: float  # the correlation length in pixels, where the autocorrelation falls to 1/e
    patchiness: float  # the share of the spread that is left at four times that


def statistics_of(lab: Pixels, grain: float = 0) -> Statistics:
    light = lab[..., 0] - lab[..., 0].mean()
    variance = float(light.var()) + 1e-9
    lengths = []
    for plane in (light, light.T):
        before, lag = 1.0, 0
        while lag < len(plane) // 2:
            lag += 1
            correlation = float((plane[lag:] * plane[:-lag]).mean()) / variance
            if correlation < 1 / np.e:
                lengths.append(lag - (1 / np.e - correlation) / (before - correlation))
                break
            before = correlation
        else:
            lengths.append(lag)
    own = float(np.mean(lengths))
    broad = box_blur(light, min(round(3 * (grain or own)) + 1, min(light.shape) // 4))
    return Statistics(lab.mean(axis=(0, 1)), variance**0.5, own, float(broad.std()) / variance**0.5)


def matched(photo: Map, settings: GraniteSettings, progress: Progress) -> GraniteSettings:
    """New minerals and structure. Size, seed and finish stay as they are."""
    lab, pixel_share = _sample(photo)
    target = statistics_of(lab)
    if target.spread < 0.3:
        raise FlatColour(photo.title)
    # The trial slab is as wide as what the photo shows, at the photo's own resolution.
    size = max(settings.photo_size or settings.size, 0.01)
    width = max(16, round(1 / pixel_share))
    height = min(width * settings.height / settings.width, 2 * width)
    window = min(1, _SIDE / width)
    shape = (max(16, round(height * window)), max(16, round(width * window)))

    colours, values = _first_guess(lab)
    grain, clustering = 2.2 * target.grain * 1000 * size * pixel_share, 0.3
    # Where the photo barely resolves its grain, what it shows are clusters of smaller crystals.
    fineness = float(np.clip(target.grain / 4, 0.42, 1))
    clustering = least_clustering = max(clustering, 1.7 * (1 - fineness))
    cluster = (1 + 1.5 * fineness**2) * grain
    best = (np.inf, settings)
    for done in range(_ROUNDS):
        progress(done / _ROUNDS, "Matching the photo")
        stone = _stone(settings, values, colours, fineness * grain, cluster, clustering)
        trial = bake(replace(stone, size=size), shape=shape, window=window, most_samples=_SAMPLES)
        got = statistics_of(to_lab(trial["basecolor"].pixels), target.grain)
        contrast, coarseness = target.spread / got.spread, target.grain / got.grain
        loss = np.linalg.norm(got.mean - target.mean) / 3
        loss = max(loss, abs(np.log(contrast)) / 0.15, abs(np.log(coarseness)) / 0.25)
        best = min(best, (float(loss), stone), key=lambda entry: entry[0])

        colours = target.mean + (colours - got.mean) * np.clip(contrast, 0.5, 2)
        colours = to_lab(from_lab(colours).clip(0.03, 0.97))
        for name in [name for name in values if name.endswith(("_spread", "cracks"))]:
            values[name] = min(values[name] * float(np.clip(contrast, 0.8, 1.5)), 1)
        if done < _ROUNDS - 3:
            change = float(np.clip(coarseness, 0.5, 2))
            grain, cluster = grain * change ** (0.9 * fineness**1.5), cluster * change**0.9
            clustering += 1.2 * (target.patchiness - got.patchiness)
            clustering = float(np.clip(clustering, least_clustering - 0.2, 0.9))
    return best[1]


def _sample(photo: Map) -> tuple[Pixels, float]:
    """The middle of the photo in L*a*b*, and the share of its width that a pixel spans."""
    photo = photo.finite()
    height, width = photo.shape
    if min(height, width) < 32:
        raise TexloomError(
            f"{photo.title} is too small at {width}×{height}. Pick one of at least 32×32"
        )
    # A large photo is halved only as long as its grain stays several pixels wide.
    scale = 1
    while True:
        rows, columns = (min(side, _SIDE * scale) for side in photo.shape)
        middle = photo.values[(height - rows) // 2 :, (width - columns) // 2 :][:rows, :columns]
        small = resize(middle, (max(rows // scale, 8), max(columns // scale, 8)), "BOX")
        encoded = to_encoded(small) if photo.is_float else small
        lab = to_lab(np.broadcast_to(encoded.clip(0, 1), (*small.shape[:2], 3)))
        if (
            max(height, width) <= _SIDE * scale
            or min(rows, columns) < 64 * scale
            or statistics_of(lab).grain < 3
        ):
            return lab, scale / width
        scale *= 2


def _first_guess(lab: Pixels) -> tuple[Pixels, dict[str, float]]:
    """By k-means: light is feldspar, middle is quartz, and dark is mica with the dark minerals."""
    points = lab.reshape(-1, 3)[:: 1 + lab.size // 30_000]
    order = np.argsort(-points[:, 0], kind="stable")
    centres = np.array([points[part].mean(axis=0) for part in np.array_split(order, 3)])
    for _ in range(12):
        nearest = np.square(points[:, None] - centres).sum(axis=2).argmin(axis=1)
        groups = [points[nearest == n] if np.any(nearest == n) else centres[[n]] for n in range(3)]
        centres = np.array([group.mean(axis=0) for group in groups])
    values = {"cracks": min(0.5, float(points[:, 0].std()) / 30)}
    for mineral, group, part in zip(
        MINERALS, (*groups, groups[2]), (1, 1, 0.35, 0.65), strict=True
    ):
        values[f"{mineral}_share"] = part * len(group) / len(points)
        values[f"{mineral}_spread"] = float(np.clip(group[:, 0].std() / 12, 0.1, 0.6))
    # A warm stone whose pale crystals differ in warmth is stained.
    is_warm = bool(centres[0, 2] > 8)
    values["stain"] = float(np.clip((groups[0][:, 2].std() - 2) / 14, 0, 0.5)) * is_warm
    return centres[[0, 1, 2, 2]], values


def _stone(
    settings: GraniteSettings,
    values: dict[str, float],
    colours: Pixels,
    grain: float,
    cluster: float,
    clustering: float,
) -> GraniteSettings:
    def length(value: float) -> float:
        return float(np.clip(value, MIN_GRAIN, MAX_GRAIN))

    changes: dict[str, Any] = {"clustering": clustering, "cluster_size": length(cluster), **values}
    for mineral, colour, times in zip(MINERALS, from_lab(colours).clip(0, 1), _GRAINS, strict=True):
        changes |= {f"{mineral}_color": tuple(colour), f"{mineral}_grain": length(times * grain)}
    plain = {"scale": 1.0, "ragged": 0.45, "flow": 0.0, "veins": 0.0, "shards": 0.0}
    return replace(settings, **{**changes, **plain, "stain_color": (0.85, 0.62, 0.35)})
