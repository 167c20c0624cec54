"""Which triangle each texel shows. In the margin it is the nearest, carried past its edge."""

import numpy as np
from numpy.typing import NDArray

from ..compute.jit import kernel, parallel_map
from ..maps import Pixels

_BANDS = 8


def owners(corners: Pixels, side: int, margin: int) -> tuple[NDArray[np.int32], int]:
    """`corners` is (triangles, 3, 2) in texels. Returns -1 for none, and the texels shown twice."""
    owner = np.full((side, side), -1, np.int32)
    distance = np.full((side, side), margin + 0.75, np.float32)
    corners = np.ascontiguousarray(corners, np.float64)

    def fill(band: int) -> int:
        rows = (side * band // _BANDS, side * (band + 1) // _BANDS)
        twice = _claim(corners, *rows, 0.75, owner, distance)
        _claim(corners, *rows, margin + 0.75, owner, distance)
        return twice

    return owner, sum(parallel_map(fill, range(_BANDS)))


@kernel
def _claim(
    corners: Pixels, top: int, bottom: int, reach: float, owner: NDArray[np.int32], distance: Pixels
) -> int:
    twice = 0
    for n in range(len(corners)):
        ax, ay, bx, by = corners[n, 0, 0], corners[n, 0, 1], corners[n, 1, 0], corners[n, 1, 1]
        cx, cy = corners[n, 2, 0], corners[n, 2, 1]
        area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
        if not abs(area) > 1e-9:
            continue
        first, last = (
            max(min(ax, bx, cx) - reach, 0),
            min(max(ax, bx, cx) + reach + 1, owner.shape[1]),
        )
        for y in range(
            int(max(min(ay, by, cy) - reach, top)), int(min(max(ay, by, cy) + reach + 1, bottom))
        ):
            for x in range(int(first), int(last)):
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
                twice += inside and nearest > 0.01 and distance[y, x] == 0
                away = 0 if inside else np.sqrt(nearest)
                if away < distance[y, x]:
                    owner[y, x], distance[y, x] = n, away
    return twice
