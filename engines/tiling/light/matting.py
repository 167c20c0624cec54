"""Lifting a cast shadow: its matte, with the penumbra, and the light and contrast that it took."""

import numpy as np

from ...imaging.colour import luma
from ...imaging.filters import resize
from ...imaging.morphology import Region, dilate, opening
from ...imaging.warp import sample
from ...maps import Pixels
from ..correction.thumbnail import Thumbnail, enlarged, local_mean, soft
from .relighting import Relighting
from .shadows import SIDE as SEARCH_SIDE
from .shadows import Shadow, edge_of, shadiness

SIDE, FINER_SIDE = 512, 1400  # of the thumbnail
_PENUMBRAS = (0.6, 1.2, 2.4, 4.8, 9.6, 19.2, 32)  # widths that are tried, in its pixels
_DAPPLED = 2.5  # an outline longer than this, in sides, is that of foliage
_LEVELS = 9  # contours across the penumbra


def lifted(photo: Thumbnail, shadow: Shadow) -> Relighting:
    lit, shaded = _both_sides(photo, shadow)
    region = _outline(photo, shadow, lit)
    shade = luma(photo.logs - lit) / np.minimum(luma(shaded - lit), -0.3 * shadow.depth)
    matte, width = _penumbra(shade, photo.seen, region)
    gain = matte[..., None] * (lit - shaded)
    gain -= _along_contours(photo.logs + gain - lit, photo.seen, region, width, shadow.depth)
    if shadow.outline > _DAPPLED:
        dapples = _dapples(luma(lit - photo.logs - gain) / shadow.depth, photo)
        gain, matte = gain - dapples[..., None] * shadow.step, matte + dapples
    pivot = luma(lit - gain)[..., None]  # the level about which contrast is restored
    share = matte.clip(0, 1)[..., None]
    if shadow.is_faint:  # neither side is the true one, so they meet
        gain -= gain[photo.seen].mean(axis=0)
        share -= share[photo.seen].mean()
    flattening = float(np.clip(-np.mean(shadow.grain), -0.5, 0.5))
    stretch = np.exp(flattening * share) - 1
    return Relighting(gain - stretch * pivot, stretch)


def is_too_coarse(change: Relighting, shadow: Shadow) -> bool:
    """Whether the edge is as sharp as the thumbnail can show, so that it would leave a line."""
    slopes = np.hypot(*np.gradient(luma(change.gain)))
    return bool((slopes > 0.3 * shadow.depth).sum() > 0.3 * min(slopes.shape))


def _both_sides(photo: Thumbnail, shadow: Shadow) -> tuple[Pixels, Pixels]:
    """The broad colour that each place would have in the light, and in the shade."""
    small = photo.reduced(SEARCH_SIDE)
    region = enlarged(shadow.region, small.shape)
    core = small.seen & ~edge_of(region, 2 if shadow.sharpness > 0.7 else 6)
    plain = small.logs - region[..., None] * shadow.step
    common = local_mean(plain, core, small.side / 8)
    sides = []
    for side in (~region, region):
        weight = (core & side) + np.float32(0.02) * core
        sides.append(common + local_mean(plain - common, weight, small.side / 10))
    return resize(sides[0], photo.shape, "BILINEAR"), resize(
        sides[1] + shadow.step, photo.shape, "BILINEAR"
    )


def _outline(photo: Thumbnail, shadow: Shadow, lit: Pixels) -> Region:
    """The shadow's region, with its edge placed to the pixel."""
    region = enlarged(shadow.region, photo.shape)
    scale = photo.shape[0] / shadow.region.shape[0]
    doubt = edge_of(region, round(2.5 * scale))
    shade = shadiness(photo.logs - lit, shadow.step, photo.seen & ~doubt, region)
    # The rougher the surface, the more pixels must vote.
    wrong = (
        np.mean(((shade > 0.5) != region)[photo.seen & ~doubt])
        if (photo.seen & ~doubt).any()
        else 0
    )
    sigma = float(np.clip(0.8 + 25 * wrong, 0.8, 1.2 * scale))
    votes = local_mean(shade.clip(0, 1)[..., None], photo.seen, sigma)[..., 0]
    return np.where(doubt, votes > 0.5, region)


def _penumbra(shade: Pixels, seen: Region, region: Region) -> tuple[Pixels, float]:
    """The region, blurred at each stretch of its edge as fits best; and the usual blur."""
    mattes = np.stack([soft(region, width) for width in _PENUMBRAS], -1)
    errors = np.square(shade.clip(-0.5, 1.5)[..., None] - mattes) * seen[..., None]
    best = int(np.argmin(errors.sum(axis=(0, 1))))
    cells = len(shade), shade.shape[1]
    coarse = resize(errors, (-(-cells[0] // 8), -(-cells[1] // 8)), "BOX")
    local = local_mean(coarse, np.ones(coarse.shape[:2], bool), 2.5)
    local /= local.min(axis=2, keepdims=True) + 1e-5
    odds = np.exp(
        -30 * (local - local.min(axis=2, keepdims=True))
        - 0.5 * np.abs(np.arange(len(_PENUMBRAS)) - best)
    )
    shares = resize(odds / odds.sum(axis=2, keepdims=True), cells, "BILINEAR")
    return (shares * mattes).sum(axis=2), _PENUMBRAS[best]


def _along_contours(
    residual: Pixels, seen: Region, region: Region, width: float, depth: float
) -> Pixels:
    """What is left of the edge, averaged along it: a joint bilateral filter on its contours."""
    contour = soft(region, 1.5 * width + 1.5) * (_LEVELS + 1)
    limit = float(3 * np.median(np.abs(residual[seen][::7])) + 0.15 * depth)
    ys, xs = ((contour > 0.02) & (contour < _LEVELS + 0.98)).nonzero()
    # The sums are kept on a coarse grid, since the band is a small part of the photo.
    cell = 2 + width / 2
    shape = int(len(seen) / cell) + 2, int(seen.shape[1] / cell) + 2
    places = np.rint(ys / cell).astype(int) * shape[1] + np.rint(xs / cell).astype(int)
    values = np.c_[residual[ys, xs].clip(-limit, limit), np.ones(len(ys))] * seen[ys, xs, None]
    left = np.zeros_like(residual)
    for level in range(1, _LEVELS + 1):
        near = (1 - np.abs(contour[ys, xs] - level)).clip(0)
        sums = [np.bincount(places, near * one, shape[0] * shape[1]) for one in values.T]
        grid = np.dstack([soft(one.reshape(shape).astype(np.float32), 4) for one in sums])
        read = sample(grid, ys / cell, xs / cell)
        left[ys, xs] += near[:, None] * read[:, :3] / (read[:, 3:] + 1e-3 * cell**2)
    return left


def _dapples(residual: Pixels, photo: Thumbnail) -> Pixels:
    """Spots of sun and shade too small for the outline, yet bolder and wider than the surface's."""
    unit = photo.side / 256
    pooled = local_mean(residual[..., None], photo.seen, unit)[..., 0]
    bar = 3.5 * np.median(np.abs(pooled[photo.seen])) + 0.06
    spots = opening(pooled > bar, round(2.5 * unit)) | opening(pooled < -bar, round(1.5 * unit))
    return pooled.clip(-1.2, 1.2) * soft(dilate(spots, round(4 * unit)), 1.5 * unit)
