"""The joints of large slabs: straight lines right across a picture, by a Radon transform."""

import numpy as np

from ...imaging.filters import resize
from ...maps import Flags, Pixels, Reals
from .basis import SIDE
from .profiles import bands, lines_of, merged, shifted

_BANDS, _PARTS = 48, 6
_PLAIN = 0.55  # of 1 for a bold line all the way. Ruts and rows of stones reach 0.45


def slab_joints(guide: Flags) -> tuple[Reals, Reals]:
    """The rows and the columns along which one runs."""
    step = max(1, max(guide.shape[1:]) // (3 * SIDE))
    grey = guide[:3, ::step, ::step].mean(axis=0, dtype=np.float32)[..., None]
    height, width = (max(round(n * min(SIDE / max(grey.shape), 1)), 1) for n in grey.shape[:2])
    small = resize(grey, (height, width), "HAMMING")[..., 0]
    rows, columns = (
        long_lines(plane, 0.01)[:, 0] * length / plane.shape[1] - 0.5
        for plane, length in zip((small.T, small), guide.shape[1:], strict=True)
    )
    return rows, columns


def with_joints(guide: Flags, joints: tuple[Reals, Reals]) -> Flags:
    """Add a channel for each axis's. A thin one counts for too little in a patch's error."""
    marks = []
    for axis, places in enumerate(joints):
        if len(places):
            length = guide.shape[1 + axis]
            gaps = np.abs(np.arange(length)[:, None] - places).min(axis=1)
            mark = (255 * np.exp(-0.5 * (gaps / (1 + length / 150)) ** 2)).astype(np.uint8)
            marks.append(np.broadcast_to(mark if axis else mark[:, None], (1, *guide.shape[1:])))
    return np.concatenate([guide, *marks]) if marks else guide


def long_lines(grey: Pixels, most_tilt: float) -> Reals:
    """Those from top to bottom, the boldest first: each one's x at half height, and its slope."""
    height, width = grey.shape
    if min(height, width) < _BANDS:
        return np.zeros((0, 2))
    ridges = lines_of(bands(grey[None], _BANDS))
    # Limited, so that a faint line all the way outdoes a row of studs.
    ridges = np.tanh(ridges / (4 * np.median(np.abs(ridges)) + 1e-3 * grey.std() + 1e-6))
    heights = ((np.arange(_BANDS, dtype=np.float32) + 0.5) / _BANDS - 0.5) * height
    steps = round(most_tilt * height)
    slopes = np.arange(-steps, steps + 1) / height
    strength = np.zeros((len(slopes), width), np.float32)
    for row, slope in zip(strength, slopes, strict=True):
        parts = merged(shifted(ridges, np.float32(slope) * heights[:, None]), _PARTS)[0]
        mean = parts.mean(axis=0)
        row[:] = np.abs(mean) / 2 + np.sort(parts * np.sign(mean), axis=0)[1].clip(0) / 2
    found, reach = [], width // 16
    while strength.max() > _PLAIN:
        x = int(np.argmax(strength.max(axis=0)))
        near = strength[:, max(x - 1, 0) : x + 2].max(axis=1)
        # A bold line is as strong over several slopes.
        slope = np.average(slopes, weights=(near - 0.9 * near.max()).clip(0))
        found.append((x + 0.5, slope))
        strength[:, max(x - reach, 0) : x + reach + 1] = 0
    return np.reshape(found, (-1, 2))
