"""SOAP (Vyas et al., 2024): Adam, along the axes in which a layer's gradients are uncorrelated.

What a cell perceives is strongly correlated, which slows plain Adam. The layers are so small that
finding the axes costs next to nothing.
"""

from collections.abc import Sequence

import torch
from torch import Tensor

_MOMENTUM, _SQUARES, _AXES = 0.9, 0.99, 0.98  # what is kept of each running mean
_NEW_AXES_EVERY = 10
_BIAS = 0.1  # the weight of a bias's gradient, beside that of its layer


class Optimiser:
    def __init__(self, groups: Sequence[Sequence[Tensor]], every: int = _NEW_AXES_EVERY) -> None:
        """Each group is a matrix, with perhaps its bias. Axes are renewed `every` so many steps."""
        self._matrices = [_Matrix(group, every) for group in groups]
        self._count = 0

    def step(self, loss: Tensor, rate: float) -> None:
        loss.backward()
        self._count += 1
        with torch.no_grad():
            for matrix in self._matrices:
                matrix.step(self._count, rate)


class _Matrix:
    """It works on the CPU, since not every GPU finds eigenvectors."""

    def __init__(self, group: Sequence[Tensor], every: int) -> None:
        self._group, self._every = group, every
        shape = (len(group[0]) + len(group) - 1, group[0][0].numel())
        self._mean, self._squares = torch.zeros(2, *shape)
        self._covariances = [torch.zeros(side, side) for side in shape]
        self._axes = [torch.eye(side) for side in shape]

    def step(self, count: int, rate: float) -> None:
        gradient = self._take_gradient()
        self._mean.lerp_(gradient, 1 - _MOMENTUM)
        for covariance, one in zip(self._covariances, (gradient, gradient.T), strict=True):
            covariance.mul_(_AXES).add_(one @ one.T)
        if count < _NEW_AXES_EVERY or count % self._every == 0:
            self._find_eigenbases()
        left, right = self._axes
        self._squares.lerp_((left.T @ gradient @ right).square(), 1 - _SQUARES)
        size = (self._squares / (1 - _SQUARES**count)).sqrt() + 1e-7
        move = left @ (left.T @ self._mean @ right / size) @ right.T / (1 - _MOMENTUM**count)
        for one, part in zip(self._group, move.split(len(self._group[0])), strict=True):
            one.sub_(rate * part.reshape(one.shape).to(one.device))

    def _take_gradient(self) -> Tensor:
        """Normalised, as in the recipe: a rule near chaos gives gradients of any size."""
        parts = []
        for one, weight in zip(self._group, (1, _BIAS), strict=False):
            assert one.grad is not None
            part = (weight * one.grad / (one.grad.norm() + 1e-12)).nan_to_num(0, 0, 0)
            parts.append(part.reshape(-1, self._mean.shape[1]).cpu())
            one.grad = None
        return torch.cat(parts)

    def _find_eigenbases(self) -> None:
        old = self._axes
        self._axes = [
            torch.linalg.eigh(one.double() + 1e-8 * torch.eye(len(one)))[1].float()
            for one in self._covariances
        ]
        left, right = ((new.T @ was).square() for new, was in zip(self._axes, old, strict=True))
        self._squares = left @ self._squares @ right.T
