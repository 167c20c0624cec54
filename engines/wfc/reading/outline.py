"""The four corners of a texture that lies on a plain background."""

import numpy as np

from ...imaging.filters import box_blur, resize
from ...imaging.homography import Points
from ...imaging.warp import sample
from ...maps import Pixels

_SIDE = 1200  # pixels, at the most
_REACH = 12  # pixels by which a side may move in
_PLAIN = 0.12  # how far the border may stray from a smooth backdrop
_FAINTEST = 0.025  # difference from it that counts


def corners_in(picture: Pixels) -> Points | None:
    """Clockwise or not. None if the picture's border is not plain."""
    scale = min(1, _SIDE / max(picture.shape[:2]))
    height, width = (max(1, round(length * scale)) for length in picture.shape[:2])
    if min(height, width) < 32:
        return None
    small = resize(picture, (height, width), "BOX")
    y, x = np.meshgrid(np.linspace(-1, 1, height), np.linspace(-1, 1, width), indexing="ij")
    terms = np.stack([np.ones_like(y), y, x, y * x, y * y + x * x], axis=2)
    border = np.ones((height, width), bool)
    border[3:-3, 3:-3] = False
    backdrop = terms @ np.linalg.lstsq(terms[border], small[border], rcond=None)[0]
    apart = np.abs(small - backdrop).max(axis=2)
    noise = float(np.percentile(apart[border], 97))
    if noise > _PLAIN:
        return None
    inside = apart > max(2 * noise, _FAINTEST)
    inside &= box_blur(inside, 2) > 0.3
    rows = np.flatnonzero(inside.any(axis=1))
    if len(rows) < 16:
        return None
    lefts, rights = inside[rows].argmax(axis=1), width - inside[rows, ::-1].argmax(axis=1)
    ends = np.concatenate([np.stack([xs, rows + 0.5], axis=1) for xs in (lefts, rights)])
    hull = _convex_hull(ends)
    if len(hull) < 4:
        return None
    corners = _snapped(_four_sided(hull), apart.astype(np.float32), max(2 * noise, _FAINTEST))
    return corners * np.divide(picture.shape[1::-1], (width, height))


def _snapped(corners: Points, apart: Pixels, least: float) -> Points:
    """A hull takes in every speck and all the blur. Move each side to where the step is half up."""
    along, depths = np.linspace(0.03, 0.97, 200), np.arange(-3, _REACH, 0.25)
    lines = []
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        inward = np.array([start[1] - end[1], end[0] - start[0]]) / np.linalg.norm(end - start)
        inward *= np.sign(inward @ (corners.mean(axis=0) - start))
        spots = (start + along[:, None] * (end - start))[:, None] + depths[:, None] * inward - 0.5
        profiles = sample(apart[..., None], spots[..., 1].ravel(), spots[..., 0].ravel())
        profiles = profiles.reshape(len(along), -1)
        tops = profiles.max(axis=1)
        steps, kept = depths[(profiles > tops[:, None] / 2).argmax(axis=1)], tops > 1.5 * least
        fit = np.zeros(2)
        for _ in range(5 if kept.sum() > 20 else 0):
            fit = np.polyfit(along[kept], steps[kept], 1)
            off = np.abs(steps - np.polyval(fit, along))
            kept &= off <= max(np.percentile(off[kept], 80), 0.5)
        ends = start + fit[1] * inward, end + fit.sum() * inward
        lines.append(np.cross([*ends[0], 1], [*ends[1], 1]))
    meetings = np.cross(np.roll(lines, 1, axis=0), lines)
    return meetings[:, :2] / (meetings[:, 2:] + 1e-12)


def _cross(a: Points, b: Points) -> Points:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _convex_hull(points: Points) -> Points:
    """Andrew's monotone chain."""
    ordered, hull = points[np.lexsort(points.T)], list[Points]()
    for half in (ordered, ordered[::-1]):
        chain: list[Points] = []
        for point in half:
            while len(chain) > 1 and _cross(chain[-1] - chain[-2], point - chain[-2]) <= 0:
                chain.pop()
            chain.append(point)
        hull += chain[:-1]
    return np.array(hull)


def _four_sided(hull: Points) -> Points:
    """Drop the edge whose neighbours meet nearest, until four are left."""
    while len(hull) > 4:
        edges = np.roll(hull, -1, axis=0) - hull
        before, after = np.roll(edges, 1, axis=0), np.roll(edges, -1, axis=0)
        bend = _cross(before, after)
        reach = _cross(edges, after) / np.where(bend > 1e-9, bend, 1)
        added = np.where(bend > 1e-9, np.abs(reach * _cross(before, edges)), np.inf)
        least = int(added.argmin())
        hull = hull.copy()
        hull[least] += reach[least] * before[least]
        hull = np.delete(hull, (least + 1) % len(hull), axis=0)
    return hull
