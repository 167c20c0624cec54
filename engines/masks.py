"""What counts as painted on a mask."""

import numpy as np
from numpy.typing import NDArray

from .maps import Pixels


def painted(values: Pixels, alpha: Pixels | None) -> NDArray[np.bool_]:
    """Strokes on a clear layer, or else white or any bright colour on black."""
    if alpha is not None and alpha.min() < 0.5:
        return alpha > 0.25
    return values.max(axis=2) > 0.4
