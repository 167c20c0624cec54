"""The rectangle of a top view that makes the best tile: large, sharp, and clear of clutter."""

import numpy as np

from ...imaging.blur import blur
from ...imaging.filters import resize
from ...imaging.homography import Points, transformed
from ...imaging.morphology import without_small
from ...maps import Pixels, Reals
from .view import Region, View

_CELLS = 44  # a side
_OPEN = (False, False)
_CLUTTER, _SPOT = 4.0, 1.5  # what a cell of it costs, in clean cells: much, or a spot to fill
_OBLONG = 1.25  # beyond this, a longer tile is little better
_SOFT = 0.35  # of the photo's usual share of fine detail; below it a part is out of focus


def best_rectangle(view: View, unwanted: Region, blurred: Region) -> Points | None:
    """Its corners in the view, clockwise from the top left. None if nothing is worth keeping."""
    ys, xs = (np.unique(np.linspace(0, n, _CELLS + 1).round().astype(int)) for n in view.shape)
    nodes = np.stack(np.meshgrid(xs, ys), axis=-1).astype(float)
    worth = np.where(unwanted, -_SPOT, np.where(blurred, -0.3, 1.0))
    worth[without_small(unwanted, 0.04 * unwanted.size)] = -_CLUTTER
    table = np.pad(worth.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))[np.ix_(ys, xs)]
    # What the photo shows is convex, and the resolution is lowest in a corner.
    resolution = (_resolution(view, nodes) ** 2 * view.shows(nodes)).astype(np.float32)
    (top, bottom), (left, right) = (np.triu_indices(len(ends), 6) for ends in (ys, xs))
    strips, ends = (
        (table[bottom] - table[top]).astype(np.float32),
        np.minimum(resolution[top], resolution[bottom]),
    )
    oblong = ((ys[bottom] - ys[top])[:, None] / (xs[right] - xs[left])).astype(np.float32)
    allowed = max(_OBLONG, 0 if view.matrix[2, :2].any() else max(view.photo) / min(view.photo))
    score = (strips[:, right] - strips[:, left]) * np.minimum(ends[:, left], ends[:, right])
    score *= np.minimum(allowed / np.maximum(oblong, 1 / oblong), 1)
    if not score.size or score.max() <= 0:
        return None
    rows, columns = np.unravel_index(np.argmax(score), score.shape)
    across, down = (left[columns], right[columns]), (top[rows], bottom[rows])
    return nodes[[down[0], down[0], down[1], down[1]], [*across, *across[::-1]]]


def out_of_focus(grey: Pixels) -> Pixels:
    """1 where a photo has far less fine detail, for its coarser detail, than is usual in it."""
    fine, coarse = blur(grey, 1.0, _OPEN), blur(grey, 3.0, _OPEN)
    bands = np.square(np.stack([grey - fine, fine - coarse], axis=-1))
    energies = resize(bands, (12, 12), "BILINEAR") + np.float32(1e-6)
    share = energies[..., :1] / energies[..., 1:]
    return (share < _SOFT * np.percentile(share, 60)).astype(np.float32)


def _resolution(view: View, points: Points) -> Reals:
    """The photo's pixels to one of the view's, in the direction in which they are fewest."""
    back = np.linalg.inv(view.matrix)
    steps = [transformed(back, points + step) - transformed(back, points) for step in np.eye(2)]
    return np.linalg.svd(np.nan_to_num(np.stack(steps, axis=-1)), compute_uv=False)[..., 1]
