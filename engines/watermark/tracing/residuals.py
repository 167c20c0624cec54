"""What is left of a found picture once the original is taken away, as a matched filter wants it."""

from typing import NamedTuple

import numpy as np

from ...imaging.blur import blur
from ...maps import Pixels, Reals
from ..shaping import LEVEL
from .regression import Blocks, regress
from .views import View, sample_uvs

_EDGES = (False, False)
_BLOCK = 20  # pixels
_RINGS = 24
_LEAST_NOISE = np.float32((0.35 * LEVEL) ** 2)


class Residual(NamedTuple):
    """For each part of the mark."""

    tile: Pixels
    fingerprint: Pixels


def of_copy(found: Pixels, seen: Pixels, valid: Pixels, tiles: View | None = None) -> Residual:
    """For an unlit copy. `seen` is the original in its place: brightness and colour differences.

    `tiles` is the view with a tile for the unit of its UVs.
    """
    plane = seen[..., 0]
    detail, theirs = (detail_of(one, valid) for one in (plane, found))
    usual = float((detail * theirs).sum() / (np.square(detail).sum() + 1e-20))
    # Where it has been repainted, it no longer follows the original.
    prior = np.float32(4 * LEVEL**2)
    gain = (_near(detail * theirs, 5) + prior * usual) / (_near(np.square(detail), 5) + prior)
    gain = usual * (gain / (usual or 1)).clip(0, 2.5)
    graded = _graded(found, seen, valid)
    features = np.dstack([graded, plane, seen[..., 1:3]])
    residual = _matched(found, features, plane, gain, valid)
    repeat = None if tiles is None else _repeat(detail_of(found - graded, valid, 16), tiles)
    if repeat is None:
        return Residual(residual, residual)
    return Residual(residual, _matched(found, np.dstack([features, repeat]), plane, gain, valid))


def of_render(found: Pixels, seen: Pixels, normals: Pixels, valid: Pixels) -> Residual:
    """For a lit surface, whose brightness is the texture's times a function of the normal."""
    plane = seen[..., 0]
    gain = (_near(found * valid, 3) / (_near(plane * valid, 3) + np.float32(1e-3))).clip(0, 3)
    features = np.dstack([plane, _near(plane, 1), seen[..., 1:3], plane[..., None] * normals])
    residual = _matched(found, features, plane, gain, valid)
    return Residual(residual, residual)


def _repeat(left: Pixels, tiles: View) -> Pixels | None:
    """What repeats with the tile, if that is much of it. To the fingerprint it is noise.

    It is the tile itself, or what a thief has subtracted along with it.
    """
    across, down = tiles.uvs[0, -1] - tiles.uvs[0, 0], tiles.uvs[-1, 0] - tiles.uvs[0, 0]
    count = abs(float(across[0] * down[1] - across[1] * down[0]))
    if count < 3.5:
        return None
    side = max(int((left.size / count) ** 0.5), 1)
    hits, repeat = np.full((side, side), 1e-3, np.float32), np.zeros_like(left)
    tiles.scatter(np.ones_like(left), 0, hits)
    for _ in range(3):  # each pass takes up what the last one's bilinear filters lost
        sums = np.zeros_like(hits)
        tiles.scatter(left - repeat, 0, sums)
        means = sample_uvs((sums / hits)[..., None], tiles.uvs.reshape(-1, 2))
        repeat += tiles.pixels(means.reshape(tiles.textures.shape))
    return repeat if np.square(repeat).sum() > (1 / count + 0.2) * np.square(left).sum() else None


def _graded(found: Pixels, seen: Pixels, valid: Pixels) -> Pixels:
    """The original under the one filter and tone curve that bring it nearest to the copy."""
    plane, (height, width) = seen[..., 0], found.shape
    padded = np.pad(plane, 2, "edge")
    features = [padded[y : y + height, x : x + width] for y in range(5) for x in range(5)]
    features += [_near(plane, 2), _near(plane, 4), plane**2, plane**3, seen[..., 1], seen[..., 2]]
    few = (slice(None, None, 1 + int((valid.sum() / 40_000) ** 0.5)),) * 2
    table = np.stack([one[few].ravel() for one in features], axis=1)[None]
    target, counted = (one[few].reshape(1, -1, 1) for one in (found, valid))
    weights = counted
    for _ in range(4):
        left, coefficients = regress(target, table, weights, 1e-6)
        spread = np.median(np.square(left[counted > 0])) + _LEAST_NOISE if counted.any() else 1
        weights = counted / (1 + np.square(left) / (4 * spread))
    terms = (one * factor for one, factor in zip(features, coefficients.ravel(), strict=True))
    return sum(terms, np.zeros_like(found))


def _matched(found: Pixels, features: Pixels, plane: Pixels, gain: Pixels, valid: Pixels) -> Pixels:
    """Each pixel's log-likelihood ratio for a unit of change in the original's brightness."""
    weights, left = valid / np.float32(4 * LEVEL) ** 2, found
    for _ in range(2):
        left = np.zeros_like(found)
        for offset in (0, _BLOCK // 2):  # two layouts hide the blocks' edges
            blocks = Blocks(weights, _BLOCK, offset)
            own, _ = regress(blocks.of(found), blocks.of(features), blocks.weights, 1)
            left += blocks.picture(own) * valid / 2
        noise = _near(np.square(left), 2) / (_near(valid, 2) + np.float32(1e-3))
        usual = np.median(noise[valid > 0]) if valid.any() else 0
        weights = valid / (noise.clip(0) + np.float32(0.2 * usual) + _LEAST_NOISE)

    scale = np.sqrt(weights)
    spectrum = np.fft.rfft2(left * scale)
    cycles = np.hypot(np.fft.fftfreq(len(left))[:, None], np.fft.rfftfreq(left.shape[1]))
    rings = np.minimum(np.sqrt(2 * cycles) * _RINGS, _RINGS).astype(int)

    def by_ring(values: Reals) -> Reals:
        counts = np.bincount(rings.ravel(), None, _RINGS + 1).clip(1)
        return np.bincount(rings.ravel(), values.ravel(), _RINGS + 1) / counts

    # The blocks have taken the longest waves, noise and mark alike.
    power = np.maximum.accumulate(by_ring(np.abs(spectrum) ** 2)[::-1])[::-1]
    power = power / max(float(valid.sum()), 1) + 0.03
    theirs = np.fft.rfft2(detail_of(found, valid) * scale)
    ours = np.fft.rfft2(detail_of(plane, valid) * scale * gain)
    # How much of each wave has come through, judged by the texture's own.
    transfer = by_ring((theirs * ours.conj()).real) / (by_ring(np.abs(ours) ** 2) + 1e-30)
    transfer /= max(float(transfer[_RINGS // 4 : _RINGS // 2].mean()), 1e-6)
    transfer[: _RINGS // 2] = 1
    filtered = np.fft.irfft2(spectrum * (transfer.clip(0.05, 1) / power)[rings], left.shape)
    return (filtered * scale * gain).astype(np.float32)


def _near(values: Pixels, sigma: float) -> Pixels:
    return blur(values, sigma, _EDGES)


def detail_of(plane: Pixels, valid: Pixels, sigma: float = 4) -> Pixels:
    return (plane - _near(plane * valid, sigma) / (_near(valid, sigma) + np.float32(1e-4))) * valid
