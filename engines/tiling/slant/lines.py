"""Vanishing points, by a Hough transform of short straight edges (edgelets)."""

import math
from dataclasses import dataclass

import numpy as np

from ...imaging.blur import blur
from ...imaging.filters import resize
from ...maps import Pixels, Reals

_OPEN = (False, False)
_EDGELETS, _STRIDE, _COHERENT = 1600, 3, 0.6
_ANGLES, _STEP, _REACH = 360, 0.03, 110  # in half a turn; of convergence; steps each way
_THETA = np.arange(_ANGLES) * np.pi / _ANGLES
_DIRECTIONS = np.stack([np.cos(_THETA), np.sin(_THETA)], axis=1)
_APART = 30  # cells of angle between two families


@dataclass(frozen=True)
class Family:
    """Lines that are parallel on the plane."""

    direction: Reals  # of the one through the photo's centre
    convergence: float  # 1 over the distance to their vanishing point, along `direction`
    share: float  # of all edgelets, beyond what chance gives


class Lines:
    def __init__(self, grey: Pixels) -> None:
        # A faint joint on a speckled floor shows only at the coarser scale.
        half = resize(grey[..., None], (len(grey) // 2, grey.shape[1] // 2), "HAMMING")[..., 0]
        found = zip(_edgelets(grey), _edgelets(half), strict=True)
        places, normals, weights = (np.concatenate(both) for both in found)
        # A few edgelets line up by chance, so they count as a share of more than there are.
        weights /= max(weights.sum(), _EDGELETS / 3)
        convergence = np.arange(-_REACH, _REACH + 1, dtype=np.float32)[:, None] * np.float32(_STEP)
        offsets = places[:, 0] * np.cos(normals) + places[:, 1] * np.sin(normals)
        cosine = convergence * offsets
        angles = (normals + np.arccos(cosine.clip(-1, 1))) * np.float32(_ANGLES / np.pi)
        # A whole turn, since a direction and its opposite converge with opposite signs.
        cells = (angles + 0.5 + 2 * _ANGLES).astype(np.intp) % (2 * _ANGLES)
        cells += np.arange(len(cells))[:, None] * 2 * _ANGLES
        counted = (weights * (np.abs(cosine) < 0.95)).ravel()
        votes = np.bincount(cells.ravel(), counted, len(cells) * 2 * _ANGLES).reshape(
            len(cells), -1
        )
        votes += np.roll(votes[::-1], _ANGLES, axis=1)
        spread = (2 * np.pi * np.fft.rfftfreq(2 * _ANGLES)) ** 2 / 2
        peaks = np.exp(-spread * 2.5**2) - np.exp(-spread * 12**2)
        self._votes = np.fft.irfft(np.fft.rfft(votes) * peaks)[:, :_ANGLES] * 8

    def on(self, horizon: Reals) -> list[Family]:
        """The two strongest families whose vanishing points lie on that horizon."""
        rows = (_REACH - _DIRECTIONS @ horizon / _STEP).clip(0, 2 * _REACH - 1e-6)
        low, columns = rows.astype(np.intp), np.arange(_ANGLES)
        below, above = self._votes[low, columns], self._votes[low + 1, columns]
        return _strongest(below + (rows - low) * (above - below), (rows - _REACH) * _STEP)

    def fix(self, horizon: Reals) -> bool:
        """Whether two plain families cross. One line near a horizon can pass for two that don't."""
        first, second = self.on(horizon)
        return bool(second.share > 0.1 and abs(first.direction @ second.direction) < 0.9)

    def anywhere(self) -> list[Family]:
        """The two strongest families."""
        return _strongest(self._votes.max(axis=0), (self._votes.argmax(axis=0) - _REACH) * _STEP)


def _strongest(votes: Reals, convergence: Reals) -> list[Family]:
    left, found = votes.copy(), []
    for _ in range(2):
        at = int(np.argmax(left))
        before, own, after = votes.take((at - 1, at, at + 1), mode="wrap")
        nudge = np.clip((after - before) / (2 * (2 * own - before - after) + 1e-12), -0.5, 0.5)
        angle = (at + nudge) * np.pi / _ANGLES
        direction = np.array([np.cos(angle), np.sin(angle)])
        found.append(Family(direction, float(convergence[at]), max(float(own), 0)))
        left.put(range(at - _APART, at + _APART + 1), -1, mode="wrap")
    return found


def _edgelets(grey: Pixels) -> tuple[Pixels, Pixels, Pixels]:
    """Where the structure tensor has one direction: places, the normals' angles, and weights."""
    soft = blur(grey, 1.0, _OPEN)
    across, down = soft[1:-1, 2:] - soft[1:-1, :-2], soft[2:, 1:-1] - soft[:-2, 1:-1]
    energy, cosine, sine = (
        blur(plane, 3.5, _OPEN)[4:-4:_STRIDE, 4:-4:_STRIDE]
        for plane in (across**2 + down**2, across**2 - down**2, 2 * across * down)
    )
    strength = np.hypot(cosine, sine)
    coherence = strength / (energy + 2e-5)
    y, x = np.nonzero(coherence > _COHERENT)
    normals = np.arctan2(sine[y, x], cosine[y, x]) / 2
    # Each direction has its own quota, or one bold family would crowd out the other.
    order = np.argsort(-(coherence[y, x] ** 4) * np.sqrt(strength[y, x]), kind="stable")
    sectors = np.rint(normals[order] * (4 / np.pi)).astype(int) % 4
    best = np.concatenate([order[sectors == one][: _EDGELETS // 4] for one in range(4)])
    y, x, normals = y[best], x[best], normals[best]
    places = np.stack([x, y], axis=1) * _STRIDE + 5.5 - np.divide(grey.shape[::-1], 2)
    weights = ((coherence[y, x] - _COHERENT) / 0.3).clip(0, 1)
    return (places / math.hypot(*grey.shape)).astype(np.float32), normals, weights
