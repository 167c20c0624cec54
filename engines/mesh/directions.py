"""Directions on a surface."""

import numpy as np

from ..compute.jit import inlined
from ..compute.vectors import Vector, dot, plus
from ..maps import Reals
from .surface import unit


@inlined
def flattened(a: Vector, normal: Vector) -> Vector:
    """The direction of `a` within the plane of `normal`, or zero if it has none."""
    flat = plus(a, normal, -dot(a, normal))
    length = np.sqrt(dot(flat, flat))
    return plus((0.0, 0.0, 0.0), flat, 1 / length) if 0 < length < np.inf else (0.0, 0.0, 0.0)


def across(normals: Reals) -> Reals:
    """For each of `normals` (n, 3), a direction at right angles to it: level, where one is."""
    x, y, z = normals.T
    zero = np.zeros_like(x)
    upright = (np.abs(z) < 0.9)[:, None]
    return unit(np.where(upright, np.stack([-y, x, zero], 1), np.stack([z, zero, -x], 1)))
