"""The plane under which a photo's texture is most even, and its lines most parallel."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...imaging.filters import resize
from ...maps import Pixels, Reals
from .lines import Lines
from .plane import FULL_FRAME, USUAL_FOCAL_LENGTH, Plane
from .proportions import likeliest_focal_length
from .spectra import SIDE, Spectra

_AREA = 640 * 480  # of the copy that is studied
LAST=[]
P=dict(lines=1.0,iso=1.0,floor=.01,right=8.,trust=1,coarse=0,sd=.3)


@dataclass(frozen=True)
class Estimate:
    plane: Plane
    evenness: float  # what the plane takes off the log variance of the windows' spectra
    parallelism: float  # what it adds to the share of edges that are in two families
    misfit: float  # the variance that is left
    agreement: float


def estimate_plane(grey: Pixels, millimetres: float = 0.0) -> Estimate:
    """`millimetres` is the 35 mm equivalent focal length, or 0 if it is not known."""
    small = reduced(grey, _AREA)
    scales = [Spectra(small)]
    if grey.size > 3 * _AREA:  # a fine grain is lost in the small copy
        scales.append(Spectra(reduced(grey, 9 * _AREA)))
    if P['coarse']: scales.append(Spectra(reduced(small, small.size // 4)))
    lines = Lines(small)

    def variances(horizon: Reals) -> Pixels:
        plane = Plane((horizon[0], horizon[1]), 0.5)
        return np.concatenate([one.compare(plane).variance for one in scales])

    def parallel(horizon: Reals) -> float:
        return sum(family.share for family in lines.on(horizon))

    def cost(horizon: Reals) -> float:
        return float(np.log(variances(horizon)).mean()) - P['lines'] * parallel(horizon)

    start = min(_starts(lines), key=cost)
    if P['trust']:
      for one in scales:  # a verge or a drain should not shape the plane's spectrum
        variance = one.compare(Plane((start[0], start[1]), 0.5)).variance
        one.trust = np.minimum(np.median(variance) / variance, 1) ** 2
    horizon = _nelder_mead(cost, start, 0.25, 0.015)
    straight, after = np.zeros(2), variances(horizon)
    found = float(horizon[0]), float(horizon[1])
    LAST[:]=found,small,scales,lines
    focal_length = millimetres / FULL_FRAME or likeliest_focal_length(found, small, scales, lines)
    d=np.log(variances(straight) / after)
    return Estimate(
        Plane((float(horizon[0]), float(horizon[1])), focal_length),
        float(d.mean()),
        parallel(horizon) - parallel(straight),
        float(np.median(after)), float(np.mean(d>0))
    )


def reduced(grey: Pixels, area: int) -> Pixels:
    scale = (area / grey.size) ** 0.5
    if scale > 0.9:
        return grey
    height, width = (max(round(n * scale), min(n, SIDE)) for n in grey.shape)
    return resize(grey[..., None], (height, width))[..., 0]


def _starts(lines: Lines) -> list[Reals]:
    turns = np.arange(8) * np.pi / 4
    ring = np.stack([np.cos(turns), np.sin(turns)], axis=1)
    starts = [np.zeros(2), *(0.6 * ring), *(1.5 * ring[::2]), np.array([0, 2.4])]
    first, second = lines.anywhere()
    if second.share > 0.03:
        directions = np.stack([first.direction, second.direction])
        starts.append(-np.linalg.solve(directions, [first.convergence, second.convergence]))
    return [start for start in starts if np.hypot(*start) < 4]


def _nelder_mead(cost: Callable[[Reals], float], start: Reals, step: float, fine: float) -> Reals:
    """The downhill simplex method in two dimensions, until the simplex is smaller than `fine`."""

    def scored(point: Reals) -> tuple[float, Reals]:
        return cost(point) if np.hypot(*point) < 4 else np.inf, point

    simplex = [scored(start + offset) for offset in ((0, 0), (step, 0), (0, step))]
    for _ in range(40):
        best, middle, worst = simplex = sorted(simplex, key=lambda one: one[0])
        if max(np.abs(one[1] - best[1]).max() for one in (middle, worst)) < fine:
            break
        away = (best[1] + middle[1]) / 2 - worst[1]
        tried = scored(worst[1] + 2 * away)
        if tried[0] < best[0]:
            tried = min(tried, scored(worst[1] + 3 * away), key=lambda one: one[0])
        elif tried[0] >= middle[0]:
            tried = scored(worst[1] + away / 2)
        if tried[0] < worst[0]:
            simplex[2] = tried
        else:
            simplex[1:] = [scored((best[1] + one[1]) / 2) for one in (middle, worst)]
    return min(simplex, key=lambda one: one[0])[1]
