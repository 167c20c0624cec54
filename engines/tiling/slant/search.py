"""The plane under which a photo's texture is most even, and its lines most parallel."""

from collections.abc import Callable
from copy import copy

import numpy as np

from ...imaging.filters import resize
from ...maps import Pixels, Reals
from .lines import Lines
from .plane import FULL_FRAME, Plane
from .proportions import likeliest_focal_length
from .spectra import SIDE, Spectra, window_corners

AREA = 640 * 480  # of the copy that is studied
_LEAST, _MOST = 0.12, 3.4  # of the horizon's vector: sizes change by a tenth; it is in the photo
# What a plane must gain. The ground ahead, with the far side at the top, is far the most usual.
_AHEAD, _ELSEWHERE = 0.035, 0.11
_EACH_END = 0.02  # what the near and the far half must gain each; more for a steep plane
_HIDING = 2.4  # a steepness from which the horizon is close to the photo
_LEVEL = 0.06  # a weak prior: people hold a camera level
_WINDOWS = 9
_PATCHY = 0.35  # a variance of the log spectra that no even surface leaves


def find_plane(
    grey: Pixels, small: Pixels, lines: Lines, millimetres: float, unwanted: Pixels | None = None
) -> Plane | None:
    """None without good evidence of a slant.

    `small` is `grey` reduced to `AREA`, and `lines` are its lines. `millimetres` is the 35 mm
    equivalent focal length, or 0 if it is not known.
    """
    if min(small.shape) < 2 * SIDE:
        return None
    # A fine grain is lost in the small copy. But a soft photo has only noise there, with no slant.
    sizes = [small]
    if grey.size > 3 * AREA and _detail(fine := reduced(grey, 9 * AREA)) > 0.55 * _detail(small):
        sizes.append(fine)
    corners = [window_corners(one.shape, unwanted) for one in sizes]
    if min(map(len, corners)) < _WINDOWS:
        return None
    scales = list(map(Spectra, sizes, corners))

    def parallel(horizon: Reals) -> float:
        return sum(family.share for family in lines.on(horizon))

    def cost(horizon: Reals) -> float:
        roll = _LEVEL * float(np.square(horizon).min())
        return float(np.log(_variances(scales, horizon)).mean()) - parallel(horizon) + roll

    straight, *_ = starts = _starts(lines)
    costs = list(map(cost, starts))
    if min(costs[1:]) > costs[0] - _AHEAD / 8:
        return None
    start = starts[int(np.argmin(costs))]
    _distrust_outliers(scales, start)
    horizon = _nelder_mead(cost, start, 0.25, 0.03)
    # Lines make a narrow valley, in which a simplex stalls.
    horizon = _nelder_mead(cost, horizon, -0.1, 0.01)

    steepness, gain = np.hypot(*horizon), cost(straight) - cost(horizon)
    if np.median(_variances(scales, horizon)) > _PATCHY:
        gain = parallel(horizon) - parallel(straight)
    needed = _AHEAD if horizon[1] > 0.8 * steepness else _ELSEWHERE
    if gain < needed or not _LEAST < steepness < _MOST:
        return None
    # Two families of lines are proof enough.
    if not (lines.fix(horizon) or _holds_throughout(scales, horizon)):
        return None
    found = float(horizon[0]), float(horizon[1])
    known = millimetres / FULL_FRAME
    return Plane(found, known or likeliest_focal_length(found, small, scales, lines))


def _detail(grey: Pixels) -> float:
    rows = grey[:: 1 + len(grey) // 100]
    return float(np.abs(np.diff(rows, 2)).mean())


def _variances(scales: list[Spectra], horizon: Reals) -> Pixels:
    return np.concatenate([one.compare(_trial(horizon)).variance for one in scales])


def _distrust_outliers(scales: list[Spectra], horizon: Reals) -> None:
    """A verge or a drain should not shape the plane's spectrum."""
    for one in scales:
        variance = one.compare(_trial(horizon)).variance
        one.trust = np.minimum(np.median(variance) / variance, 1) ** 2


def _holds_throughout(scales: list[Spectra], horizon: Reals) -> bool:
    """Only the near or the far half gains by a change of nap, or by one bold line."""
    steepness, slanted = np.hypot(*horizon), _variances(scales, horizon)
    if steepness > _HIDING:  # outliers near the horizon drop out, so they must for both
        scales = [copy(one) for one in scales]
        for _ in range(2):
            _distrust_outliers(scales, np.zeros(2))
    gains = np.log(_variances(scales, np.zeros(2)) / slanted)
    nearness = np.concatenate([one.places for one in scales]) @ horizon
    halves = gains[nearness > nearness.mean()], gains[nearness <= nearness.mean()]
    return bool(min(half.mean() for half in halves) > _EACH_END * max(steepness, 1))


def _trial(horizon: Reals) -> Plane:
    """Evenness does not depend on the focal length. A short one keeps the rings in range."""
    return Plane((horizon[0], horizon[1]), 0.5)


def reduced(grey: Pixels, area: int) -> Pixels:
    scale = (area / grey.size) ** 0.5
    if scale > 0.9:
        return grey
    height, width = (max(round(n * scale), min(n, SIDE)) for n in grey.shape)
    return resize(grey[..., None], (height, width))[..., 0]


def _starts(lines: Lines) -> list[Reals]:
    turns = np.arange(8) * np.pi / 4
    ring = np.stack([np.cos(turns), np.sin(turns)], axis=1)
    starts = [np.zeros(2), *(0.3 * ring[::2]), *(0.8 * ring), *(1.6 * ring[::2]), 2.4 * ring[2]]
    first, second = lines.anywhere()
    if second.share > 0.03 and abs(first.direction @ second.direction) < 0.99:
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
