"""Vectors of three numbers within kernels, as tuples, which need no memory."""

import numpy as np

from ..compute.jit import inlined
from ..maps import Reals

Vector = tuple[float, float, float]


@inlined
def vector(rows: Reals, n: int) -> Vector:
    """Row `n` of `rows` (n, 3), in double precision."""
    return rows[n, 0] + 0.0, rows[n, 1] + 0.0, rows[n, 2] + 0.0


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def plus(a: Vector, b: Vector, times: float) -> Vector:
    return a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times


@inlined
def flattened(a: Vector, normal: Vector) -> Vector:
    """The direction of `a` within the plane of `normal`, or zero if it has none."""
    flat = plus(a, normal, -dot(a, normal))
    length = np.sqrt(dot(flat, flat))
    return plus((0.0, 0.0, 0.0), flat, 1 / length) if 0 < length < np.inf else (0.0, 0.0, 0.0)


def unit(vectors: Reals) -> Reals:
    """Rows of length 1. Rows of zeros stay so."""
    lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return vectors / np.where(lengths > 0, lengths, 1)[:, None]


def across(normals: Reals) -> Reals:
    """For each of `normals` (n, 3), a direction at right angles to it: level, where one is."""
    x, y, z = normals.T
    zero = np.zeros_like(x)
    upright = (np.abs(z) < 0.9)[:, None]
    return unit(np.where(upright, np.stack([-y, x, zero], 1), np.stack([z, zero, -x], 1)))
