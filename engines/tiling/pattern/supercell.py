"""A rectangle of whole repeats in any lattice: its supercell. A tile is a number of those."""

from dataclasses import dataclass

import numpy as np

from ...maps import Reals
from ..matching.lattice import Phases

_STEPS = np.array([(m, n) for m in range(-6, 7) for n in range(-6, 7) if np.gcd(m, n) == 1])
_MOST_CELLS = 12
UPRIGHT = 0.4  # degrees by which a side may be off its axis and need no turning
SKEWED = 1.5  # degrees by which the other may then be, as in a bond that was laid by eye


@dataclass(frozen=True)
class Supercell:
    sides: Reals  # two rows of x, y: the one that is to run across, and the one that is to run down
    phases: Phases

    @property
    def turns(self) -> Reals:
        """The degrees by which each side is off its axis."""
        return _turns(*self.sides)

    @property
    def size(self) -> tuple[float, float]:
        """Height and width."""
        return float(np.hypot(*self.sides[1])), float(np.hypot(*self.sides[0]))

    @property
    def levelling(self) -> Reals:
        """The affine map that lays its sides along the axes, and keeps their lengths."""
        matrix = np.eye(3)
        matrix[:2, :2] = np.diag(self.size[::-1]) @ np.linalg.inv(self.sides.T)
        return matrix


def find_supercell(
    basis: Reals,
    longest: float,
    courses: Reals | None = None,
    shear: float = 2.0,
    most_turn: float = 90.0,
) -> Supercell | None:
    """The one that is smallest and needs least turning, and of those the one along the `courses`.

    `shear` is the usual error of a right angle in the picture, in degrees.
    """
    vectors = _STEPS @ basis
    lengths = np.hypot(*vectors.T)
    fits = lengths < longest
    wide = np.flatnonzero(fits & (vectors[:, 0] > 0.68 * lengths))
    tall = np.flatnonzero(fits & (vectors[:, 1] > 0.6 * lengths))
    first, second = (one.ravel() for one in np.meshgrid(wide, tall))
    cells = np.abs(_STEPS[first, 0] * _STEPS[second, 1] - _STEPS[first, 1] * _STEPS[second, 0])
    turns = _turns(vectors[first].T, vectors[second].T)
    skew, turn = np.abs(turns[0] - turns[1]), np.abs(turns).max(axis=0)
    cost = np.log2(cells.clip(1)) + (skew / shear) ** 2 + turn / 10 + 2 * (turn > 2 * UPRIGHT)
    cost += 3 * np.maximum(lengths[first], lengths[second]) / longest
    if courses is not None:
        along = np.abs(vectors @ courses) / lengths / np.hypot(*courses) > np.cos(np.radians(3))
        cost -= 2.5 * (along[first] | along[second])
    cost[(cells == 0) | (cells > _MOST_CELLS) | (skew > 3 * shear) | (turn > most_turn)] = np.inf
    if not np.isfinite(cost).any():
        return None
    best = int(np.argmin(cost))
    steps, count = _STEPS[[first[best], second[best]]], int(cells[best])
    shares = np.array(list(np.ndindex(count, count))) @ np.linalg.inv(steps)
    phases = np.unique(np.rint(shares * count) % count, axis=0) / count
    return Supercell(steps @ basis, tuple((float(y), float(x)) for x, y in phases))


def _turns(across: Reals, down: Reals) -> Reals:
    return np.degrees([np.arctan2(across[1], across[0]), np.arctan2(-down[0], down[1])])
