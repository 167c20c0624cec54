"""Setts and stones laid by hand: no patch fits their joints, so each course is made to wrap.

The courses are straightened, and each is cut at two of its own joints and stretched a little, to
the length of the others. No stone is joined to a part of another.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...alignment import Maps
from ...imaging.blur import blur
from ...imaging.filters import resize
from ...imaging.warp import warp
from ...maps import Flags, Pixels, Reals

_COURSE = 40  # pixels to a course, in the copy that is studied
_LEAST = 4  # joints between courses
_STRETCH = 0.18  # the most, as a logarithm
_OPEN = (False, False)


@dataclass(frozen=True)
class Courses:
    """In pixels of the photo, with the courses running along x."""

    beds: Reals  # (courses + 1, points): the y of the joints between them, from edge to edge
    ends: Reals  # (courses, 2, 2): the x of each one's first and last joint, at its top and foot
    starts: Reals  # where each begins in the tile
    length: int  # that they all get


def find_courses(guide: Flags, joints: Reals) -> Courses | None:
    """`joints` are the rows of some of those between the courses. None if one has no ends."""
    if len(joints) < _LEAST:
        return None
    gaps = np.diff(joints := np.sort(joints))
    pitch = float(np.percentile(gaps, 30))
    scale = min(_COURSE / pitch, 1)
    height, width = (max(round(n * scale), 1) for n in guide.shape[1:])
    grey = resize(guide[:3].mean(axis=0, dtype=np.float32)[..., None], (height, width))[..., 0]
    pitch, scales = pitch * scale, np.divide(guide.shape[1:], (height, width))
    if pitch < 10 or width < 4 * pitch:
        return None
    rows = [
        row
        for first, last in pairwise(joints / scales[0])
        for row in np.linspace(first, last, max(round((last - first) / pitch), 1), endpoint=False)
    ]
    relief = _relief(grey, pitch)
    rows.append(joints[-1] / scales[0])
    # Mortar is paler or darker than the stones, and their lit or shaded edges may be the other.
    sign = np.sign(relief[np.rint(rows).astype(int).clip(0, height - 1)].mean())
    along = blur(
        np.square(relief) * np.where(sign * relief > 0, 1, np.float32(0.3)), pitch / 20, _OPEN
    )
    beds = np.array([_bed(along, row, pitch) for row in rows])
    butts = [_butt_joints(np.square(relief), *pair, pitch) for pair in pairwise(beds)]
    if (found := _ends(butts, width)) is None:
        return None
    ends, length = found
    starts = _staggered(butts, ends, length, pitch) * scales[1]
    beds, ends = (beds + 0.5) * scales[0] - 0.5, (ends + 0.5) * scales[1] - 0.5
    return Courses(beds, ends, starts, round(length * scales[1]))


def relaid(maps: Maps, courses: Courses, axis: int) -> Maps:
    """They wrap both ways. The courses follow one another along `axis`."""
    beds, ends, length = courses.beds, courses.ends, courses.length
    levels = np.rint(beds.mean(axis=1) - beds[0].mean())
    width = next(iter(maps.values())).shape[1 - axis]

    def places(down: Pixels, across: Pixels) -> tuple[Pixels, Pixels]:
        y, x = (across, down) if axis else (down, across)
        course = np.searchsorted(levels, y, "right") - 1
        share = (y - levels[course]) / np.diff(levels)[course]
        first, last = (
            ends[course, n, 0] * (1 - share) + ends[course, n, 1] * share for n in (0, 1)
        )
        x = first + (x - courses.starts[course]) % length * (last - first) / length
        point = ((x + 0.5) * beds.shape[1] / width - 0.5).clip(0, beds.shape[1] - 1.001)
        low, rest = point.astype(np.intp), point % 1
        top, foot = (
            beds[n, low] * (1 - rest) + beds[n, low + 1] * rest for n in (course, course + 1)
        )
        y = top + share * (foot - top)
        return (x, y) if axis else (y, x)

    shape = (length, int(levels[-1])) if axis else (int(levels[-1]), length)
    return {name: warp(source, shape, places) for name, source in maps.items()}


def _relief(grey: Pixels, pitch: float) -> Pixels:
    """How much paler each place is than the stone around it, from -1 to 1."""
    apart = blur(grey, pitch / 30, _OPEN) - blur(grey, pitch / 3, _OPEN)
    return np.tanh(apart / (2 * blur(np.abs(apart), pitch, _OPEN) + np.float32(1e-3)))


def _bed(ridges: Pixels, row: float, pitch: float) -> Reals:
    """The smooth path along a joint near `row`, by dynamic programming."""
    reach = round(pitch / 4)
    rows = (round(row) + np.arange(-reach, reach + 1)).clip(0, len(ridges) - 1)
    gains = ridges[rows].T - 0.3 * np.square(np.linspace(-1, 1, len(rows)))
    steps = 0.4 * np.square(np.subtract.outer(rows, rows))
    totals = [gains[0]]
    for column in gains[1:]:
        totals.append(column + (totals[-1] - steps).max(axis=1))
    path = [int(np.argmax(totals[-1]))]
    for total in totals[-2::-1]:
        path.append(int(np.argmax(total - steps[path[-1]])))
    return blur(rows[path[::-1]][None].astype(np.float32), pitch / 2, _OPEN)[0].astype(float)


def _butt_joints(ridges: Pixels, top: Reals, foot: Reals, pitch: float) -> Reals:
    """A row for each joint across a course: its x at the top and at the foot, and its strength."""
    shares, columns = np.linspace(0.2, 0.8, 9)[:, None], np.arange(len(top))
    strip = ridges[np.rint(top + shares * (foot - top)).astype(int), columns]
    leans = np.linspace(-0.25, 0.25, 7) * pitch
    moved = np.rint(columns + leans[:, None, None] * (shares - 0.5)).astype(int)
    seen = strip[np.arange(len(strip))[:, None], moved.clip(0, len(top) - 1)]
    scores = (seen.mean(axis=1) + seen.min(axis=1)) / 2 - 0.2 * np.abs(leans)[:, None] / pitch
    strength, found = scores.max(axis=0), []
    strength[:2] = strength[-2:] = 0
    while strength.max() > 0.25:
        x = int(np.argmax(strength))
        lean = leans[np.argmax(scores[:, x])]
        found.append((x - lean / 2, x + lean / 2, strength[x]))
        strength[max(x - round(pitch / 2), 0) : x + round(pitch / 2)] = 0
    return np.reshape(found, (-1, 3))


def _ends(butts: list[Reals], width: int) -> tuple[Reals, float] | None:
    """The longest length that two plain joints of every course are about as far apart as."""
    lengths = np.linspace(0.5, 0.98, 49) * width
    totals, choices = -1.5 * len(butts) * lengths / width, []
    for joints in butts:
        first, last = np.nonzero(joints[:, None, 0] < joints[:, 0])
        if not len(first):
            return None
        stretch = np.abs(np.log((joints[last, :2] - joints[first, :2]).mean(1) / lengths[:, None]))
        costs = 30 * stretch**2 - 0.5 * np.minimum(joints[first, 2], joints[last, 2])
        costs[stretch > _STRETCH] = np.inf
        totals += costs.min(axis=1)
        choices.append(joints[np.stack([first, last], axis=1)[costs.argmin(axis=1)], :2])
    best = int(np.argmin(totals))
    return (np.array(choices)[:, best], lengths[best]) if np.isfinite(totals[best]) else None


def _staggered(butts: list[Reals], ends: Reals, length: float, pitch: float) -> Reals:
    """A start for each course that keeps its joints off those of the courses beside it."""
    trials, starts = np.linspace(0, length, 96, endpoint=False), []
    laid: list[Reals] = []
    for joints, (first, last) in zip(butts, ends.mean(axis=2), strict=True):
        own = (joints[:, :2].mean(axis=1) - first) * length / (last - first)
        own = own[(own > -1) & (own < length - 1)]
        beside = np.concatenate([[], *laid[-1:], *laid[:1] * (len(laid) == len(butts) - 1)])
        gaps = (np.add.outer(trials, own)[..., None] - beside + length / 2) % length - length / 2
        starts.append(trials[np.argmin(np.exp(-np.square(4 * gaps / pitch)).sum(axis=(1, 2)))])
        laid.append(own + starts[-1])
    return np.array(starts)
