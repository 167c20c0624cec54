"""The update mask: which cells fire at a step, under each of the paper's three kinds of update."""

import numpy as np

from ..compute.hashing import byte, hashed
from ..compute.jit import kernel
from .rule import Update, Weights


class Firing:
    """Ones and zeros that depend on the seed and the step alone."""

    def __init__(self, update: Update, shape: tuple[int, int], seed: int) -> None:
        self._update, self._seed = update, seed
        self.mask = np.ones(shape, np.float32)
        self._before = np.ones(shape, np.float32) if update == Update.NEIGHBOURHOOD else self.mask

    def begin(self) -> None:
        """Before each step."""
        self.mask, self._before = self._before, self.mask

    def fill(self, step: int, rows: slice) -> Weights:
        if self._update == Update.NEIGHBOURHOOD and step:
            _fire_by_neighbours(self._before, rows.start, rows.stop, self.mask)
        elif self._update != Update.SYNCHRONOUS:
            _fire_at_random(self._seed, step, rows.start, rows.stop, self.mask)
        return self.mask


@kernel
def _fire_at_random(seed: int, step: int, top: int, bottom: int, mask: Weights) -> None:
    """Stochastic update: set these rows of `mask` to 0 or 1, evenly, by a hash of each cell."""
    salt = hashed(seed, step, 0)
    for y in range(top, bottom):
        for x in range(mask.shape[1]):
            mask[y, x] = byte(hashed(x, y, salt), 24) > 0


@kernel
def _fire_by_neighbours(before: Weights, top: int, bottom: int, mask: Weights) -> None:
    """The paper's filter F_1 (-8 amid ones), convolved with the last mask on the torus.

    So in these rows of `mask`, a cell fires if it has rested and a neighbour has not.
    """
    height, width = before.shape
    for y in range(top, bottom):
        above, row, below = before[y - 1], before[y], before[(y + 1) % height]
        for x in range(width):
            total = -9 * row[x]
            for u in (x - 1, x, x + 1 if x + 1 < width else 0):
                total += above[u] + row[u] + below[u]
            mask[y, x] = total > 0
