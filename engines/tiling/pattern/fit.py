"""Making the canvas hold a whole number of repeats."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...alignment import Maps
from ...imaging.warp import rescale
from ...maps import Flags, Reals, Shape
from ..matching.lattice import CORNER_ONLY, Lattice, Period, Phases
from ..settings import MIN_SIDE
from .profiles import autocorrelation, bands, correlation, levelled, lines_of, subpixel_peak
from .repeat import Repeat
from .survey import Repeats, along

Rows = NDArray[np.intp]

_NAMES = ("down", "across")


@dataclass
class Fit:
    """The sources and the canvas, once they suit the pattern."""

    maps: Maps
    shape: list[int]  # of the canvas
    seams: list[bool]  # the wraps that patches must still mend
    lattice: list[Period | None]
    counts: list[int]  # repeats along each axis, or 0
    scales: list[float]  # of the sources
    phases: Phases = CORNER_ONLY
    joints: tuple[Reals, Reals] | None = None  # of slabs, which keep their rows and columns

    @property
    def periods(self) -> Lattice:
        return self.lattice[0], self.lattice[1]


def within_spans(maps: Maps, repeats: Repeats) -> Maps:
    if not any(repeat and repeat.span for repeat in repeats):
        return maps
    rows, columns = (slice(*r.span) if r and r.span else slice(None) for r in repeats)
    return {name: m.with_pixels(m.pixels[rows, columns].copy()) for name, m in maps.items()}


def crop_to_repeats(fit: Fit, guide: Flags, repeats: Repeats, wraps: tuple[bool, bool]) -> None:
    """For Make Tileable: shorten the canvas. No pixel is stretched."""
    for axis, repeat in enumerate(repeats):
        length = fit.shape[axis]
        if repeat is None:
            continue
        if repeat.joints and not (wraps[axis] and fit.seams[axis]):
            _take(fit, axis, np.arange(length + length // 2) % length)
            fit.lattice[axis] = Period(length, length)
        elif repeat.joints:
            courses = _courses(along(guide, axis), repeat)
            rows, fit.counts[axis] = np.concatenate(courses), len(courses)
            _end_on_joints(fit, axis, rows)
            fit.shape[axis], fit.seams[axis] = len(rows), False
        else:
            period = repeat.period
            if wraps[axis]:
                view = along(guide, axis)
                fit.counts[axis], fit.shape[axis] = _whole(view, repeat, fit.seams[axis])
                fit.seams[axis] |= fit.shape[axis] < length
            fit.lattice[axis] = Period(period, period, 0 if repeat.is_faint else _slack(period))


def scale_to_repeats(fit: Fit, guide: Flags, repeats: Repeats, wraps: tuple[bool, bool]) -> None:
    """For Grow: the canvas's size is given, so the photo is scaled, as little as will do."""
    periods: dict[int, tuple[float, int]] = {}  # in the photo, and how many fill the canvas
    for axis, repeat in enumerate(repeats):
        if repeat is None:
            continue
        size = fit.shape[axis]
        if repeat.joints:
            rows, fit.counts[axis], times = _run_of_courses(along(guide, axis), repeat, size)
            _end_on_joints(fit, axis, rows)
            periods[axis] = len(rows), times
        else:
            fit.counts[axis] = max(1, round(size / repeat.period))
            periods[axis] = repeat.period, fit.counts[axis]
    wanted = {a: fit.shape[a] / (p * times) for a, (p, times) in periods.items() if wraps[a]}
    have = next(iter(fit.maps.values())).shape
    sizes = []
    for axis in (0, 1):
        # An axis that is free follows the other, so that round things stay round.
        scale = wanted.get(axis, wanted.get(1 - axis, 1.0))
        scale = 1.0 if abs(scale - 1) * have[axis] < 2 else scale
        sizes.append(max(MIN_SIDE, round(have[axis] * scale)))
        fit.scales[axis] = sizes[axis] / have[axis]
        if (repeat := repeats[axis]) is not None:
            period, times = periods[axis]
            own = period * fit.scales[axis]
            slack = 0 if repeat.joints or repeat.is_faint else _slack(own)
            fit.lattice[axis] = Period(own, fit.shape[axis] / times if wraps[axis] else own, slack)
            fit.counts[axis] *= wraps[axis]
    fit.maps = {name: rescale(source, (sizes[0], sizes[1])) for name, source in fit.maps.items()}


