"""Patch size and overlap: the user's, or picked from the photo, and made to fit the canvas."""

import math

from ..errors import TexloomError
from ..maps import Shape
from .correction.mask import largest_clear_patch
from .layout import Sizes, slot_count
from .matching.matcher import Constraints
from .settings import MIN_PATCH, TileSettings

_FEATURES_PER_PATCH = 6
_MAX_SLOTS = 400_000


def choose_sizes(
    settings: TileSettings, photo: Shape, canvas: Shape, feature: float, constraints: Constraints
) -> Sizes:
    side = min(photo if settings.grows else canvas)
    if settings.grows:
        largest, share, (least, most) = side, 1 / 4, (side / 3.6, side / 3)
    else:
        largest, share, (least, most) = side // 2, 1 / 3, (side / 6, side / 3.5)
    automatic = min(max(_FEATURES_PER_PATCH * feature, least), most)
    patch = settings.patch or max(int(automatic), MIN_PATCH, 2 * settings.overlap)
    if patch > largest:
        name, limit = ("Patch Size", largest) if settings.patch else ("Overlap", largest // 2)
        raise TexloomError(
            f"{name} is too large for a {photo[1]}×{photo[0]} photo. "
            f"Give at most {limit}, or 0 for automatic"
        )
    if constraints.unwanted is not None:
        patch = min(patch, largest_clear_patch(constraints.unwanted, max(patch, 8)))
    fitted = []
    for have, length, period in zip(photo, canvas, constraints.lattice, strict=True):
        # On a lattice, the photo must hold the patch in every phase.
        own = min(patch, max(int(have - period.in_photo), MIN_PATCH)) if period else patch
        overlap = min(settings.overlap or max(2, int(own * share)), own // 2)
        fitted.append(_fit(own, overlap, length))
    (rows, down), (columns, across) = fitted
    sizes = Sizes((rows, columns), (down, across))
    if settings.grows and slot_count(canvas, sizes) > _MAX_SLOTS:
        raise TexloomError(
            f"{canvas[1]}×{canvas[0]} would take more than {_MAX_SLOTS:,} patches of {patch} "
            "pixels. Give a larger photo or Patch Size, or a smaller result"
        )
    return sizes


def _fit(patch: int, overlap: int, length: int) -> Shape:
    """Shrink a patch until it reaches its neighbours only, and not their far sides or itself."""
    count = max(2, math.ceil(length / (patch - overlap)))
    if patch <= 2 * (length // count) - 2:
        return patch, overlap
    stride = math.ceil(length / count)
    overlap = max(1, min(overlap, stride // 2 if count == 2 else length // count - 3))
    return stride + overlap, overlap
