"""Simplex noise that wraps on a torus of any shape, however it is turned and stretched.

The noise's lattice is bent a little, so that both ways round the torus are whole steps of it. Each
vertex is then hashed by its exact place on the torus.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..compute.hashing import byte, hashed, stepped
from ..compute.jit import inlined, kernel
from ..compute.random import uniforms
from ..maps import Pixels

_SKEW, _UNSKEW = (math.sqrt(3) - 1) / 2, (3 - math.sqrt(3)) / 6
_RADIUS_SQUARED = 0.5  # a vertex's share ends at the far side of its triangles
_GAIN = 450.0  # to a standard deviation of 1

_Doubles = NDArray[np.float64]


@dataclass(frozen=True)
class Torus:
    """A surface that wraps. All lengths are in one unit."""

    width: float
    height: float
    seed: int
    pixel: float = 0.0  # detail finer than this fades out

    def noise(
        self, key: str, x: Pixels, y: Pixels, size: float, stretch: float = 1, angle: float = 0
    ) -> Pixels:
        """Blobs about `size` across, `stretch` times as long in the direction of `angle`."""
        lattice, shift, salt = _lattice(
            self.width, self.height, self.seed, key, size, stretch, angle
        )
        values = np.empty(len(x), np.float32)
        _simplex(x, y, lattice, shift, salt, values)
        return values

    def octaves(
        self,
        key: str,
        x: Pixels,
        y: Pixels,
        size: float,
        count: int,
        falloff: float = 0.55,
        stretch: float = 1,
        angle: float = 0,
    ) -> Pixels:
        """Fractal noise (fBm), with a standard deviation of 1 if all of it can be seen."""
        total = np.zeros(len(x), np.float32)
        scale = sum(falloff ** (2 * n) for n in range(count)) ** -0.5
        for n in range(count):
            if weight := scale * falloff**n * self.visible(size / 2.2**n):
                total += weight * self.noise(f"{key} {n}", x, y, size / 2.2**n, stretch, angle)
        return total

    def visible(self, size: float) -> float:
        """From 1 for what the pixels can show, to 0 for what would only alias."""
        return min(max(1.5 * size / self.pixel - 0.5, 0.0), 1.0) if self.pixel else 1.0

    def salt(self, key: str) -> int:
        return _salt(self.seed, key)


def ridged(values: Pixels, width: float) -> Pixels:
    """The inverted absolute value: 1 along the noise's zero lines, and 0 from `width` away."""
    return np.maximum(1 - np.abs(values) * np.float32(1 / width), 0)


def ramp(values: Pixels, start: float, end: float) -> Pixels:
    """0 at `start`, and 1 from `end` on."""
    return ((values - np.float32(start)) * np.float32(1 / (end - start))).clip(0, 1)


@lru_cache(maxsize=4096)
def _salt(seed: int, key: str) -> int:
    return int(uniforms(1, seed, key)[0] * 2**31)


@lru_cache(maxsize=4096)
def _lattice(
    width: float, height: float, seed: int, key: str, size: float, stretch: float, angle: float
) -> tuple[_Doubles, _Doubles, int]:
    """Whole lattice steps for each way round the torus, and the same for each unit of length."""
    cos, sin = math.cos(angle), math.sin(angle)
    turned = np.array([[cos / stretch, sin / stretch], [-sin, cos]]) / (2 * size)
    wanted = (np.eye(2) + _SKEW) @ turned * (width, height)
    # Noise that is larger than the torus is made finer, one direction at a time, until it fits.
    wanted *= np.maximum(1.5 / np.linalg.norm(wanted, axis=0), 1)
    while True:
        steps = np.rint(wanted)
        if abs(steps[0, 0] * steps[1, 1] - steps[0, 1] * steps[1, 0]) >= 2:
            break
        wanted *= 1.15
    lattice = np.stack([steps, steps / (width, height)])
    return lattice, uniforms(2, seed, key, "shift"), _salt(seed, key)


@inlined
def _corner(first: int, second: int, salt: int, dx: float, dy: float) -> float:
    """One vertex's share at offset d: max(0, r² - |d|²)⁴ times d dot its random gradient."""
    bits = hashed(first, second, salt)
    reach = np.float32(_RADIUS_SQUARED) - dx * dx - dy * dy
    reach = reach * reach if reach > 0 else np.float32(0)
    return reach * reach * (byte(bits, 24) * dx + byte(bits, 16) * dy)


@kernel
def _simplex(
    xs: Pixels, ys: Pixels, lattice: _Doubles, shift: _Doubles, salt: int, out: Pixels
) -> None:
    """2D simplex noise at (points) into `out`, with a mean of 0 and a standard deviation of 1.

    `lattice` (2, 2, 2), `shift` (2) and `salt` are as `_lattice` returns them.
    """
    a, b, c, d = lattice[0, 0, 0], lattice[0, 0, 1], lattice[0, 1, 0], lattice[0, 1, 1]
    sx, sy, tx, ty = lattice[1, 0, 0], lattice[1, 0, 1], lattice[1, 1, 0], lattice[1, 1, 1]
    count, s0, t0 = abs(a * d - b * c), shift[0], shift[1]
    share, size = 1 / count, len(out)
    # The first loop needs doubles. The second does not, and so does twice as many points at once.
    ps, qs, vs = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.float32)
    for n in range(size):
        s, t = sx * xs[n] + sy * ys[n] + s0, tx * xs[n] + ty * ys[n] + t0
        i, j = np.floor(s), np.floor(t)
        out[n], vs[n] = s - i, t - j
        # The vertex's place on the torus, in steps of 1 / count.
        first, second = d * i - b * j, a * j - c * i
        ps[n] = np.int32(first - count * np.floor((first + 0.5) * share))
        qs[n] = np.int32(second - count * np.floor((second + 0.5) * share))

    whole = int(count)
    right_p, right_q, up_p, up_q = int(d) % whole, int(-c) % whole, int(-b) % whole, int(a) % whole
    far_p, far_q = (right_p + up_p) % whole, (right_q + up_q) % whole
    one, back = np.float32(1), np.float32(_UNSKEW)
    for n in range(size):
        u, v, p, q = out[n], vs[n], ps[n], qs[n]
        dx, dy, far = u - (u + v) * back, v - (u + v) * back, one - back - back
        total = _corner(p, q, salt, dx, dy)
        total += _corner(
            stepped(p, far_p, whole), stepped(q, far_q, whole), salt, dx - far, dy - far
        )
        right = one if u > v else np.float32(0)
        p = stepped(p, right_p if u > v else up_p, whole)
        q = stepped(q, right_q if u > v else up_q, whole)
        total += _corner(p, q, salt, dx - right + back, dy - one + right + back)
        out[n] = total * np.float32(_GAIN)
