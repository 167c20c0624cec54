"""Local power spectra, and how well a plane makes them all alike.

Shape from texture by homogeneity, after Malik and Rosenholtz (1997): a texture has one spectrum, so
each window of the photo shows that spectrum through the plane's local affine map.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import kernel
from ...imaging.filters import resize
from ...maps import Pixels, Reals
from .plane import Plane

SIDE = 96  # of a window
_MOST = 7  # windows a side
_ANGLES, _RINGS = 48, 13  # in half a turn
_STEP = 0.2  # from one ring to the next, as a logarithm
_RADII = 3.5 * np.exp(_STEP * np.arange(_RINGS))  # cycles across the window
_SPARE = 4  # rings that the plane's spectrum has beyond a window's, at each end
# Off the windows' own cells by every fraction alike, or interpolation would favour some planes.
_DITHER = np.arange(_ANGLES)[:, None] * (0.618034, 0.754878) % 1
_THETA = (np.arange(_ANGLES) + _DITHER[:, 0]) * np.pi / _ANGLES
_DIRECTIONS = np.stack([np.cos(_THETA), np.sin(_THETA)])
# A lens dims fine detail and noise adds to it. This is the prior's mean, and its weight.
_DIMMING, _SURE = -1.0, 0.2


@dataclass(frozen=True)
class Comparison:
    variance: Pixels  # of each window's log spectrum about the plane's
    spectrum: Pixels  # the plane's: (angles, rings)
    weight: Pixels  # of each of its cells

    @property
    def anisotropy(self) -> float:
        """The mean square of the rings' second harmonics, with the peaks of lines left out."""
        terms = np.stack([np.ones(_ANGLES), np.cos(2 * _THETA), np.sin(2 * _THETA)], axis=1)
        whole = np.sort(self.weight, axis=0)[2]
        weight = self.weight / (self.weight.max(axis=0) + 1e-9)
        for _ in range(3):
            gram = np.einsum("ar,ai,aj->rij", weight, terms, terms) + 1e-6 * np.eye(3)
            fit = np.linalg.solve(gram, ((weight * self.spectrum).T @ terms)[..., None])[..., 0]
            above = (self.spectrum - terms @ fit.T).clip(0)
            weight = self.weight / (self.weight.max(axis=0) + 1e-9) / (1 + (above / 0.2) ** 2)
        return float(np.average(np.square(fit[:, 1:]).sum(axis=1), weights=whole + 1e-9))


def window_corners(shape: tuple[int, ...], unwanted: Pixels | None = None) -> NDArray[np.intp]:
    """Rows of x, y: a grid, or as many windows that are clear of `unwanted`, a mask of any size."""
    most, stride = (_MOST, 56) if unwanted is None else (3 * _MOST, 28)
    tops, lefts = (
        np.linspace(0, n - SIDE, min(most, round((n - SIDE) / stride) + 1)).astype(int)
        for n in shape
    )
    corners = np.array([(x, y) for y in tops for x in lefts])
    if unwanted is None:
        return corners
    mask = resize(unwanted, (shape[0], shape[1]), "BILINEAR")
    clear = corners[[mask[y : y + SIDE, x : x + SIDE].mean() < 0.12 for x, y in corners]]
    return clear[np.linspace(0, len(clear) - 1, min(len(clear), _MOST**2)).astype(int)]


