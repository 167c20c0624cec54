"""Where patches may come from, so that a regular pattern stays in step."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Period:
    """The repeat along one axis."""

    in_photo: float
    on_canvas: float
    slack: int = 0  # pixels by which a patch may leave the lattice to meet its neighbours

    def origins(self, start: int, last: int, shift: float = 0.0) -> NDArray[np.int64]:
        """The positions from 0 to `last` that have the phase of a slot at `start`, and `shift`."""
        phase = (start / self.on_canvas + shift) % 1 * self.in_photo
        places = np.arange(phase - self.in_photo, last + self.in_photo + 1, self.in_photo).round()
        overshoot = np.abs(places - places.clip(0, last))
        return places[overshoot == overshoot.min()].clip(0, last).astype(np.int64)


Lattice = tuple[Period | None, Period | None]  # down, across; None where patches are free

FREE_LATTICE: Lattice = (None, None)

# The points of a diagonal or hexagonal lattice within one repeat, as shares of it: down, across.
Phases = tuple[tuple[float, float], ...]

CORNER_ONLY: Phases = ((0.0, 0.0),)
