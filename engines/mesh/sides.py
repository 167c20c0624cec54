"""The sides that a texture is projected from: a box's six, or more where faces slant.

The sides lie on a grid of azimuth and elevation. Azimuth 0 faces -Y, and has +X to its right.
This needs numpy alone. The shader's nodes and the bake's kernel follow the same formulas.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..maps import Reals
from .projection import BIAS, LEAN
from .surface import FLAT_SHARE, Sample, unit

_GRIDS = (  # `around` and `rising`, coarse first
    *((4, 1), (8, 1), (16, 1), (4, 2), (4, 3), (4, 4), (8, 2), (8, 3), (8, 4)),
    *((12, 4), (16, 2), (16, 4), (10, 4), (20, 4)),
)
_LEVEL = 0.03  # the sine of the tilt that a course may have
_TRUE_SIZE = 0.96  # the cosine between a face and its side, by which a repeat stretches
_UPRIGHT = 0.26  # the sine of a wall's greatest slope


@dataclass(frozen=True)
class Frame:
    """Where an object's projection stands. It moves with the object, and is not scaled with it."""

    axes: Reals  # (3, 3), from the object's axes to the frame's, in which Z is up
    centre: Reals  # in the object's space
    around: int = 4  # sides in a full turn
    rising: int = 1  # steps from the horizon to the top
    radius: float = 0.0  # over the mean scale. The sides are unrolled as from a column this thick

    @property
    def steps(self) -> Reals:
        """The angles between sides, around and rising."""
        return np.array([2 * np.pi / self.around, np.pi / 2 / self.rising])

    def positions(self, positions: Reals, scale: Reals) -> Reals:
        """From the object's space."""
        return (positions - self.centre) @ (self.axes * scale).T

    def normals(self, normals: Reals, scale: Reals) -> Reals:
        return unit(normals @ np.linalg.pinv(self.axes * scale))


BOX = Frame(np.eye(3), np.zeros(3))


def level_frame(matrix: Reals, sample: Sample) -> Frame:
    """Z is the world's up, and X runs along the walls. `matrix` (3, 3) is the object's."""
    axes = unit(matrix.T).T
    normals = replace(BOX, axes=axes).normals(sample.normals, np.linalg.norm(matrix, axis=0))
    # The object's own axes decide, unless most of its walls run another way.
    along = axes[:, 0] if abs(axes[2, 0]) < 0.9 else axes[:, 1]
    yaw = float(np.arctan2(along[1], along[0]))
    walls = sample.areas * np.hypot(normals[:, 0], normals[:, 1]) ** 2
    heading = (walls * np.exp(4j * (np.arctan2(normals[:, 1], normals[:, 0]) - yaw))).sum()
    if abs(heading) > 0.5 * walls.sum() > 1e-4 * sample.areas.sum():
        yaw += float(np.angle(heading)) / 4
    cos, sin = np.cos(yaw), np.sin(yaw)
    return replace(BOX, axes=np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ axes)


def with_sides(frame: Frame, scale: Reals, sample: Sample) -> Frame:
    """The fewest sides that keep flat faces level and at true size, and give a column its girth."""
    normals, areas = frame.normals(sample.normals, scale), sample.areas
    is_flat = sample.is_flat
    is_wall = np.abs(normals[:, 2]) < _UPRIGHT
    is_column = areas[is_wall & ~is_flat].sum() > 0.6 * areas[~is_flat].sum() > 0.1 * areas.sum()
    faults = []
    for around, rising in _GRIDS:
        grid = replace(frame, around=around, rising=rising)
        turned = rotations(grid, np.floor(cells(grid, normals) + 0.5))
        facing = (turned[:, 2] * normals).sum(axis=1)
        is_stretched = (is_flat | (is_wall & is_column)) & (facing < _TRUE_SIZE)
        tilt = (turned[:, 1] * unit(np.cross((0, 0, 1), normals))).sum(axis=1)
        is_tilted = is_flat & (np.abs(tilt) > _LEVEL) & (np.abs(normals[:, 2]) < _TRUE_SIZE)
        faults.append(
            [areas[one].sum() > FLAT_SHARE * areas.sum() for one in (is_stretched, is_tilted)]
        )
        if not any(faults[-1]):
            break
    around, rising = _GRIDS[faults.index(min(faults))] if not min(faults)[0] else (16, 4)
    grid = replace(frame, around=around, rising=rising)
    if (around, rising) == _GRIDS[0]:
        return grid if frame.radius == 0 else replace(grid, centre=BOX.centre, radius=0.0)
    corners = sample.points.reshape(-1, 3)
    grid = replace(grid, centre=(corners.min(axis=0) + corners.max(axis=0)) / 2)
    reach = (grid.positions(sample.points[:, 0], scale) * normals).sum(axis=1)
    radius = np.average(np.abs(reach), weights=areas * (1 - normals[:, 2] ** 2) + 1e-30)
    return replace(grid, radius=float(radius / scale.mean()))


