"""Flat-field correction: removing a gradient and vignetting, but not the material's own patches.

Light is taken to be white and smooth. So brightness is explained by a smooth surface and by each
place's hue together, and only the surface's share is taken out.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import parallel_rows
from ...imaging.colour import luma, to_encoded, to_linear
from ...maps import Flags, Map, Pixels

Table = NDArray[np.float64]

_CELLS = 48  # a side
_NOTICEABLE, _GLARING = 0.25, 0.7  # range of the light's logarithm
_LIKELY, _CLEAR = 3.0, 8.0  # the light's variance over that of the material's own broad patches
# Each term's usual size, for ridge regression: on a patchy material the unusual ones are held back.
_PRIOR = np.array([0.3, 0.3, 0.5, 0.03, 0.015, 0.015, 100])


@dataclass(frozen=True)
class Light:
    weights: Table  # of `_basis`, for the logarithm of the light
    level: float  # that logarithm where the photo's mean brightness is kept
    span: float  # its range over the photo
    signal_to_noise: float

    @property
    def is_uneven(self) -> bool:
        bar = _CLEAR / 2 if self.span > _GLARING else _CLEAR
        return self.span > _NOTICEABLE and self.signal_to_noise > bar

    @property
    def is_likely_uneven(self) -> bool:
        """Enough if a second measure agrees."""
        return self.span > _NOTICEABLE and self.signal_to_noise > _LIKELY

    @property
    def falloff(self) -> float:
        """The share of the light that is lost from the brightest part to the darkest."""
        return float(1 - np.exp(-self.span))

    def field(self, shape: tuple[int, int], rows: slice = slice(None)) -> Pixels:
        """Its logarithm over some rows of a picture of `shape`."""
        down, across = ((np.arange(n, dtype=np.float32) + 0.5) / n * 2 - 1 for n in shape)
        terms = zip(self.weights, _basis(down[rows, None], across[None], shape), strict=True)
        surface = sum((float(weight) * term for weight, term in terms), np.float32(-self.level))
        return np.asarray(np.clip(surface, -2, 2))


def measure_light(photo: Map, unwanted: Flags | None) -> Light:
    colours, coverage = _cells(photo, unwanted)
    count = len(colours)
    across = (np.arange(count, dtype=float) + 0.5) / count * 2 - 1
    terms = np.stack(np.broadcast_arrays(*_basis(across[:, None], across[None], photo.shape)), -1)
    brightness = np.log(luma(colours) + 1e-4).astype(float)
    hues = _hue_terms(colours, coverage)

    # Hue is tied to brightness by the small patches alone, so tinted light cannot pass for it.
    detail = [plane - _block_means(plane, coverage) for plane in (brightness, *hues)]
    if hues:
        slopes = _robust_fit(np.stack(detail[1:], -1), detail[0], coverage)
        own = np.stack(hues, -1) @ slopes
    else:
        own = np.zeros_like(brightness)
    design = np.concatenate([terms, np.ones((count, count, 1))], axis=-1)
    fit = _robust_fit(design, brightness - own, coverage)
    patchiness = _block_means(brightness - own - design @ fit, coverage)[coverage > 0.5].var()
    fit = _robust_fit(design, brightness - own, coverage, patchiness / 12 / _PRIOR**2)
    surface = terms @ fit[:-1]

    seen = coverage > 0.5
    low, high = np.percentile(surface[seen], (2, 98))
    plain = np.exp(brightness[seen])
    level = np.log(plain.mean() / (plain * np.exp(-surface[seen])).mean())
    signal_to_noise = surface[seen].var() / (patchiness + 1e-9)
    return Light(fit[:-1], float(level), float(high - low), signal_to_noise)


def even_out(photo: Map, light: Light, strength: float) -> Map:
    evened = photo.with_pixels(photo.pixels.copy())

    def relight(rows: slice) -> None:
        gain = np.exp(-strength * light.field(photo.shape, rows))[..., None]
        values = evened.values[rows]
        values[:] = (
            values * gain if photo.is_float else to_encoded(to_linear(values) * gain).clip(0, 1)
        )

    parallel_rows(relight, *photo.shape)
    return evened


def _basis(y: Pixels, x: Pixels, shape: tuple[int, int]) -> list[Pixels]:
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


def _hue_terms(colours: Pixels, coverage: Table) -> list[Table]:
    if colours.shape[2] < 3:
        return []
    red, green, blue = np.moveaxis(np.log(colours + 1e-3).astype(float), 2, 0)
    warm, leafy = (
        h - np.average(h, weights=coverage) for h in (red - blue, green - (red + blue) / 2)
    )
    return [warm, leafy, warm * warm, warm * leafy, leafy * leafy]


def _block_means(plane: Table, coverage: Table) -> Table:
    """Each cell as the mean of its sixth of the photo."""
    part = np.arange(len(plane)) * 6 // len(plane)
    block = part[:, None] * 6 + part
    sums, totals = (np.bincount(block.ravel(), w.ravel()) for w in (plane * coverage, coverage))
    return (sums / np.maximum(totals, 1e-9))[block]


def _robust_fit(
    design: Table, wanted: Table, coverage: Table, ridge: Table | float = 1e-5
) -> Table:
    """Iteratively reweighted least squares (IRLS), with Cauchy weights against stains and glare."""
    rows, values, weight = design.reshape(wanted.size, -1), wanted.ravel(), coverage.ravel()
    for _ in range(5):
        penalty = (ridge + 1e-9) * weight.sum() * np.eye(rows.shape[1])
        gram = np.einsum("p,pa,pb->ab", weight, rows, rows) + penalty
        fit = np.linalg.solve(gram, np.einsum("p,pa,p->a", weight, rows, values))
        residual = np.abs(values - rows @ fit)
        scale = 4 * np.median(residual[coverage.ravel() > 0.5]) + 1e-6
        weight = coverage.ravel() / (1 + np.square(residual / scale))
    return np.asarray(fit, float)
