"""Explaining a picture by features, with other coefficients in each small block of it.

The blocks take up what is not known: light, grading, repainting.
"""

import numpy as np
from numpy.typing import NDArray

from ...maps import Pixels, Reals


class Blocks:
    """The blocks of a picture in which some pixel has weight."""

    def __init__(self, weights: Pixels, side: int, offset: int = 0) -> None:
        self._side, self._offset, self._shape = side, offset, weights.shape
        self._grid = tuple(-(-(length + offset) // side) for length in weights.shape)
        self._kept: slice | NDArray[np.intp] = slice(None)
        self._kept = np.flatnonzero(self.of(weights).any(axis=(1, 2)))
        self.weights = self.of(weights)

    def of(self, values: Pixels) -> Pixels:
        """(blocks, pixels, channels)."""
        (rows, columns), side, values = self._grid, self._side, np.atleast_3d(values)
        whole = np.zeros((rows * side, columns * side, values.shape[2]), np.float32)
        self._inner(whole)[:] = values
        parted = whole.reshape(rows, side, columns, side, -1).swapaxes(1, 2)
        return parted.reshape(rows * columns, side * side, -1)[self._kept]

    def picture(self, blocks: Pixels) -> Pixels:
        """Of one channel."""
        (rows, columns), side = self._grid, self._side
        parted = np.zeros((rows * columns, side, side), np.float32)
        parted[self._kept] = blocks.reshape(-1, side, side)
        whole = parted.reshape(rows, columns, side, side).swapaxes(1, 2)
        return self._inner(whole.reshape(rows * side, columns * side))

    def _inner(self, whole: Pixels) -> Pixels:
        return whole[self._offset :, self._offset :][: self._shape[0], : self._shape[1]]


def regress(
    targets: Pixels, features: Pixels, weights: Pixels, ridge: float
) -> tuple[Pixels, Pixels]:
    """Weighted ridge regression with a constant, in each block: residuals and coefficients."""
    shares = (weights / (weights.sum(axis=1, keepdims=True) + np.float32(1e-20))).swapaxes(1, 2)
    targets, features = targets - shares @ targets, features - shares @ features
    weighted = (features * weights).swapaxes(1, 2)
    normal = (weighted @ features).astype(float)
    least = ridge + 1e-6 * np.trace(normal, axis1=1, axis2=2)[:, None, None]
    normal += least * np.eye(features.shape[2])
    coefficients = np.linalg.solve(normal, (weighted @ targets).astype(float)).astype(np.float32)
    return targets - features @ coefficients, coefficients


def gauss_newton(
    picture: Pixels, features: Pixels, flows: Pixels, weights: Pixels, side: int
) -> tuple[Reals, Reals, float]:
    """The normal equations of the motion that brings `features` onto `picture`, and their fit.

    `flows` is (height, width, 2, parameters): how far a feature moves in x and y with each. The
    blocks' coefficients are projected out (variable projection). The fit is a log-likelihood.
    """
    blocks = Blocks(weights, side)
    target, own, valid = blocks.of(picture), blocks.of(features), blocks.weights
    if not len(valid):
        return np.zeros((flows.shape[3],) * 2), np.zeros(flows.shape[3]), 0.0
    floor, counts = np.float32((1.5 / 255) ** 2), valid.sum(axis=1, keepdims=True)

    def variance(values: Pixels) -> Pixels:
        return (np.square(values) * valid).sum(axis=1, keepdims=True) / counts + floor

    left, _ = regress(target, own, valid, 2e-4)
    total = variance(target - (target * valid).sum(axis=1, keepdims=True) / counts)
    fit = float((np.log(total / variance(left)) * counts).sum())
    robust = valid / (variance(left) + 0.3 * np.square(left))  # Cauchy's weights
    _, coefficients = regress(target, own, robust, 1)
    slopes = [blocks.of(np.gradient(features, axis=axis)) @ coefficients for axis in (1, 0)]
    moves = -sum(slope * blocks.of(flows[:, :, n]) for n, slope in enumerate(slopes))
    left, _ = regress(np.concatenate([target, moves], axis=2), own, robust, 1)
    rows = (left * np.sqrt(robust)).reshape(-1, left.shape[2]).astype(float)
    products = rows.T @ rows
    return products[1:, 1:], products[1:, 0], fit
