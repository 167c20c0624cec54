"""Masks: what counts as painted, and how two textures meet."""

import numpy as np
from numpy.typing import NDArray

from ..maps import Map, Pixels


def painted(values: Pixels, alpha: Pixels | None) -> NDArray[np.bool_]:
    """Strokes on a clear layer, or else white or any bright colour on black."""
    if alpha is not None and alpha.min() < 0.5:
        return alpha > 0.25
    return values.max(axis=2) > 0.4


def coverage(mask: Map) -> Pixels:
    """As `painted`, but soft, and with one channel."""
    mask = mask.finite()
    if mask.has_alpha and mask.pixels[..., -1].min() < 0.5:
        return mask.pixels[..., -1:]
    return mask.values.max(axis=2, keepdims=True)


def interlocked(share: Pixels, lead: Pixels) -> Pixels:
    """Height blending: a ragged fade to a second texture, which shows sooner where it leads."""
    lead = np.tanh((lead - lead.mean()) / (1.5 * lead.std() + 0.02))
    shown = (0.5 + 2 * (share - 0.5 + 4 * share * (1 - share) * 0.3 * lead)).clip(0, 1)
    return shown * shown * (3 - 2 * shown)
