"""Setting a patterned photo upright, and measuring its repeat along both axes."""

from dataclasses import replace

import numpy as np

from ...alignment import Maps
from ...compute.jit import parallel_map
from ...imaging.filters import resize
from ...imaging.warp import Places, turn_normals, warp
from ...maps import Flags, Pixels
from .courses import BANDS, drift
from .profiles import (
    autocorrelation,
    bands,
    correlation,
    levelled,
    lines_of,
    shifted,
    smooth,
    subpixel_peak,
)
from .repeat import Repeat, find_repeat, plain_period

Repeats = tuple[Repeat | None, Repeat | None]  # down, across

_MIN_SIDE = 48
_THIN_BANDS = 4 * BANDS


def along(guide: Flags, axis: int) -> Flags:
    """A view in which `axis` of the picture is the last."""
    return guide if axis else guide.swapaxes(1, 2)


def distinct(guide: Flags) -> Flags:
    """Without the channels that only say again what an earlier one says."""
    sample = guide[:, :: guide.shape[1] // 64 | 1, :: guide.shape[2] // 64 | 1].astype(np.float32)
    sample -= sample.mean(axis=(1, 2), keepdims=True)
    kept: list[int] = []
    for channel, plane in enumerate(sample):
        if all(abs(correlation(plane, sample[other])) < 0.9 for other in kept):
            kept.append(channel)
    return guide[: len(kept)] if kept[-1] == len(kept) - 1 else guide[kept]


def seems_slanted(guide: Flags) -> bool:
    """Whether there is a repeat at two opposite edges, but not the same one."""
    guide = distinct(guide)
    for view in (along(guide, axis) for axis in (0, 1) if min(guide.shape[1:]) >= _MIN_SIDE):
        edge = view.shape[1] // 8
        first = plain_period(bands(view[:, :edge], 6))
        last = first and plain_period(bands(view[:, -edge:], 6))
        if first and last and 1.08 < max(first, last) / min(first, last) < 1.9:
            return True
    return False


def survey(guide: Flags, follow_courses: bool) -> tuple[Repeats, list[Pixels | None]]:
    """The repeats, and for each axis the drift of its joints, if that is worth mending."""
    if min(guide.shape[1:]) < _MIN_SIDE:
        return (None, None), [None, None]
    guide = distinct(guide)

    def look(axis: int) -> tuple[Repeat | None, Pixels | None]:
        view = along(guide, axis)
        profiles = bands(view, _THIN_BANDS)
        rows = view[:, len(view[0]) // (2 * BANDS) :: len(view[0]) // BANDS].astype(np.float32)
        shifts = drift(profiles, rows, view.shape[1]) if follow_courses else None
        if shifts is not None:
            broad = smooth(profiles, profiles.shape[-1] // 20)
            profiles = shifted(profiles - broad, _for_bands(shifts, profiles.shape[1])) + broad
        repeat = find_repeat(profiles, rows)
        return repeat, shifts if repeat else None

    (down, fall), (across, lean) = parallel_map(look, (0, 1))
    return (down, across), [fall, lean]


def without_strips(guide: Flags, repeats: Repeats) -> Repeats:
    """Less a repeat that holds for so little of the photo that it would leave a narrow strip."""

    def is_strip(repeat: Repeat, length: int) -> bool:
        ends = repeat.joints or repeat.span
        return bool(ends and np.ptp(ends) < 0.45 * length)

    down, across = (
        None if one and is_strip(one, length) else one
        for one, length in zip(repeats, guide.shape[1:], strict=True)
    )
    return down, across


def _for_bands(shifts: Pixels, count: int) -> Pixels:
    return resize(shifts[..., None], (count, shifts.shape[1]), "BILINEAR")[..., 0]


def set_upright(maps: Maps, shifts: list[Pixels | None]) -> Maps:
    """Undo the drift, and trim the edges that this leaves bare."""
    shape = next(iter(maps.values())).shape
    for axis, field in enumerate(shifts):
        if field is not None:
            places, size = _undrift(field, axis, shape, next(iter(maps.values())).shape)
            maps = {name: warp(source, size, places) for name, source in maps.items()}
            # Each pass shears by the same angle; a turn is the two together.
            for made in maps.values():
                turn_normals(made, places)
    return maps


def _undrift(
    field: Pixels, axis: int, surveyed: tuple[int, int], shape: tuple[int, int]
) -> tuple[Places, tuple[int, int]]:
    count, length = field.shape
    first, last = round(float(-field[:, 0].min())), length - round(float(field[:, -1].max()))
    first, last = max(first, 0), min(last, length)
    # Half a band more at each end, where the drift goes on as it was going.
    padded = np.pad(field, ((1, 1), (0, 0)), "reflect", reflect_type="odd")
    edge = np.abs(padded[[0, -1]] - field[[0, -1]]).mean() / 2
    first, last = first + round(edge), last - round(edge)
    trimmed = (surveyed[1 - axis] - shape[1 - axis]) / 2  # by the pass before

    def places(down: Pixels, across: Pixels) -> tuple[Pixels, Pixels]:
        own, other = (across, down) if axis else (down, across)
        band = (other + np.float32(trimmed + 0.5)) * np.float32(count / surveyed[1 - axis]) + 0.5
        low, at = band.astype(np.intp), (own.astype(np.intp) + first).clip(0, length - 1)
        share = band - low.astype(np.float32)
        moved = own + first + padded[low, at] * (1 - share) + padded[low + 1, at] * share
        return (down, moved) if axis else (moved, across)

    return places, (shape[0], last - first) if axis else (last - first, shape[1])


def with_bond(guide: Flags, repeats: Repeats) -> Repeats:
    """In a brick bond the joints come every course and half brick, but the wall repeats slower."""
    if not any(repeat and not repeat.joints for repeat in repeats):
        return repeats
    guide = distinct(guide)
    thin = parallel_map(
        lambda axis: levelled(lines_of(bands(along(guide, axis), _THIN_BANDS))), (0, 1)
    )
    down, across = (
        _bonded(repeat, thin[axis], thin[1 - axis]) if repeat and not repeat.joints else repeat
        for axis, repeat in enumerate(repeats)
    )
    return down, across


def _bonded(repeat: Repeat, lines: Pixels, crossing: Pixels) -> Repeat:
    """The first multiple of the period at which the lines of both directions come again."""
    length, count = lines.shape[-1], crossing.shape[1]
    # A longer repeat costs more of the photo, so it must show more often.
    most = (1, 0.75, 0.25, 0.25)
    lags = [
        m * repeat.period for m, share in enumerate(most, 1) if m * repeat.period < share * length
    ]
    lags = lags or [repeat.period]
    own = autocorrelation(lines)
    tests = [[subpixel_peak(own, lag, 1 + 0.02 * lag)[1] for lag in lags]]
    step = repeat.period * count / length  # in bands
    if step > 3.5:
        long = smooth(crossing.swapaxes(1, 2), int(step / 5)).swapaxes(1, 2)
        gaps = [round(lag * count / length) for lag in lags]
        tests.append([correlation(long[:, gap:], long[:, : count - gap]) for gap in gaps])
        half = round(step / 2)
        is_pair = repeat.span and len(lags) == 1
        if is_pair and correlation(long[:, half:], long[:, : count - half]) > 0.5:
            return replace(repeat, period=repeat.period / 2)  # a pair of courses that are alike
        # Planks, or bricks laid by eye: no course can stand in for another.
        if repeat.even_joints and max(tests[1]) < 0.35 and repeat.span is None:
            return Repeat(repeat.period, repeat.even_joints)
    telling = [scores for scores in tests if max(scores) > 0.12]
    good = [m for m in range(len(lags)) if all(s[m] > 0.4 * max(s) for s in telling)]
    return replace(repeat, period=lags[good[0] if good else 0], is_faint=max(tests[0]) < 0.3)
