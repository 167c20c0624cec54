"""Turning a top view until its lattice, or else its courses, run along the axes."""

from dataclasses import dataclass

import numpy as np

from ...maps import Pixels, Reals
from ..pattern.registration import find_lattice
from ..pattern.supercell import UPRIGHT, Supercell, find_supercell
from .lines import Lines
from .plane import Plane
from .view import Region

# The share of edges that makes courses: in a snapshot, and in what may be a prepared texture.
_COURSES, _PLAIN_COURSES = 0.1, 0.5
_DRIFT = 8.0  # degrees up to which the survey of joints follows courses by itself


@dataclass(frozen=True)
class Levelling:
    matrix: Reals | None = None  # a homography of the view; None leaves it as it is
    turn: float = 0.0  # degrees
    slants: bool = False  # it undoes some perspective too
    has_lattice: bool = False


def level(
    top: Pixels, usable: Region, lines: Lines, plane: Plane | None, may_slant: bool, may_turn: bool
) -> Levelling:
    families = lines.on(np.array((plane or Plane()).horizon))
    first, second = ((plane or Plane()).stretch @ family.direction for family in families)
    has_courses = families[0].share > _COURSES
    if may_turn and (lattice := find_lattice(top, usable, may_slant, plane is not None)):
        basis, leaning = lattice
        longest, shear = 0.75 * np.sqrt(usable.sum()), 4.0 if plane else 2.0
        if cell := find_supercell(basis.vectors, longest, first if has_courses else None, shear):
            if leaning is None and not plane and np.abs(cell.turns).max() < UPRIGHT:
                return Levelling(has_lattice=True)
            matrix = cell.levelling if leaning is None else cell.levelling @ leaning
            return Levelling(matrix, float(cell.turns[0]), leaning is not None, True)

    turn = (np.degrees(np.arctan2(first[1], first[0])) + 45) % 90 - 45
    is_turned = may_turn and families[0].share > _PLAIN_COURSES and abs(turn) > _DRIFT
    if not (has_courses if plane else is_turned):
        return Levelling()
    other = (np.degrees(np.arctan2(second[1], second[0])) + 45 - turn) % 90 - 45
    is_square = abs(first @ second) < 0.12 * np.hypot(*first) * np.hypot(*second)
    turns = [turn, turn + other * (is_square and families[1].share > _COURSES / 2)]
    across, down = np.radians(turns if abs(first[0]) > abs(first[1]) else turns[::-1])
    sides = np.array([[np.cos(across), np.sin(across)], [-np.sin(down), np.cos(down)]])
    return Levelling(Supercell(sides, ()).levelling, float(turn))
