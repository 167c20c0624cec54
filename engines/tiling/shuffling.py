"""Shuffle: ground that is too uneven, or too small, to repeat as it lies is grown anew."""

from dataclasses import replace

import numpy as np

from ..maps import Flags, Shape
from .clutter.landmarks import on_ground
from .correction.findings import Findings
from .correction.mask import clear_positions, unwanted_pixels, with_more_unwanted, without_mask
from .evenness import feature_share, small_lightness, unevenness
from .pattern.fit import Fit
from .settings import MIN_PATCH, TileSettings

_SMALL, _WANTED = 288, 384  # pixels a side: a tile that is enlarged, and to what
_FINE = 0.07  # a feature's size over the tile's. Patches would cut larger ones apart
_UNEVEN = 0.075
_EDGE = 0.06  # of the photo. A joint so near its edge would be patched over in any case


def shuffled(fit: Fit, settings: TileSettings, found: Findings, notes: list[str]) -> TileSettings:
    """The settings to grow by, with `fit` changed to suit. What the user has framed is kept."""
    is_free = settings.method == "cut" and all(settings.wraps) and not settings.grows
    is_automatic = settings.shuffle and not (settings.patch or settings.overlap)
    if not (found.plane and is_free and is_automatic and _is_bare(fit)):
        return settings
    photo = next(iter(without_mask(fit.maps).values()))
    small, side = small_lightness(photo), (photo.shape[0] * photo.shape[1]) ** 0.5
    if feature_share(small) > _FINE or (side > _SMALL and unevenness(small) < _UNEVEN):
        return settings
    notes.append("Shuffled the ground, so that no one part of it marks each repeat")
    height, width = (round(n * np.clip(_WANTED / side, 1, 2.5)) for n in photo.shape)
    fit.maps = with_more_unwanted(fit.maps, on_ground)
    fit.shape, fit.seams, fit.joints = [height, width], [False, False], None
    patch = _patch(photo.shape, unwanted_pixels(fit.maps))
    return replace(settings, height=height, width=width, patch=patch)


def _is_bare(fit: Fit) -> bool:
    joints = zip(fit.joints or (), fit.shape, strict=False)
    has_joints = any(np.any(np.abs(one / length - 0.5) < 0.5 - _EDGE) for one, length in joints)
    return not (any(fit.counts) or has_joints)


def _patch(shape: Shape, unwanted: Flags | None) -> int:
    """Small enough to fit in many places between what is masked, or a few would be cloned."""
    for parts in (5, 6, 7, 8.5, 10):
        side = max(int(min(shape) / parts), MIN_PATCH)
        if (
            unwanted is None
            or clear_positions(unwanted, (side, side), 1 + side // 12).mean() > 0.35
        ):
            break
    return side
