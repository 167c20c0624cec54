"""The focal length, which sets the top view's proportions, where the photo does not name it.

Grains are round on the whole, lines meet at right angles, and patterns are symmetrical.
"""

import numpy as np

from ...imaging.blur import blur
from ...maps import Pixels, Reals
from .lines import Lines
from .plane import USUAL_FOCAL_LENGTH, Plane
from .spectra import Spectra
from .view import View

_LOGS = np.linspace(-0.5, 0.85, 136)  # of the focal length over the usual one: 20 to 77 mm
_SIDE, _PEAKS, _AXES = 640, 40, 180
_SPREAD, _STANDS_OUT = 0.3, 2.0  # of those logarithms; of a peak's, over the power around it
# What each cue is worth, as a log-likelihood.
_ROUND, _SQUARE, _MIRROR, _TURN = 1.5, 5.0, 8.0, 5.0


def likeliest_focal_length(
    horizon: tuple[float, float], grey: Pixels, scales: list[Spectra], lines: Lines
) -> float:
    planes = [Plane(horizon, USUAL_FOCAL_LENGTH * np.exp(one)) for one in _LOGS]
    stretches = np.array([plane.stretch for plane in planes])
    cost = 0.5 * (_LOGS / _SPREAD) ** 2
    cost += _ROUND * np.log(_anisotropy(planes, scales) + 0.02)
    cost -= _SQUARE * _squareness(stretches, lines, horizon)
    usual = Plane(horizon)
    peaks, weights = _spectral_peaks(grey, usual)
    if len(peaks) > 1:
        cost -= _symmetry(peaks @ usual.stretch @ np.linalg.inv(stretches), weights)
    return float(planes[int(np.argmin(cost))].focal_length)


def _anisotropy(planes: list[Plane], scales: list[Spectra]) -> Reals:
    measured = [
        np.mean([one.compare(plane).anisotropy for one in scales]) for plane in planes[::27]
    ]
    return np.polyval(np.polyfit(_LOGS[::27], measured, 4), _LOGS).clip(0)


def _squareness(stretches: Reals, lines: Lines, horizon: tuple[float, float]) -> Reals:
    """1 where two plain families of lines are at a right angle."""
    first, second = lines.on(np.array(horizon))
    a, b = (stretches @ family.direction for family in (first, second))
    cosine = (a * b).sum(axis=1) / np.hypot(*a.T) / np.hypot(*b.T)
    return min(second.share / 0.1, 1) / (1 + np.square(cosine / 0.04))


def _spectral_peaks(grey: Pixels, plane: Plane) -> tuple[Reals, Reals]:
    """Of the whole top view: x, y in cycles across it, and how far each stands out."""
    shape = (grey.shape[0], grey.shape[1])
    view = View.through(plane.top_view(shape), shape, _SIDE)
    detail = grey - blur(grey, 20, (False, False))
    rows, columns = (np.hanning(n).astype(np.float32) ** 0.5 for n in shape)
    seen = view.of((detail * rows[:, None] * columns)[..., None])[..., 0]
    seen *= np.outer(*(np.hanning(n) ** 0.5 for n in view.shape))
    power = blur(np.abs(np.fft.fft2(seen, (_SIDE, _SIDE))).astype(np.float32) ** 2, 0.9)
    level = np.log(power + np.float32(1e-6))
    height = level - blur(level, 6)
    y, x = np.nonzero(height[: _SIDE // 2] > _STANDS_OUT)
    beside = [[level[y + i, (x + j) % _SIDE] for j in (-1, 0, 1)] for i in (-1, 0, 1)]
    own, across = beside[1][1], (x + _SIDE // 2) % _SIDE - _SIDE // 2
    is_peak = (
        (own >= np.max(beside, axis=(0, 1))) & (np.hypot(y, across) > 8) & ((y > 0) | (across > 0))
    )
    nudges = [
        (after - before) / (2 * (2 * own - before - after) + 1e-9)
        for before, after in (beside[1][::2], (beside[0][1], beside[2][1]))
    ]
    places = np.stack([across + nudges[0], y + nudges[1]], axis=1)[is_peak]
    weights = height[y, x][is_peak] - _STANDS_OUT
    best = np.argsort(-weights, kind="stable")[:_PEAKS]
    return places[best], weights[best]


def _symmetry(peaks: Reals, weights: Reals) -> Reals:
    """For each set of peaks, how well a mirror, and a turn by 90° or 60°, maps it onto itself."""
    radius, angle = np.hypot(peaks[..., 0], peaks[..., 1]), np.arctan2(peaks[..., 1], peaks[..., 0])
    i, j = np.triu_indices(len(weights))
    slack = 0.5 + 0.004 * radius[:, i]
    alike = np.exp(-0.5 * ((radius[:, i] - radius[:, j]) / slack) ** 2)
    alike *= np.minimum(weights[i], weights[j]) * np.where(i == j, 1, 2) / (weights.sum() + 3)
    # A spectrum that is symmetrical about one axis is so about the perpendicular one too.
    axes = np.rint((angle[:, i] + angle[:, j]) / np.pi * _AXES).astype(int) % _AXES
    rows = np.arange(len(peaks))[:, None] * _AXES
    votes = np.bincount((rows + axes).ravel(), alike.ravel(), rows.size * _AXES).reshape(-1, _AXES)
    mirror = (votes + 0.6 * (np.roll(votes, 1, axis=1) + np.roll(votes, -1, axis=1))).max(axis=1)
    between = np.abs((angle[:, i] - angle[:, j] + np.pi / 2) % np.pi - np.pi / 2)
    square, hexagonal = (
        (alike * np.exp(-0.5 * ((between - turn) * radius[:, i] / slack) ** 2)).sum(axis=1)
        for turn in (np.pi / 2, np.pi / 3)
    )
    return _MIRROR * mirror + _TURN * np.maximum(square, hexagonal)
