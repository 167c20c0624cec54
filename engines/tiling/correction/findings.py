"""What was found in a snapshot, in the terms in which a user would have given it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Findings:
    corners: tuple[float, ...] = ()  # as the setting; empty if the whole photo serves as it is
    aspect: float = 0.0
    clutter: NDArray[np.bool_] | None = None  # over the whole photo, at a lower resolution
    is_snapshot: bool = False  # a slant or clutter proves that it is no prepared texture
