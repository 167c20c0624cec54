"""Finding cast shadows, and telling them from a darker material.

A shadow dims all of a surface by one factor, leaves its grain as it is or a little flatter, is grey
or bluish, and falls in from outside the photo.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...imaging.colour import luma
from ...imaging.morphology import Region, areas, closing, dilate, erode, label, opening, rim
from ...maps import Pixels
from ..correction.appearance import detrended
from ..correction.thumbnail import Thumbnail, local_mean, shrunk, soft
from .retinex import without_shading

SIDE = 128  # of the thumbnail
_FAINTEST, _FAINTEST_UNPROVEN = 0.08, 0.38  # depths at which a guess is given up


@dataclass(frozen=True)
class Shadow:
    region: Region
    step: Pixels  # of the logarithms of R, G and B, from light to shade
    separation: float  # its depth over the surface's own variation
    sharpness: float  # the share of its depth that is reached right at its edge
    grain: tuple[float, float]  # logarithms of the fine and coarse contrast, inside over outside
    outline: float  # its length, in sides of the photo
    share: float  # how much of all that is as dark lies in it

    @property
    def depth(self) -> float:
        return -float(luma(self.step))

    @property
    def is_faint(self) -> bool:
        """As likely a repair or a damp patch."""
        return self.depth < 0.45

    @property
    def blueness(self) -> float:
        return float(self.step[2] - self.step[0]) / self.depth

    @property
    def greenness(self) -> float:
        return float(self.step[1] - (self.step[0] + self.step[2]) / 2) / self.depth


def find_shadow(photo: Thumbnail, is_snapshot: bool) -> Shadow | None:
    small = photo.reduced(SIDE)
    if small.side < 32 or min(small.shape) < 16:
        return None
    return next(
        (s for s in _candidates(photo, small, is_snapshot) if s and _is_proven(s, is_snapshot)),
        None,
    )


def _candidates(photo: Thumbnail, small: Thumbnail, is_snapshot: bool) -> Iterator[Shadow | None]:
    """From the likeliest account on. Each later one sees past something that hides a shadow."""
    least = _FAINTEST if is_snapshot else _FAINTEST_UNPROVEN
    yield darker_part(photo, small, _first_guess(small), least)
    closed = _without_gaps(small)
    yield darker_part(photo, closed, _first_guess(closed), least, is_lone=True)
    yield darker_part(photo, small, _darkest_piece(closed), least, is_lone=True)
    if is_snapshot:
        flat = without_shading(small)
        step = darker_part(photo, flat, _first_guess(flat), least)
        yield step if step and step.sharpness > 0.7 else None


def _without_gaps(small: Thumbnail) -> Thumbnail:
    """A closing fills the dark gaps between cobbles, which are deeper than any shadow."""
    logs = np.where(small.seen[..., None], small.logs, np.float32(-20))
    closed = -dilate(-dilate(logs, 2), 2)
    return Thumbnail(np.where(small.seen[..., None], closed, small.logs), small.seen)


def _darkest_piece(small: Thumbnail) -> Region:
    """A pole's shadow is too small to sway Otsu's threshold on a mottled surface."""
    tone = luma(small.logs)[..., None]
    level = local_mean(tone, small.seen, 1.5) - local_mean(tone, small.seen, small.side / 6)
    return _largest(small.seen & (level[..., 0] < np.percentile(level[small.seen], 10)))


def _largest(region: Region) -> Region:
    labels = label(region)
    return np.asarray(region & (labels == np.argmax(areas(labels))))


def _is_proven(shadow: Shadow, is_snapshot: bool) -> bool:
    least_depth, bar, most_grain = (0.12, 3.8, 0.35) if is_snapshot else (0.5, 4.5, 0.25)
    if is_snapshot and shadow.is_faint:
        most_grain = 1.0  # a repair is smoother or rougher than the old surface
    # A winding outline fits any mottled surface; the sky's blue and a flatter grain do not.
    bar += 0.3 * shadow.outline
    if max(shadow.grain) < 0.05:
        bar -= float(np.interp(shadow.blueness, (0.03, 0.15), (0, 1.7))) * (not shadow.is_faint)
    least_blue = -0.15 if shadow.outline < 4 else 0.02  # only a clear sky casts dapples
    return (
        least_depth < shadow.depth < 3
        and shadow.separation > bar
        and shadow.share > 0.5
        and least_blue < shadow.blueness < 0.7
        and abs(shadow.greenness) < 0.2
        and -1 < min(shadow.grain) <= max(shadow.grain) < most_grain
    )


def darker_part(
    photo: Thumbnail, small: Thumbnail, region: Region, least: float, is_lone: bool = False
) -> Shadow | None:
    """The photo as smooth light with one step in it, refined from a guess at its `region`."""
    pooled = local_mean(small.logs, small.seen, 0.8)
    for _ in range(3):
        if (fit := _fit_step(pooled, small.seen, region)) is None or -luma(fit[1]) < least:
            return None
        region = _tidy(_vote(shadiness(*fit, small.seen, region), small.seen, 1.3), small)
        if is_lone:
            region = _largest(opening(region, 2))
    if (fit := _fit_step(pooled, small.seen, region)) is None or -luma(fit[1]) < least:
        return None
    return _measured(photo, small, region, *fit)


def _first_guess(small: Thumbnail) -> Region:
    """Otsu's threshold, on brightness without its ramp and without thin dark joints."""
    plane = local_mean(luma(small.logs)[..., None], small.seen, 2.0)
    best, region = -1.0, np.zeros_like(small.seen)
    for level in (plane, detrended(plane, small.seen, max(1, round(small.side / 16)))):
        values = np.sort(level[small.seen, 0]).astype(float)
        values -= values.mean()
        below = np.arange(1, len(values))
        between = values.cumsum()[:-1] ** 2 / (below * (len(values) - below))
        if (share := between.max() / (values.var() + 1e-12)) > best:
            best = share
            region = level[..., 0] <= np.sort(level[small.seen, 0])[np.argmax(between)]
    return region & small.seen


