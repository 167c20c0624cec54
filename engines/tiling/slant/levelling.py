"""Turning a top view until its lattice, or else its courses, run along the axes."""

from dataclasses import dataclass, replace

import numpy as np

from ...maps import Pixels, Reals
from ..pattern.basis import features
from ..pattern.registration import find_lattice
from ..pattern.supercell import SKEWED, UPRIGHT, Supercell, find_supercell
from .lines import Lines
from .plane import Plane
from .view import Region

# The share of edges that makes courses: in a snapshot, and in what may be a prepared texture.
_COURSES, _PLAIN_COURSES = 0.1, 0.5
_DRIFT = 8.0  # degrees up to which the survey of joints follows courses by itself
_EXACT = 0.7  # the likeness of a lattice that was made in one piece
_FINE = 8  # pixels of the view; patches find their own places in so fine a weave


@dataclass(frozen=True)
class Levelling:
    matrix: Reals | None = None  # a homography of the view; None leaves it as it is
    turn: float = 0.0  # degrees
    slants: bool = False  # it undoes some perspective too
    has_lattice: bool = False
    has_courses: bool = False  # it was levelled by its lines, and not by a lattice

    @property
    def is_exact(self) -> bool:
        return self.has_lattice and not self.has_courses


def level(
    top: Pixels, usable: Region, lines: Lines, plane: Plane | None, may_slant: bool, may_turn: bool
) -> Levelling:
    families = lines.on(np.array((plane or Plane()).horizon))
    first, second = ((plane or Plane()).stretch @ family.direction for family in families)
    has_courses = families[0].share > _COURSES
    is_square = abs(first @ second) < 0.12 * np.hypot(*first) * np.hypot(*second)
    has_grid = is_square and families[1].share > _COURSES / 2
    courses = _upright(first, second if has_grid else None)
    by_lines = Levelling(courses.levelling, float(courses.turns[0]), has_courses=True)

    planes = features(top, usable) if may_turn else None
    if planes is not None and (lattice := find_lattice(planes, usable, may_slant, bool(plane))):
        basis, leaning = lattice
        is_straight = leaning is None and not plane
        longest, shear = 0.75 * np.sqrt(usable.sum()), 2.0 if is_straight else 5.0
        if is_straight and np.hypot(*basis.vectors[0]) < _FINE:
            return Levelling()
        if cell := find_supercell(basis.vectors, longest, first if has_courses else None, shear):
            if is_straight and np.all(np.sort(np.abs(cell.turns)) < (UPRIGHT, SKEWED)):
                return Levelling(has_lattice=True)
            # Studs shift from slab to slab, so the slabs' joints are the better measure.
            if plane and has_grid and basis.likeness < _EXACT:
                return replace(by_lines, has_lattice=True)
            matrix = cell.levelling if leaning is None else cell.levelling @ leaning
            return Levelling(matrix, float(cell.turns[0]), leaning is not None, True)

    is_turned = may_turn and families[0].share > _PLAIN_COURSES and abs(by_lines.turn) > _DRIFT
    return by_lines if (has_courses if plane else is_turned) else Levelling()


def level_part(grey: Pixels) -> Levelling:
    """For courses that curve or change: those of the part of the top view that is used."""
    first, _ = Lines(grey).on(np.zeros(2))
    if first.share < 1.2 * _COURSES:
        return Levelling()
    courses = _upright(first.direction, None)
    return Levelling(courses.levelling, float(courses.turns[0]), has_courses=True)


def _upright(first: Reals, second: Reals | None) -> Supercell:
    """The unit square that has its sides along two directions, or along and across one."""
    pair = (first, np.array([-first[1], first[0]]) if second is None else second)
    across, down = sorted((one / np.hypot(*one) for one in pair), key=lambda one: abs(one[1]))
    return Supercell(np.array([across * np.sign(across[0]), down * np.sign(down[1])]), ())