class Spectra:
    """Of windows on a grey photo."""

    def __init__(self, grey: Pixels, corners: NDArray[np.intp]) -> None:
        self.places = (corners + (SIDE - np.array(grey.shape[::-1])) / 2) / math.hypot(*grey.shape)
        windows = np.stack([grey[y : y + SIDE, x : x + SIDE] for x, y in corners])
        taper = np.sqrt(np.outer(*[np.hanning(SIDE + 2)[1:-1]] * 2)).astype(np.float32)
        windows -= (windows * taper).sum(axis=(1, 2), keepdims=True) / taper.sum()
        raw = np.abs(np.fft.rfft2(windows * taper)).astype(np.float32) ** 2
        cells = raw.reshape(len(raw), -1) @ _log_polar()
        self._power = np.log(cells + np.float32(1e-4)).reshape(-1, _ANGLES, _RINGS)
        self.trust = np.ones(len(corners), np.float32)

    def compare(self, plane: Plane) -> Comparison:
        """By least squares: a level for each window, a value for each cell, and the dimming."""
        power, fineness, weight = self._on(plane)
        own, shared = weight.sum(axis=1), self.trust @ weight + np.float32(1e-6)
        share = weight * (self.trust[:, None] / shared)
        solver = np.linalg.inv(np.diag(own * 1.0001 + 1e-6) - weight @ share.T).astype(np.float32)
        means = []
        for values in (power, fineness):
            weighted = values * weight
            mean = self.trust @ weighted / shared
            levels = solver @ (weighted.sum(axis=1) - weight @ mean)
            means.append(mean - levels @ share)
            values -= means[-1]
            values -= levels[:, None]
        weighted = fineness * weight * self.trust[:, None]
        dimming = (np.vdot(weighted, power) + _DIMMING * _SURE) / (
            np.vdot(weighted, fineness) + _SURE
        )
        power -= np.float32(dimming) * fineness
        free = own - np.einsum("ij,ij->i", weight, share)
        variance = (np.einsum("ij,ij,ij->i", weight, power, power) + 1) / (free + 1)
        spectrum = (means[0] - dimming * means[1]).reshape(_ANGLES, -1)
        return Comparison(variance, spectrum, shared.reshape(_ANGLES, -1))

    def _on(self, plane: Plane) -> Pixels:
        """(3, windows, cells) of the plane: log power, squared frequency in the photo, weight."""
        maps = plane.to_photo(self.places)
        areas = np.abs(maps[:, 0, 0] * maps[:, 1, 1] - maps[:, 0, 1] * maps[:, 1, 0])
        usual = np.sort(areas)[len(areas) // 2]
        x, y = (maps @ _DIRECTIONS).swapaxes(0, 1)
        squared = x * x + y * y
        angles = np.arctan2(y, x) % np.pi * (_ANGLES / np.pi)
        longer = np.log(squared / usual) / (2 * _STEP)
        reads = np.stack([angles, longer, areas[:, None] / squared]).astype(np.float32)
        seen = np.zeros((3, len(maps), _ANGLES, _RINGS + 2 * _SPARE), np.float32)
        _resample(self._power, reads, (_DITHER[:, 1] - _SPARE - 0.5).astype(np.float32), seen)
        return seen.reshape(3, len(maps), -1)


@cache
def _log_polar() -> Pixels:
    """The matrix from a real FFT's power to log-polar cells of the slopes', which is near level."""
    down, across = np.fft.fftfreq(SIDE, 1 / SIDE), np.arange(SIDE // 2 + 1)
    y, x = (one.reshape(-1, 1) for one in np.meshgrid(down, across, indexing="ij"))
    radius = np.hypot(x, y).clip(0.1)
    turn = (np.arctan2(y, x) - np.arange(_ANGLES) * np.pi / _ANGLES + np.pi / 2) % np.pi - np.pi / 2
    around = _bell(turn / np.hypot(0.6 * np.pi / _ANGLES, 0.5 / radius))
    outward = _bell(np.log(radius / _RADII) / np.hypot(0.5 * _STEP, 0.5 / _RADII))
    outward[x[:, 0] == 0] /= 2  # the only column that holds both a bin and its opposite
    bins = around[:, :, None] * (outward * radius.astype(np.float32) ** 2)[:, None]
    bins /= around.T @ outward
    return bins.reshape(len(x), -1)


def _bell(deviations: Reals) -> Pixels:
    return np.where(np.abs(deviations) < 4, np.exp(-0.5 * deviations**2), 0).astype(np.float32)


@kernel
def _resample(power: Pixels, reads: Pixels, starts: Pixels, out: Pixels) -> None:
    """Read `power` bilinearly. `reads` gives each ray's angle, shift in rings, and Jacobian."""
    count, turns, rings = power.shape
    for n in range(count):
        for a in range(turns):
            first, shift = int(reads[0, n, a]), reads[1, n, a] + starts[a]
            start = int(np.floor(shift))
            t, s = reads[0, n, a] - first, shift - start
            first, second = first % turns, (first + 1) % turns
            # The slopes on the plane, and not those in the photo.
            level = 2 * _STEP * reads[1, n, a]
            for r in range(max(0, -start), min(out.shape[3], rings - 1 - start)):
                k = r + start
                inner = power[n, first, k] + t * (power[n, second, k] - power[n, first, k])
                outer = power[n, first, k + 1] + t * (
                    power[n, second, k + 1] - power[n, first, k + 1]
                )
                radius = _RADII[k] + s * (_RADII[k + 1] - _RADII[k])
                out[0, n, a, r] = inner + s * (outer - inner) - level
                out[1, n, a, r] = (radius / SIDE) ** 2
                fade = min(k + s, rings - 1 - k - s, 1.0)
                out[2, n, a, r] = fade * radius / _RADII[-1] * reads[2, n, a]
