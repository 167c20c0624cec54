"""Removing uneven light: a ramp and a vignette, but not the material's own patches of colour.

Light is taken to be white and smooth. So brightness is explained by a smooth surface and by each
place's hue together, and only the surface's share is taken out.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import parallel_rows
from ...imaging.colour import luma, to_encoded, to_linear
from ...maps import Flags, Map, Pixels

Table = NDArray[np.float64]

_CELLS = 48  # a side
_NOTICEABLE, _GLARING = 0.25, 0.7  # range of the light's logarithm
_LIKELY, _CLEAR = 2.0, 8.0  # the light's variance over that of the material's own broad patches
# How large each term of the light usually is. On a patchy material, the unusual ones are held back.
_USUAL = np.array([0.3, 0.3, 0.5, 0.03, 0.015, 0.015, 100])


@dataclass(frozen=True)
class Light:
    weights: Table  # of `_terms`, for the logarithm of the light
    level: float  # that logarithm where the photo's mean brightness is kept
    span: float  # its range over the photo
    clearness: float

    @property
    def is_uneven(self) -> bool:
        bar = _CLEAR / 2 if self.span > _GLARING else _CLEAR
        return self.span > _NOTICEABLE and self.clearness > bar

    @property
    def may_be_uneven(self) -> bool:
        return self.span > _NOTICEABLE and self.clearness > _LIKELY

    @property
    def falloff(self) -> float:
        """The share of the light that is lost from the brightest part to the darkest."""
        return float(1 - np.exp(-self.span))


def measure_light(photo: Map, unwanted: Flags | None) -> Light:
    colours, trust = _cells(photo, unwanted)
    count = len(colours)
    across = (np.arange(count) + 0.5) / count * 2 - 1
    terms = np.stack(np.broadcast_arrays(*_terms(across[:, None], across[None], photo.shape)), -1)
    brightness = np.log(luma(colours) + 1e-4).astype(float)
    hues = _hue_terms(colours, trust)

    # Hue is tied to brightness by the small patches alone, so tinted light cannot pass for it.
    detail = [plane - _blocks(plane, trust) for plane in (brightness, *hues)]
    if hues:
        ties = _robust_fit(np.stack(detail[1:], -1), detail[0], trust)
        own = np.stack(hues, -1) @ ties
    else:
        own = np.zeros_like(brightness)
    design = np.concatenate([terms, np.ones((count, count, 1))], axis=-1)
    fit = _robust_fit(design, brightness - own, trust)
    patchiness = _blocks(brightness - own - design @ fit, trust)[trust > 0.5].var()
    fit = _robust_fit(design, brightness - own, trust, patchiness / 12 / _USUAL**2)
    surface = terms @ fit[:-1]

    seen = trust > 0.5
    low, high = np.percentile(surface[seen], (2, 98))
    plain = np.exp(brightness[seen])
    level = np.log(plain.mean() / (plain * np.exp(-surface[seen])).mean())
    return Light(
        fit[:-1], float(level), float(high - low), surface[seen].var() / (patchiness + 1e-9)
    )


def even_out(photo: Map, light: Light, strength: float) -> Map:
    height, width = photo.shape
    evened = photo.with_pixels(photo.pixels.copy())
    across = ((np.arange(width, dtype=np.float32) + 0.5) / width * 2 - 1)[None]

    def relight(rows: slice) -> None:
        down = ((np.arange(rows.start, rows.stop, dtype=np.float32) + 0.5) / height * 2 - 1)[
            :, None
        ]
        terms = zip(light.weights, _terms(down, across, photo.shape), strict=True)
        surface = sum((float(weight) * term for weight, term in terms), np.float32(-light.level))
        gain = np.exp(-strength * np.clip(surface, -2, 2))[..., None]
        values = evened.values[rows]
        values[:] = (
            values * gain if photo.is_float else to_encoded(to_linear(values) * gain).clip(0, 1)
        )

    parallel_rows(relight, height, width)
    return evened


def _terms(y: NDArray[Any], x: NDArray[Any], shape: tuple[int, int]) -> list[NDArray[Any]]:
    """A ramp, a vignette with its steeper fall toward the corners, and an oval one's skew."""
    tall = shape[0] ** 2 / (shape[0] ** 2 + shape[1] ** 2)
    bowl = tall * y * y + (1 - tall) * x * x
    return [x, y, bowl, bowl * bowl, x * x - y * y, x * y]


def _cells(photo: Map, unwanted: Flags | None) -> tuple[Pixels, Table]:
    """The mean linear colour of each cell, and the share of it that counts."""
    count = min(_CELLS, min(photo.shape) // 4)
    each = min(8, min(photo.shape) // count)
    picks = np.ix_(
        *(((np.arange(count * each) + 0.5) * n / (count * each)).astype(int) for n in photo.shape)
    )
    values = photo.values[picks].clip(0) if photo.is_float else to_linear(photo.values[picks])
    weight = np.ones(values.shape[:2], np.float32) if unwanted is None else 1 - unwanted[picks]
    if photo.has_alpha:
        weight = weight * (photo.pixels[..., -1][picks] > 0.5)
    if weight.mean() < 0.02:
        weight = np.ones_like(weight)
    sums = (values * weight[..., None]).reshape(count, each, count, each, -1).sum(axis=(1, 3))
    totals = weight.reshape(count, each, count, each).sum(axis=(1, 3), dtype=float)
    return (sums / np.maximum(totals, 1)[..., None]).astype(np.float32), totals / totals.max()


def _hue_terms(colours: Pixels, trust: Table) -> list[Table]:
    if colours.shape[2] < 3:
        return []
    red, green, blue = np.moveaxis(np.log(colours + 1e-3).astype(float), 2, 0)
    warm, leafy = (h - np.average(h, weights=trust) for h in (red - blue, green - (red + blue) / 2))
    return [warm, leafy, warm * warm, warm * leafy, leafy * leafy]


def _blocks(plane: Table, trust: Table) -> Table:
    """Each cell as the mean of its sixth of the photo."""
    part = np.arange(len(plane)) * 6 // len(plane)
    block = part[:, None] * 6 + part
    sums, totals = (np.bincount(block.ravel(), w.ravel()) for w in (plane * trust, trust))
    return (sums / np.maximum(totals, 1e-9))[block]


def _robust_fit(design: Table, wanted: Table, trust: Table, ridge: Table | float = 1e-5) -> Table:
    """Least squares that a stain or a highlight cannot pull (Cauchy weights)."""
    rows, values, weight = design.reshape(wanted.size, -1), wanted.ravel(), trust.ravel()
    for _ in range(5):
        gram = np.einsum("p,pa,pb->ab", weight, rows, rows) + (
            ridge + 1e-9
        ) * weight.sum() * np.eye(rows.shape[1])
        fit = np.linalg.solve(gram, np.einsum("p,pa,p->a", weight, rows, values))
        miss = np.abs(values - rows @ fit)
        weight = trust.ravel() / (
            1 + np.square(miss / (4 * np.median(miss[trust.ravel() > 0.5]) + 1e-6))
        )
    return np.asarray(fit, float)
