"""A Gaussian blur of any width in constant time a pixel, on a torus or not."""

import math

import numpy as np

from ..compute.jit import kernel, parallel_map
from ..maps import Pixels

_PASSES = 3
_STRIP = 256  # columns that are blurred together


def blur(plane: Pixels, sigma: float, wraps: tuple[bool, bool] = (True, True)) -> Pixels:
    """Three extended box filters each way. Edges that do not wrap are mirrored."""
    # A box of whole pixels, and a share of the next on each side, has any variance that is asked.
    variance = sigma**2 / _PASSES
    radius = int((math.sqrt(12 * variance + 1) - 1) / 2)
    inner = (2 * radius + 1) * (variance - radius * (radius + 1) / 3)
    share = inner / (2 * ((radius + 1) ** 2 - variance))
    out = np.empty(plane.shape, np.float32)
    for source, target, wrap in ((plane, out, wraps[0]), (out.T, out.T, wraps[1])):

        def strip(
            first: int, source: Pixels = source, target: Pixels = target, wrap: bool = wrap
        ) -> None:
            work = np.array(source[:, first : first + _STRIP], np.float32, order="C")
            spare = np.empty_like(work)
            for _ in range(_PASSES):
                _box_down(work, radius, share, wrap, spare)
                work, spare = spare, work
            target[:, first : first + _STRIP] = work

        parallel_map(strip, range(0, source.shape[1], _STRIP))
    return out


@kernel
def _box_down(plane: Pixels, radius: int, share: float, wraps: bool, out: Pixels) -> None:
    """Running mean down (h, w): 2 `radius` + 1 rows, and `share` (0 to 1) of the next each way."""
    height, width = plane.shape
    rows = np.empty(height + 2 * radius + 2, np.int64)
    for i in range(len(rows)):
        y = (i - radius - 1) % (height if wraps else 2 * height)
        rows[i] = y if y < height else 2 * height - 1 - y
    total = np.empty(width, np.float64)
    total[:] = 0
    for i in range(1, 2 * radius + 2):
        for x in range(width):
            total[x] += plane[rows[i], x]
    scale = 1 / (2 * radius + 1 + 2 * share)
    for y in range(height):
        before, first, after = plane[rows[y]], plane[rows[y + 1]], plane[rows[y + 2 * radius + 2]]
        for x in range(width):
            out[y, x] = (total[x] + share * (before[x] + after[x])) * scale
            total[x] += np.float64(after[x]) - first[x]