def describe(fit: Fit, repeats: Repeats) -> str:
    found = []
    for axis in (1, 0):
        if (repeat := repeats[axis]) is not None:
            found.append(f"{repeat.period:.0f} px {'or so ' * bool(repeat.joints)}{_NAMES[axis]}")
    text = f"Found a pattern that repeats every {' and '.join(found)}"
    if counts := [f"{fit.counts[axis]} {_NAMES[axis]}" for axis in (1, 0) if fit.counts[axis]]:
        text += f". The result holds {' and '.join(counts)}"
    if max(abs(scale - 1) for scale in fit.scales) >= 0.005:
        text += f". To fit, the photo was scaled to {fit.scales[1]:.0%} × {fit.scales[0]:.0%}"
    return text


def in_step(guide: Flags, repeats: Repeats, wraps: tuple[bool, bool]) -> bool:
    """Edges can meet smoothly and still leave a narrow brick, so a pattern must be in step too."""
    axes = zip(guide.shape[1:], repeats, wraps, strict=True)
    return all(_is_whole(length, repeat) for length, repeat, wrap in axes if repeat and wrap)


def _is_whole(length: int, repeat: Repeat) -> bool:
    if repeat.joints:
        gaps = [b - a for a, b in pairwise(repeat.joints)]
        return 0.95 * min(gaps) <= length - sum(gaps) <= 1.05 * max(gaps)
    return abs(length - round(length / repeat.period) * repeat.period) <= 1 + 0.04 * repeat.period


def _slack(period: float) -> int:
    return int(np.clip(round(0.02 * period), 1, 6))


def _whole(view: Flags, repeat: Repeat, has_seam: bool) -> Shape:
    """The most repeats that fit, and their length."""
    length, period = view.shape[-1], repeat.period
    if not has_seam and _is_whole(length, repeat):
        return round(length / period), length
    count = max(1, int((length + 0.5) / period))
    # With a joint to spare at both ends, the length can be measured between two real ones.
    count -= count >= 12
    lines = lines_of(bands(view, 8))
    spare = length - round(count * period)
    enough = 0.4 * np.square(lines).sum() * period / length
    if spare > 8 and np.square(lines[..., :spare]).sum() > enough:
        place, height = subpixel_peak(autocorrelation(lines), count * period, _slack(period) + 1)
        if height > 0.4:
            return count, round(place)
    return count, min(round(count * period), length)


def _courses(view: Flags, repeat: Repeat) -> list[Rows]:
    """The rows of each whole course. A staggered bond keeps an even number of them."""
    # Each ends just past its joint: a cut through the middle of a thin one could lose it.
    past = min(max(3, view.shape[-1] // 200), view.shape[-1] - repeat.joints[-1])
    courses = [np.arange(a, b) + past for a, b in pairwise(repeat.joints)]
    if len(courses) > 2 and len(courses) % 2:
        first, second, last = (
            levelled(lines_of(bands(view[..., rows].swapaxes(1, 2), 24))).mean(axis=1)
            for rows in (courses[0], courses[1], courses[-1])
        )
        if correlation(first, last) > correlation(first, second) + 0.12:
            courses.pop()
    return courses


def _run_of_courses(view: Flags, repeat: Repeat, size: int) -> tuple[Rows, int, int]:
    """Rows of the photo, the courses that fill `size`, and how many times the rows go into it."""
    courses = _courses(view, repeat)
    cycle = np.concatenate(courses)
    times = max(1, round(size / len(cycle)))
    if abs(size / (times * len(cycle)) - 1) <= 0.04:
        return cycle, times * len(courses), times
    ends = np.cumsum([len(rows) for rows in courses * (times + 1)])
    count = int(np.argmin(np.abs(ends - size)))
    return np.resize(cycle, ends[count]), count + 1, 1


def _end_on_joints(fit: Fit, axis: int, rows: Rows) -> None:
    """From one joint to another, the photo wraps as it is."""
    _take(fit, axis, np.resize(rows, len(rows) + len(rows) // 2 + MIN_SIDE))
    fit.lattice[axis] = Period(len(rows), len(rows))


def _take(fit: Fit, axis: int, rows: Rows) -> None:
    fit.maps = {name: m.with_pixels(m.pixels.take(rows, axis)) for name, m in fit.maps.items()}
