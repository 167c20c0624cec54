"""The camouflage game's picture: discs on a photo. Rows may run either way."""

import math
from collections.abc import Sequence

import numpy as np

from ...maps import Pixels

_MOST_OBLONG = 2


def board_of(
    shape: tuple[int, int], prey_size: float, side: int
) -> tuple[tuple[slice, ...], tuple[int, int]]:
    """The part of a photo that is played on, and its shape where prey are `side` pixels wide."""
    short = min(shape)
    kept = [min(length, _MOST_OBLONG * short) for length in shape]
    crop = tuple(slice((n - k) // 2, (n + k) // 2) for n, k in zip(shape, kept, strict=True))
    height, width = (round(length * side / (prey_size * short)) for length in kept)
    return crop, (height, width)


def disc(side: int) -> Pixels:
    """How much of each pixel it covers."""
    y, x = np.mgrid[:side, :side] - (side - 1) / 2
    return (side / 2 - np.hypot(y, x)).clip(0, 1).astype(np.float32)[..., None]


def with_prey(ground: Pixels, prey: Sequence[Pixels], spots: Sequence[tuple[int, int]]) -> Pixels:
    board = ground.copy()
    for one, (top, left) in zip(prey, spots, strict=True):
        square = board[top : top + len(one), left : left + len(one)]
        square += (one - square) * disc(len(one))
    return board


def hit(spots: Sequence[tuple[int, int]], side: int, y: float, x: float) -> int | None:
    far = [math.dist((top + side / 2, left + side / 2), (y, x)) for top, left in spots]
    return far.index(min(far)) if min(far) <= 0.55 * side else None
