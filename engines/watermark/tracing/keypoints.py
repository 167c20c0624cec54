"""Matching two pictures at any scale and angle, by multi-scale oriented patches and RANSAC.

After Brown, Szeliski and Winder (2005).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...imaging.blur import blur
from ...imaging.filters import resize
from ...imaging.morphology import dilate
from ...imaging.warp import sample
from ...maps import Pixels, Reals

Complexes = NDArray[np.complex128]

_EDGES = (False, False)
_BORDER = 11
_OFFSETS = ((np.arange(8) - 3.5) + 1j * (np.arange(8)[:, None] - 3.5)).ravel() * 2.2
_MATCHES, _LEAST_INLIERS = 300, 6


@dataclass(frozen=True)
class Keypoints:
    places: Complexes  # x + iy, in pixels from the top left corner
    frames: Complexes  # a sample's length and direction, as a complex number
    patches: Pixels  # (points, 64), each with a mean of 0 and a norm of 1

    def mirrored(self) -> "Keypoints":
        """Those of the picture with y negated."""
        patches = self.patches.reshape(-1, 8, 8)[:, ::-1].reshape(-1, 64)
        return Keypoints(self.places.conj(), self.frames.conj(), patches)


def keypoints_of(plane: Pixels, most_side: int) -> Keypoints:
    parts = [(np.zeros(0, complex), np.zeros(0, complex), np.zeros((0, 64), np.float32))]
    step = max(1, (plane.size**0.5) / most_side)
    while min(plane.shape) / step > 3 * _BORDER:
        shape = round(len(plane) / step), round(plane.shape[1] / step)
        places, directions, patches = _in_level(resize(plane[..., None], shape)[..., 0])
        places = places.real * plane.shape[1] / shape[1] + 1j * places.imag * len(plane) / shape[0]
        parts.append((places, directions * step, patches))
        step *= 2 ** (1 / 3)
    return Keypoints(*map(np.concatenate, zip(*parts, strict=True)))


def affine_between(found: Keypoints, original: Keypoints) -> Reals | None:
    """The 3×3 matrix from the first's pixels to the second's, if enough points agree on one."""
    if min(len(found.places), len(original.places)) < _LEAST_INLIERS:
        return None
    options = [(*_inliers(found, original), 1), (*_inliers(found.mirrored(), original), -1)]
    theirs, ours, sign = max(options, key=lambda option: len(option[0]))
    if len(ours) < _LEAST_INLIERS:
        return None
    points = np.stack([theirs.real, sign * theirs.imag, np.ones(len(theirs))], axis=1)
    solution = np.linalg.lstsq(points, np.stack([ours.real, ours.imag], axis=1), rcond=None)[0]
    return np.vstack([solution.T, (0, 0, 1)])


def _in_level(level: Pixels) -> tuple[Complexes, Complexes, Pixels]:
    """Blobs, as extrema of a difference of Gaussians, each turned to its wider gradient."""
    fine, wide = blur(level, 1.4, _EDGES), blur(level, 3.5, _EDGES)
    strength = np.abs(fine - blur(level, 2.3, _EDGES))
    tops = (strength == dilate(strength, 3)) & (strength > 1e-3)
    rows, columns = (one + _BORDER for one in np.nonzero(tops[(slice(_BORDER, -_BORDER),) * 2]))
    best = np.argsort(-strength[rows, columns])[: 40 + level.size // 400]
    rows, columns = rows[best], columns[best]
    gradients = wide[rows, columns + 2] - wide[rows, columns - 2]
    gradients = gradients + 1j * (wide[rows + 2, columns] - wide[rows - 2, columns])
    directions, places = np.exp(1j * np.angle(gradients)), columns + 1j * rows
    points = (places[:, None] + directions[:, None] * _OFFSETS).ravel()
    patches = sample(fine[..., None], points.imag, points.real).reshape(-1, 64)
    patches -= patches.mean(axis=1, keepdims=True)
    patches /= np.linalg.norm(patches, axis=1, keepdims=True) + 1e-12
    return places + (0.5 + 0.5j), directions, patches


def _inliers(found: Keypoints, original: Keypoints) -> tuple[Complexes, Complexes]:
    """The places of the most matches that one similarity explains. Each match proposes one."""
    partners, likeness = np.zeros(len(found.places), int), np.zeros(len(found.places))
    for first in range(0, len(partners), 1024):
        products = found.patches[first : first + 1024] @ original.patches.T
        partners[first : first + 1024] = products.argmax(axis=1)
        # Against the usual good match: an edge is like many others.
        rivals = np.partition(products, -_LEAST_INLIERS, axis=1)[:, -_LEAST_INLIERS]
        likeness[first : first + 1024] = (1 - products.max(axis=1)) / (1.001 - rivals)
    best = np.argsort(likeness)[:_MATCHES]
    theirs, ours = found.places[best], original.places[partners[best]]
    sizes = np.abs(original.frames[partners[best]])
    factors = original.frames[partners[best]] / found.frames[best]
    spans = factors[:, None] * (theirs - theirs[:, None])
    agree = np.abs(ours[:, None] + spans - ours) < 0.25 * np.abs(spans) + 2 * sizes
    agree &= np.abs(factors / factors[:, None] - 1) < 0.35
    kept = agree[agree.sum(axis=1).argmax()]
    points = np.stack([theirs.real, theirs.imag, np.ones(len(theirs))], axis=1)
    for is_last in (False,) * 5 + (True,):
        solution = np.linalg.lstsq(points[kept], ours[kept], rcond=None)[0]
        errors = np.abs(points @ solution - ours)
        usual = float(np.median(errors[kept])) if kept.any() else 0
        kept = errors < np.maximum(2 * sizes, 0 if is_last else 1.5 * usual)
    return theirs[kept], ours[kept]
