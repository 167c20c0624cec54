"""The borders of a photo: whether they meet already, and the gap that is opened if they do not."""

from collections.abc import Sequence

import numpy as np

from ..compute.random import uniforms
from ..imaging.guide import BESIDE, make_guide
from ..maps import Flags, Map, Pixels

_SAME = 1.25  # above 1, because a JPEG that tiles has a block edge there


def calm_shift(canvases: Sequence[Pixels], axis: int) -> int:
    """The least roll after which no line in any map runs along the wrap."""
    reach, worst = 16, np.zeros(33)
    for canvas in canvases:
        near = np.take(canvas, range(-reach - 4, reach + 4), axis=axis, mode="wrap")
        steps = np.abs(np.diff(np.moveaxis(near, axis, 0), axis=0)).mean(axis=(1, 2))
        beside = np.minimum(
            np.convolve(steps, [1, 1, 1, 0, 1, 1, 1], "valid") / 6,
            np.convolve(steps, [0, 0, 1, 0, 1, 0, 0], "valid") / 2,
        )
        worst = np.maximum(worst, steps[3:-3] / (beside + 1e-9))
    shifts = reach - np.arange(len(worst))
    return int(shifts[np.argmin(np.maximum(worst, 1.12) + 1e-3 * np.abs(shifts))])


def has_seam(guide: Flags, axis: int) -> bool:
    """False if the step across the wrap is like its neighbours, in detail and in tone."""
    lines = np.moveaxis(guide, axis + 1, 0)
    near = lines[np.arange(-BESIDE - 1, BESIDE + 1)].astype(np.float32)
    steps = np.diff(near, axis=0)
    for run in (1, 8):
        length = steps.shape[2] // run * run
        smooth = steps[..., :length].reshape(len(steps), -1, run).mean(axis=2)
        sizes = np.abs(smooth).mean(axis=1)
        pairs = (sizes[BESIDE + 1 :] + sizes[BESIDE - 1 :: -1]) / 2
        if sizes[BESIDE] > _SAME * min(pairs[0], pairs[:3].mean(), pairs.mean()):
            return True
    # Where neighbours are no more alike than distant lines, a small step proves nothing.
    distant = [np.abs(near[BESIDE] - lines[len(lines) * n // 7]).mean() for n in range(1, 7)]
    return bool(np.median(distant) < 1.5 * np.abs(steps[BESIDE]).mean())


def tiles_already(photo: Map) -> bool:
    guide = make_guide([photo])
    return not (has_seam(guide, 0) or has_seam(guide, 1))


def open_gap(known: Flags, axis: int, width: float, wavelength: int | None, seed: int) -> None:
    """Empty about `width` pixels at both ends of an axis.

    With a wavelength the gap meanders, since the eye finds a straight join before a crooked one.
    """
    lines = np.moveaxis(known, axis, 0)
    length = lines.shape[1]
    for end, side in enumerate((lines, lines[::-1])):
        depth = np.full(length, width)
        if wavelength:
            count = max(2, round(2 * length / wavelength))
            knots = uniforms(count, seed, "gap", axis, end)
            swell = np.interp(np.arange(length) * count / length, range(count), knots, period=count)
            depth *= 0.25 + 1.5 * swell
        reach = int(depth.max()) + 2
        side[:reach][np.arange(reach)[:, None] < np.maximum(depth, 1.5)] = 0
