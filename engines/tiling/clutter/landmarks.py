"""What belongs to a surface, but would give its copies away: an odd stone, a twig, a scratch."""

from collections.abc import Sequence

import numpy as np

from ...imaging.morphology import Region, areas, connected_to, dilate, erode, label, without_small
from ...maps import Map, Pixels, Reals
from ..correction.thumbnail import Thumbnail, enlarged, local_mean, soft, thumbnail
from ..pattern.profiles import smooth

_SIDE = 224
_ODD = 3.0  # deviations
_ON_GROUND, _ON_LATTICE = 0.025, 0.012  # the most of the photo, before a margin is added
_FEW = 8  # more faults than these are the pattern's own


def on_ground(photo: Map, clear: Region) -> Region:
    """The boldest outliers in tone, hue or contrast, as spots and as lines."""
    small = thumbnail(photo, clear, _SIDE)
    planes = _planes(small)
    detail = np.abs(planes[..., :1] - local_mean(planes[..., :1], small.seen, 2))
    planes = np.dstack([planes, np.sqrt(detail)])
    around, scores = local_mean(planes, small.seen, 16), []
    pooled = [local_mean(planes, small.seen, sigma) for sigma in (0.7, 1.5, 4)]
    lines = [_streaks(pooled[0] - pooled[2], axis) for axis in (0, 1)]
    for offsets in (pooled[1] - around, pooled[2] - around, *lines):
        scale = 1.48 * np.median(np.abs(offsets[small.seen]), axis=0) + 1e-3
        scores.append(np.abs(offsets / scale).max(axis=2) * small.seen)
    score = np.max(scores, axis=0)
    odd = score > max(_ODD, np.quantile(score, 1 - _ON_GROUND))
    return enlarged(dilate(without_small(odd, 6), 2), photo.shape)


def on_lattice(photo: Map, clear: Region, periods: Reals, joints: Sequence[Reals]) -> Region:
    """What has no like in the repeats around it, but for `joints`. Both are down, then across."""
    small = thumbnail(photo, clear, _SIDE)
    tone = _planes(small)[..., :1]
    tone = soft((tone - local_mean(tone, small.seen, small.side / 16))[..., 0], 0.6)
    steps = periods * small.shape / photo.shape
    reach = np.ceil(2 * steps).astype(int)
    border = np.repeat(reach[:, None], 2, axis=1)
    # The range nearby, since no two repeats are exactly in step.
    high, low = (np.pad(s * dilate(s * tone, 2), border) for s in (1, -1))
    known, misses = np.pad(small.seen, border), []
    for offset in np.argwhere(np.ones((5, 5))) - 2:
        y, x = reach + np.rint(offset * steps).astype(int)
        there = np.s_[y : y + len(tone), x : x + tone.shape[1]]
        miss = np.maximum(tone - high[there], low[there] - tone).clip(0)
        misses += [np.where(known[there], miss, np.inf)] * bool(offset.any())
    second = np.sort(misses, axis=0)[1]
    second = soft(np.where(np.isfinite(second) & erode(small.seen, 1), second, 0), 1)
    for axis, places in enumerate(joints):
        for place in places * small.shape[axis] / photo.shape[axis]:
            second.swapaxes(0, axis)[max(int(place) - 8, 0) : int(place) + 9] = 0
    bar = max(0.2 * tone.std(), np.quantile(second, 1 - _ON_LATTICE))
    odd = without_small(second > bar, np.sort(areas(label(second > bar)))[-_FEW:].min().clip(10))
    odd = connected_to(second > 0.4 * bar, odd)
    return enlarged(dilate(odd, 3), photo.shape)


def _streaks(detail: Pixels, axis: int) -> Pixels:
    """The tone, averaged along an axis."""
    return smooth(detail[..., 0].swapaxes(axis, 1), 12).swapaxes(axis, 1)[..., None]


def _planes(small: Thumbnail) -> Pixels:
    """Tone as the eye sees it, and two hues."""
    planes = small.opponents()
    planes[..., 0] = np.exp(planes[..., 0] / 2.2)
    return planes
