"""Finding what repeats along one axis: a period, or joints at uneven distances."""

from dataclasses import dataclass

import numpy as np

from ...maps import Pixels
from .profiles import (
    Curve,
    autocorrelation,
    band_pass,
    correlation,
    levelled,
    lines_of,
    merged,
    smooth,
    subpixel_peak,
)

_MIN_PERIOD = 4
_MULTIPLES = 5  # of a period that are scored
_PLAIN = 0.5  # a correlation that speaks for itself
_FAINT, _SIGMAS = 0.1, 8.0  # a fainter one must stand this far out of the noise
_JOINT = 4.5  # times the usual strength of a line


@dataclass(frozen=True)
class Repeat:
    period: float  # for uneven joints, their mean distance
    joints: tuple[int, ...] = ()  # if whole courses must be kept as they are
    span: tuple[int, int] | None = None  # the part of the photo that it holds for, if not all
    even_joints: tuple[int, ...] = ()  # if the period has one joint each
    is_faint: bool = False  # too faint for patches to be lined up by


def find_repeat(profiles: Pixels, rows: Pixels) -> Repeat | None:
    """`profiles` are thin bands in which the joints are upright; `rows` are single rows."""
    lines = levelled(lines_of(profiles))
    period = _period(profiles, lines, rows)
    joints = find_joints(lines)
    length = profiles.shape[-1]
    if period and len(joints) == 1 and length < 3.2 * period:
        # The period points to a second joint, too faint to be found alone.
        other = round(joints[0] + (period if joints[0] < length / 2 else -period))
        if pair := _pair_of_courses(min(other, joints[0]), max(other, joints[0]), length):
            return pair
    if period and _explains(period, joints, length):
        span = _span(period, joints, length)
        return Repeat(period, span=span, even_joints=_joint_in_each(lines, period))
    if len(joints) == 2 and (pair := _pair_of_courses(joints[0], joints[1], length)):
        return pair
    if len(joints) >= 2 and joints[-1] - joints[0] > length / 4:
        return Repeat((joints[-1] - joints[0]) / (len(joints) - 1), tuple(joints))
    return Repeat(period) if period else None


def _span(period: float, joints: list[int], length: int) -> tuple[int, int] | None:
    """Beyond the last joint, a course that shows no end where one is due may be of another size."""
    if period < length / 8 or not 2 <= len(joints) <= length / period + 1.5:
        return None
    reach = int(0.9 * period)
    return max(joints[0] - reach, 0), min(joints[-1] + reach, length)


def _pair_of_courses(first: int, second: int, length: int) -> Repeat | None:
    """One whole course, and enough on both sides of it to piece a second one together."""
    course, spare = second - first, (second - first) // 10
    before, after = min(first, course - spare), min(length - second, course - spare)
    if before + after < course + spare or 2 * course + before + after < length:
        return None
    return Repeat(2 * course, span=(first - before, second + after))