def leaning(frame: Frame, smooth: Reals, true: Reals) -> Reals:
    """The smooth normal, held near the face's own: smooth shading must not stretch a flat face."""
    away = smooth - true
    length = np.linalg.norm(away, axis=-1, keepdims=True)
    return unit(true + away * np.minimum(1, LEAN * frame.steps[0] / (length + 1e-30)))


def cells(frame: Frame, normals: Reals) -> Reals:
    """(..., 2): azimuth and elevation in steps. A side is at each pair of whole numbers."""
    x, y, z = np.moveaxis(normals, -1, 0)
    return np.stack([np.arctan2(x, -y), np.arcsin(z.clip(-1, 1))], axis=-1) / frame.steps + BIAS


def angles(frame: Frame, sides: Reals) -> Reals:
    """(..., 2): each side's azimuth and elevation. The top and the bottom have azimuth 0."""
    turn = (sides[..., 0] + frame.around // 2) % frame.around - frame.around // 2
    turn = turn * (np.abs(sides[..., 1]) < frame.rising)
    return np.stack([turn, sides[..., 1]], axis=-1) * frame.steps


def rotations(frame: Frame, sides: Reals) -> Reals:
    """(..., 3, 3): each side's right, its up, and the way it faces."""
    azimuth, elevation = np.moveaxis(angles(frame, sides), -1, 0)
    cos, sin, level, lift = np.cos(azimuth), np.sin(azimuth), np.cos(elevation), np.sin(elevation)
    rows = (cos, sin, 0 * cos, -lift * sin, lift * cos, level, level * sin, -level * cos, lift)
    return np.stack(rows, axis=-1).reshape(*cos.shape, 3, 3)


def projected(frame: Frame, scale: Reals, positions: Reals, sides: Reals) -> Reals:
    """(..., 2): positions in the frame, as their sides see them."""
    seen = np.einsum("...ij,...j->...i", rotations(frame, sides)[..., :2, :], positions)
    arcs = angles(frame, sides)
    arcs[..., 0] *= np.cos(arcs[..., 1])
    return seen + arcs * frame.radius * scale.mean()


def moved(frame: Frame, before: Reals, after: Reals, scales: tuple[Reals, Reals]) -> Frame:
    """The frame that stays on a mesh whose transform was applied, by Kabsch's algorithm.

    `before` and `after` are some vertices in the object's space, at the two `scales`. A mesh that
    has changed its shape keeps the frame.
    """
    before, after = before * scales[0], after * scales[1]
    old, new = before - before.mean(axis=0), after - after.mean(axis=0)
    left, _, right = np.linalg.svd(old.T @ new + 1e-9 * np.abs(old).max() ** 2 * np.eye(3))
    turn = left @ right  # from new to old
    if np.abs(new @ turn.T - old).max() > 1e-4 * np.abs(old).max():
        return frame
    centre = after.mean(axis=0) + (frame.centre * scales[0] - before.mean(axis=0)) @ turn
    radius = float(frame.radius * scales[0].mean() / scales[1].mean())
    return replace(frame, axes=frame.axes @ turn, centre=centre / scales[1], radius=radius)
