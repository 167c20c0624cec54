"""Sharpening a lattice, and finding what perspective is left, by laying the picture on itself.

Direct image alignment (Lucas and Kanade): Gauss-Newton steps on two basis vectors and a horizon.
"""

import numpy as np

from ...imaging.blur import blur
from ...imaging.warp import sample
from ...maps import Pixels, Reals
from .basis import Basis, Region, find_basis

_POINTS = 2500
_NEIGHBOURS = np.array([(1, 0), (0, 1), (1, 1), (1, -1)])
_ALIKE, _BETTER = 0.3, 0.03  # the likeness that makes a lattice, and the gain that proves a slant


def find_lattice(
    planes: Pixels, usable: Region, may_slant: bool = False, is_slanted: bool = False
) -> tuple[Basis, Reals | None] | None:
    """The basis of a picture's `features`, and the homography that it needs, if any."""
    if usable.sum() < 32**2 or (rough := find_basis(planes, usable)) is None:
        return None
    basis, leaning = registered(planes, usable, rough, False)[0], None
    if may_slant:
        better, homography = registered(planes, usable, rough, True)
        steepness = np.hypot(*homography[2, :2]) * max(usable.shape)
        is_better = better.likeness > basis.likeness + (0 if is_slanted else _BETTER)
        if is_better and (0 if is_slanted else 0.02) < steepness < 0.5:
            basis, leaning = better, homography
    has_strayed = np.abs(basis.vectors - rough.vectors).max() > 0.2 * np.hypot(*rough.vectors[0])
    return None if has_strayed or basis.likeness < _ALIKE else (basis, leaning)


def registered(
    planes: Pixels, usable: Region, basis: Basis, may_slant: bool
) -> tuple[Basis, Reals]:
    """The basis, and the homography of the picture under which it holds."""
    centre, size = np.divide(usable.shape[::-1], 2), max(usable.shape)
    cell = float(np.hypot(*basis.vectors[0]))
    soft = np.stack(
        [blur(p, max(cell / 40, 0.5), (False, False)) for p in planes.transpose(2, 0, 1)], -1
    )
    down, across = np.gradient(soft, axis=(0, 1))
    table = np.concatenate([soft, across, down, usable[..., None]], axis=-1, dtype=np.float32)
    y, x = np.nonzero(usable)
    chosen = (np.arange(_POINTS) * 0.618034 % 1 * len(y)).astype(int)
    points, own = np.stack([x, y], axis=1)[chosen] + 0.5 - centre, soft[y[chosen], x[chosen]]

    def moved(terms: Reals, steps: Reals) -> Reals:
        horizon = terms[4:] / size**2
        flat = points / (1 + points @ horizon)[:, None] + (steps @ terms[:4].reshape(2, 2))[:, None]
        return (flat / (1 - flat @ horizon)[..., None]).reshape(-1, 2) + centre - 0.5

    terms, likeness = np.append(basis.vectors, (0, 0)), 0.0
    free = np.eye(6)[: 6 if may_slant else 4]
    # Longer steps measure more finely, but find the right peak only once the short ones are right.
    for times in [1, 1, 1, 1, 1] + [n for n in (2, 2, 4, 4, 8, 8) if n * cell < size / 2.5]:
        steps = _NEIGHBOURS * times
        there = moved(terms, steps)
        read = sample(table, there[:, 1], there[:, 0])
        values, slope_x, slope_y = np.split(read[:, :-1], 3, axis=1)
        inside = (read[:, -1] > 0.99) & ((there > 0) & (there < 2 * centre - 1)).all(axis=1)
        if inside.sum() < 100:
            break
        wanted = np.tile(own, (len(steps), 1))[inside]
        error = values[inside] - wanted
        motions = (
            np.stack([moved(terms + nudge, steps) - there for nudge in 0.1 * free], -1)[inside] * 10
        )
        jacobian = (
            slope_x[inside, :, None] * motions[:, :1] + slope_y[inside, :, None] * motions[:, 1:]
        )
        rows = jacobian.reshape(-1, len(free))
        if times == 1:
            likeness = float(
                np.vdot(values[inside], wanted)
                / (np.linalg.norm(values[inside]) * np.linalg.norm(wanted) + 1e-9)
            )
        # What does not repeat adds to the slopes' energy, and would make the steps too short.
        gram = rows.T @ rows * max(likeness, 0.6) + 1e-3 * np.eye(len(free))
        terms[: len(free)] -= np.linalg.solve(gram, rows.T @ error.ravel())
    to_centre = np.array([[1, 0, -centre[0]], [0, 1, -centre[1]], [0, 0, 1]])
    leaning = np.array([[1, 0, 0], [0, 1, 0], [*terms[4:] / size**2, 1]])
    return Basis(terms[:4].reshape(2, 2), likeness), np.linalg.inv(to_centre) @ leaning @ to_centre
