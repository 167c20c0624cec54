"""Rasterising a UV layout: each texel's triangle. The margin (edge padding) takes the nearest."""

import numpy as np
from numpy.typing import NDArray

from ..compute.jit import kernel, parallel_map
from ..maps import Pixels

_BANDS = 8
_TOUCHING = 0.75  # just over half a texel's diagonal, so that every texel an edge touches is filled
_ON_EDGE = 0.01  # squared texels: two triangles that share an edge do not overlap on it


def rasterise(corners: Pixels, side: int, margin: int) -> tuple[NDArray[np.int32], int]:
    """`corners` is (triangles, 3, 2) in texels. Returns -1 for none, and the texels shown twice."""
    owner = np.full((side, side), -1, np.int32)
    distance = np.full((side, side), margin + _TOUCHING, np.float32)
    corners = np.ascontiguousarray(corners, np.float64)

    def fill(band: int) -> int:
        rows = (side * band // _BANDS, side * (band + 1) // _BANDS)
        twice = _rasterise_band(corners, *rows, _TOUCHING, owner, distance)
        _rasterise_band(corners, *rows, margin + _TOUCHING, owner, distance)
        return twice

    return owner, sum(parallel_map(fill, range(_BANDS)))


@kernel
def _rasterise_band(
    corners: Pixels, top: int, bottom: int, reach: float, owner: NDArray[np.int32], distance: Pixels
) -> int:
    """Give the texels of rows `top` to `bottom` their nearest triangle within `reach`.

    `owner` and `distance` (0 inside) are (side, side). Returns how many were covered twice.
    """
    twice = 0
    for n in range(len(corners)):
        ax, ay, bx, by = corners[n, 0, 0], corners[n, 0, 1], corners[n, 1, 0], corners[n, 1, 1]
        cx, cy = corners[n, 2, 0], corners[n, 2, 1]
        area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
        if not abs(area) > 1e-9:
            continue
        left, right = min(ax, bx, cx) - reach, max(ax, bx, cx) + reach + 1
        upper, lower = min(ay, by, cy) - reach, max(ay, by, cy) + reach + 1
        for y in range(int(max(upper, top)), int(min(lower, bottom))):
            for x in range(int(max(left, 0)), int(min(right, owner.shape[1]))):
                if reach > 1 and distance[y, x] == 0:
                    continue
                nearest, inside = np.inf, True
                for edge in range(3):
                    sx, sy = corners[n, edge, 0], corners[n, edge, 1]
                    ex, ey = corners[n, (edge + 1) % 3, 0] - sx, corners[n, (edge + 1) % 3, 1] - sy
                    px, py = x + 0.5 - sx, y + 0.5 - sy
                    inside &= (ex * py - ey * px) * area >= 0
                    along = min(max((px * ex + py * ey) / (ex * ex + ey * ey), 0), 1)
                    nearest = min(nearest, (px - along * ex) ** 2 + (py - along * ey) ** 2)
                twice += inside and nearest > _ON_EDGE and distance[y, x] == 0
                away = 0 if inside else np.sqrt(nearest)
                if away < distance[y, x]:
                    owner[y, x], distance[y, x] = n, away
    return twice
