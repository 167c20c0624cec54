"""Vectors of three floats inside kernels. As tuples they stay in registers."""

import math
from typing import Any

import numpy as np

from ..maps import Reals
from .jit import inlined

Vector = tuple[float, float, float]

_double: Any = np.float64  # in a kernel, `float` leaves a single as it is


@inlined
def row(table: Reals, index: int, column: int = 0) -> Vector:
    x, y, z = table[index, column], table[index, column + 1], table[index, column + 2]
    return _double(x), _double(y), _double(z)


@inlined
def plus(a: Vector, b: Vector, factor: float) -> Vector:
    """`a + b * factor`."""
    return a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor


@inlined
def times(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def unit(a: Vector) -> Vector:
    return times(a, 1 / math.sqrt(dot(a, a) + 1e-60))


@inlined
def combined(a: Vector, b: Vector, c: Vector, weights: Vector) -> Vector:
    return plus(plus(times(a, weights[0]), b, weights[1]), c, weights[2])


@inlined
def transformed(table: Reals, index: int, column: int, a: Vector) -> Vector:
    """By the matrix whose rows start at that column."""
    first, second = row(table, index, column), row(table, index, column + 3)
    return dot(first, a), dot(second, a), dot(row(table, index, column + 6), a)
