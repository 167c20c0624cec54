"""A small U-Net that weights the photo's bands at each place. `tools/relief/` has its training.

Each layer is a matrix with its bias as the last row. The whole picture's moments and pooled
features steer every level (FiLM), since one place cannot tell where the sun is.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ..errors import TexloomError
from ..maps import Pixels
from .bands import BANDS, LEVELS, Bands, Wraps, double, padded, smooth, squash

Weights = Mapping[str, Pixels]

FILE = Path(__file__).resolve().parents[2] / "assets" / "networks" / "relief.npz"
WIDTHS = (24, 40, 56, 64)  # of the levels from a half down to a sixteenth
FACTS = ("strength", "lit", "roughness", "metallic")  # a logarithm, log odds, a mean, log odds
SUN_GAIN = 4  # brings a sun to the size of the other inputs
ROUGHNESS = 0.6  # what that fact is counted from
_ROWS = 1 << 12  # pixels whose neighbourhoods are gathered at once, to stay in the cache


@dataclass(frozen=True)
class Relief:
    height: Pixels  # of any scale
    shade: Pixels  # what the light added to the log brightness
    confidence: float  # the correlation with the true normals that the network expects


@cache
def bundled() -> Weights:
    try:
        with np.load(FILE, allow_pickle=False) as stored:
            return {name: stored[name].astype(np.float32) for name in stored.files}
    except Exception:  # numpy, zipfile and zlib each have their own
        raise TexloomError(
            "The network that estimates maps is missing or damaged. Install Texloom again"
        ) from None


class Network:
    """On one picture. It reads the picture at once, and draws the relief when it is told the sun.

    A sun is how the brightness correlates with the slopes down and across. Several looks at a
    picture find it more surely than one does, and a wrong side turns bumps into dents.
    """

    def __init__(self, bands: Bands, wraps: Wraps, weights: Weights) -> None:
        self._bands, self._wraps, self._weights = bands, wraps, weights
        context = _relu(self._dense("moments", bands.moments))
        x, self._skips = squash(bands.levels[0][..., :3]), list[Pixels]()
        for level in range(1, LEVELS):
            seen = [bands.levels[level][..., :3], *[bands.tones] * (level == 1)]
            x = np.dstack([_folded(x), *map(squash, seen)])
            x = (self._conv if level == 1 else self._dense)(f"enter{level}", x)
            x = self._steered(f"prime{level}", x, context)
            x = x + _relu(self._conv(f"down{level}", x))
            if level > 1:
                x = x + self._conv(f"deep{level}", _relu(x))
            self._skips.append(x)
        pooled = [_relu(one).mean(axis=(0, 1)) for one in self._skips]
        context = _relu(self._dense("context", np.concatenate([context, *pooled])))
        self._context = context + _relu(self._dense("reason", context))
        facts = self._dense("facts", self._context)
        self.facts = dict(zip(FACTS, map(float, facts[5:]), strict=True))
        local = self._dense("local", pooled[2]) + self._dense("near", pooled[1])
        self.sun = facts[:2] + local[:2]
        # The sun's outer product, which is the same from either side and so far easier to tell.
        self.axis = np.array([facts[2:4], facts[3:5]])

    def relief(self, sun: Pixels) -> Relief:
        bands, wraps, x = self._bands, self._wraps, self._skips[-1]
        told = (SUN_GAIN * sun).astype(np.float32)
        context = _relu(self._dense("told", np.concatenate([self._context, told])))
        context = np.concatenate([context, told])
        made = np.zeros((*x.shape[:2], 2), np.float32)
        for level in range(LEVELS - 1, 0, -1):
            if level < LEVELS - 1:
                x = self._skips[level - 1] + double(self._dense(f"rise{level}", x), wraps)
                made = double(made, wraps)
            x = self._steered(f"steer{level}", x, context)
            x = x + _relu(self._conv(f"up{level}", x))
            rise, own, dim, shade = np.split(
                self._head(level, x, context), [BANDS, BANDS + 1, -1], 2
            )
            band = bands.levels[level]
            made[..., 0] += 2**level * (_weighted(rise, band) + own[..., 0])
            made[..., 1] += _weighted(dim, band[..., :3]) + shade[..., 0]

        out, band = self._head(0, x, context), bands.levels[0]
        fine, made = double(out[..., : BANDS + 1], wraps), double(made, wraps)
        height = made[..., 0] + _weighted(fine[..., :BANDS], band)
        height += smooth(_unfolded(out[..., BANDS + 1 :]), wraps)
        shade = (made[..., 1] + fine[..., BANDS] * band[..., 0]) * np.float32(bands.contrast)
        return Relief(height, shade, float(self._dense("confidence", context)[0]))

    def _dense(self, name: str, x: Pixels) -> Pixels:
        matrix = self._weights[name]
        return (x.reshape(-1, x.shape[-1]) @ matrix[:-1] + matrix[-1]).reshape(*x.shape[:-1], -1)

    def _conv(self, name: str, x: Pixels) -> Pixels:
        return _convolve(x, self._weights[name], self._wraps)

    def _steered(self, name: str, x: Pixels, context: Pixels) -> Pixels:
        gain, shift = np.split(self._dense(name, context), 2)
        return _relu(x * (1 + gain) + shift)

    def _head(self, level: int, x: Pixels, context: Pixels) -> Pixels:
        return self._dense(f"weigh{level}", x) + self._dense(f"overall{level}", context)


def _weighted(weights: Pixels, bands: Pixels) -> Pixels:
    return np.einsum("yxb,yxb->yx", weights, bands)


def _relu(x: Pixels) -> Pixels:
    return np.maximum(x, 0)


def _convolve(x: Pixels, matrix: Pixels, wraps: Wraps) -> Pixels:
    """3 × 3, as a matrix product (im2col)."""
    height, width, channels = x.shape
    wide = padded(x, wraps)
    windows = np.lib.stride_tricks.sliding_window_view(wide, (3, 3, channels))
    out = np.empty((height, width, matrix.shape[1]), np.float32)
    rows = max(1, _ROWS // width)
    for y in range(0, height, rows):
        product = windows[y : y + rows].reshape(-1, 9 * channels) @ matrix[:-1] + matrix[-1]
        out[y : y + rows] = product.reshape(-1, width, matrix.shape[1])
    return out


def _folded(x: Pixels) -> Pixels:
    """Each 2 × 2 block as one pixel's channels (space to depth)."""
    blocks = x.reshape(len(x) // 2, 2, -1, 2, x.shape[2]).swapaxes(1, 2)
    return blocks.reshape(*blocks.shape[:2], -1)


def _unfolded(x: Pixels) -> Pixels:
    """Four channels as a plane of twice the size."""
    return x.reshape(*x.shape[:2], 2, 2).swapaxes(1, 2).reshape(2 * len(x), -1)