def _fit_step(logs: Pixels, seen: Region, region: Region) -> tuple[Pixels, Pixels] | None:
    """The logarithms less those of the lit surface under smooth light; and the step into shade."""
    inside, outside = seen & erode(region | ~seen, 1), seen & ~dilate(region, 2)
    if inside.sum() < 0.004 * seen.sum() or outside.sum() < 0.08 * seen.sum():
        return None
    y, x = np.meshgrid(*(np.linspace(-1, 1, n) for n in seen.shape), indexing="ij")
    terms = np.stack([x, y, x * x, y * y, x * y, np.ones_like(x), region], -1)
    rows, values = terms[inside | outside][::3], logs[inside | outside][::3]
    ridge = np.diag([2e-3] * 2 + [1e-2] * 3 + [1e-9] * 2) * len(rows)
    fit = np.linalg.solve(
        np.einsum("pa,pb->ab", rows, rows) + ridge, np.einsum("pa,pc->ac", rows, values)
    )
    lit = np.einsum("yxa,ac->yxc", terms[..., :-1], fit[:-1])
    return (logs - lit).astype(np.float32), fit[-1].astype(np.float32)


def shadiness(offsets: Pixels, step: Pixels, seen: Region, region: Region) -> Pixels:
    """About 0 in the light and 1 in the shade, by Fisher's discriminant, which blue helps."""
    own = (offsets - region[..., None] * step)[seen & ~edge_of(region, 2)][::3]
    scatter = np.einsum("pa,pb->ab", own, own, dtype=float) / max(len(own), 1)
    weights = np.linalg.solve(scatter + (0.02 * scatter.trace() + 1e-3) * np.eye(3), step)
    return np.einsum("yxc,c->yx", offsets, (weights / (weights @ step)).astype(np.float32))


def _vote(shade: Pixels, seen: Region, sigma: float) -> Region:
    """Clipped first, so that a black joint or a white chip has no more say than its area."""
    return local_mean(shade.clip(0.1, 0.9)[..., None], seen, sigma)[..., 0] > 0.5


def edge_of(region: Region, width: int) -> Region:
    return dilate(region, width) & ~erode(region, width)


def _tidy(region: Region, small: Thumbnail) -> Region:
    """What falls in from outside, and the dapples near it."""
    region = closing(opening(region, 1), 1)
    labels = label(region & small.seen)
    size = areas(labels)
    falls_in = (areas(labels, rim(small.seen, 2)) > 0) & (size > 0.01 * small.side**2)
    is_kept = falls_in | (size > 0.06 * small.side**2)
    if size[is_kept].sum() > 0.6 * size.sum():
        is_kept |= areas(labels, dilate(is_kept[labels], round(small.side / 8))) > 0
    return region & (is_kept[labels] | (~small.seen & dilate(is_kept[labels], 4)))


def _measured(
    photo: Thumbnail, small: Thumbnail, region: Region, offsets: Pixels, step: Pixels
) -> Shadow | None:
    seen, depth = small.seen, -float(luma(step))
    inside, outside = seen & erode(region, 2), seen & ~dilate(region, 2)
    within, beyond = inside & ~erode(region, 4), outside & dilate(region, 4)
    if min(within.sum(), beyond.sum()) < 8:
        return None
    level = luma(offsets)
    own = local_mean((level + depth * region)[..., None], inside | outside, 2.0)[..., 0]
    variation = np.sqrt((own[inside].var() + own[outside].var()) / 2)
    sharpness = (np.median(level[beyond]) - np.median(level[within])) / depth
    outline = (rim(region) & erode(seen, 1) & ~rim(seen)).sum() / small.side
    dark = seen & (level < -0.7 * depth)
    return Shadow(
        region,
        step,
        separation=float(depth / (variation + 0.01)),
        sharpness=float(sharpness),
        grain=_grain(photo, small, inside, outside),
        outline=float(outline),
        share=float((dark & region).sum() / max(dark.sum(), 1)),
    )


def _grain(
    photo: Thumbnail, small: Thumbnail, inside: Region, outside: Region
) -> tuple[float, float]:
    tone, plane = luma(photo.logs), luma(small.logs)[..., None]
    detail = shrunk(np.abs(tone - soft(tone, 1.0))[..., None], small.shape)
    contrasts = [
        [
            np.median(band[side]) + 0.008
            for band in (detail, np.abs(plane - local_mean(plane, side, 3)))
        ]
        for side in (inside, outside)
    ]
    fine, coarse = np.log(contrasts[0]) - np.log(contrasts[1])
    return float(fine), float(coarse)