def plain_period(profiles: Pixels) -> float:
    """A quick look for a period that cannot be missed, or 0."""
    length = profiles.shape[-1]
    return _comb(autocorrelation(band_pass(profiles, length // 200, length // 20)), _PLAIN)[1]


def _period(profiles: Pixels, lines: Pixels, rows: Pixels) -> float | None:
    length = profiles.shape[-1]
    wide = merged(profiles, 8)
    rim = max(1, length // 50)
    long = merged(lines, 6)
    energy = np.square(long).sum(axis=0)[None]
    views = (
        (long, _PLAIN),  # long, faint joints
        (band_pass(energy, length // 400, length // 20), 0.7),  # dark or light
        (lines_of(rows), _PLAIN),  # weaves and diagonals, which cancel in a band
        (band_pass(merged(profiles, 24), length // 200, length // 20), _PLAIN),
        (np.diff(smooth(wide, rim))[..., rim:-rim], 0.7),  # soft waves
    )
    curves = [autocorrelation(view) for view, _ in views]
    found = [_comb(curve, plain) for curve, (_, plain) in zip(curves, views, strict=True)]
    # Two ribs of a sheet are little to go by, but lines that run right across are no accident.
    if not max(found)[0] and correlation(long[:, :3].mean(axis=1), long[:, 3:].mean(axis=1)) > 0.6:
        shortest = len(curves[-1])
        found.append(_comb(np.mean([curves[n][:shortest] for n in (0, 1, 3, 4)], axis=0), 0.28))
    return max(found)[1] or None


def _comb(curve: Curve, plain: float) -> tuple[float, float]:
    """A comb filter on an autocorrelation: confidence (over 1, or 0 for none), and the period."""
    length = len(curve)
    start = max(_MIN_PERIOD, int(np.argmax(curve < 0)))
    lags = np.arange(start, int(0.55 * length))
    peaks = lags[(curve[lags] > curve[lags - 1]) & (curve[lags] >= curve[lags + 1])]
    if not len(peaks):
        return 0, 0
    noise = 1.48 * float(np.median(np.abs(curve[start : int(0.7 * length)]))) + 1e-3  # by MAD
    strong = peaks[curve[peaks] > max(0.4 * curve[peaks].max(), 0.7 * _FAINT)][:24]
    scored = []
    for peak in strong:
        period, heights = _follow(curve, float(peak))
        score = float(np.mean(heights[:_MULTIPLES]))
        # One strong echo is a cloned patch, not a pattern.
        typical = min(score, float(np.median(heights[:_MULTIPLES])))
        sigmas = typical * min(len(heights), 3) ** 0.5 / noise
        needed = plain + 0.15 * (len(heights) == 1)
        confidence = max(typical / needed, min(sigmas / _SIGMAS, typical / _FAINT, 1.5))
        scored.append((score, confidence, period))
    sure = [entry for entry in scored if entry[1] >= 1]
    if not sure:
        return 0, 0
    best, confidence, longest = max(sure)
    for score, _, period in scored:
        times = longest / period
        if score > 0.55 * best and abs(times - round(times)) < 0.03 + 1 / period:
            return confidence, period
    return confidence, longest


def _follow(curve: Curve, period: float) -> tuple[float, list[float]]:
    """Walk out along the multiples of a period, which sharpens it. Returns their heights too."""
    heights: list[float] = []
    moment = weight = 0.0
    while (count := len(heights) + 1) * period < 0.8 * len(curve) or not heights:
        place, height = subpixel_peak(curve, count * period, 1 + 0.02 * period)
        heights.append(height)
        certainty = max(height, 1e-3) ** 2
        moment, weight = moment + certainty * count * place, weight + certainty * count**2
        period = max(moment / weight, _MIN_PERIOD - 1)
    return period, heights


def find_joints(thin: Pixels) -> list[int]:
    """Thin lines that run right across the photo."""
    lines = merged(thin, 7)
    length = lines.shape[-1]
    unit = max(1, round(length / 900))
    strength = np.sqrt(smooth(np.square(np.median(lines, axis=1)).sum(axis=0), 2 * unit).clip(0))
    floor = max(float(np.median(strength)), 0.1 * float(lines.std()), 0.005)
    bar = max(_JOINT * floor, 0.3 * float(strength.max()))
    gap = max(12 * unit, length // 40)
    joints: list[int] = []
    # Once there is one joint, a second is the more likely.
    while strength.max() > bar * (0.8 if joints else 1):
        at = int(np.argmax(strength))
        near = lines[..., max(at - 4 * unit, 0) : at + 4 * unit + 1]
        shown = (near * np.median(near, axis=1, keepdims=True)).sum(axis=(0, 2))
        # The butt joints of a bond show in every other course only.
        if 2 <= at < length - 2 and np.sort(shown)[1] > 0.3 * np.median(shown) and shown.min() > 0:
            around = np.arange(max(at - 5 * unit, 0), min(at + 5 * unit + 1, length))
            joints.append(round(np.average(around, weights=strength[around] ** 2)))
        strength[max(at - gap, 0) : at + gap] = 0
    return sorted(joints)


def _joint_in_each(thin: Pixels, period: float) -> tuple[int, ...]:
    """The joints, if each period has one thin line that outshines the rest."""
    line = np.median(merged(thin, 7), axis=1)
    places = np.arange(line.shape[-1])
    phases = (places % period).astype(int)
    cell = np.stack([np.bincount(phases, plane) / np.bincount(phases) for plane in line])
    energy = np.square(cell).sum(axis=0)
    phase, reach = int(np.argmax(energy)), max(6, line.shape[-1] // 110)
    is_near = np.abs((np.arange(len(energy)) - phase + period / 2) % period - period / 2) <= reach
    if period < 3 * reach or energy[phase] < 2 * energy[~is_near].max():
        return ()
    # The butt joints of a bond show in every other course only.
    at_joints = np.abs((places - phase + period / 2) % period - period / 2) <= reach
    shown = (merged(thin, 7) * line[:, None])[..., at_joints].sum(axis=(0, 2))
    if shown.min() < 0.6 * np.median(shown):
        return ()
    match = smooth((line * cell[:, [phase]]).sum(axis=0), 2).astype(float)
    due = np.arange(phase, line.shape[-1] - reach, period)
    joints = tuple(round(subpixel_peak(match, place, reach / 2)[0]) for place in due[due >= 2])
    return joints if len(joints) > 3 else ()


def _explains(period: float, joints: list[int], length: int) -> bool:
    """Whether the period can be trusted over the joints themselves."""
    if period < length / 8 or len(joints) < 2:
        return True
    if length > 4 * period and joints[-1] - joints[0] < length / 2:
        return True
    if len(joints) > length / period + 1.5:
        # Several lines to a period, as in a corrugated sheet.
        moved = np.array([joint + period for joint in joints if joint + period < length])
        misses = np.abs(moved[:, None] - np.array(joints)).min(axis=1)
        return length > 3 * period or bool(len(moved) and np.mean(misses < 3 + 0.02 * period) > 0.6)
    steps = np.diff(joints) / period
    in_step = bool(np.all(np.abs(steps - steps.round()) < 0.04 + 2 / period))
    return in_step and (len(joints) > 4 or bool(steps.max() > 1.5))
