"""Every way in which a picture might be a layout of the tiles, the likeliest first."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...errors import TexloomError
from ...imaging import homography
from ...imaging.filters import resize
from ...maps import Pixels
from ..replay import UNKNOWN
from ..rules import Rules
from ..tileset import Grid
from . import likeness, outline, pitch
from .alignment import Alignment
from .recognition import looks_in

_FIRM, _WEAK = 0.5, 0.1
_HOPELESS = 0.7  # of the cells unknown: no other turn will do better
_LARGEST_VIEW = 4096
_MOST_SAMPLES = 2**27  # in a picture at the size at which cells are compared


def layouts_in(
    picture: Pixels, rules: Rules, corners: Sequence[float]
) -> Iterator[tuple[Grid, bool]]:
    """Grids of looks, and whether each may be a crop. `picture` is RGB."""
    templates = likeness.templates_of(rules)
    for view, slanted in _views(picture, corners):
        for alignment in _alignments(view, rules, templates, slanted):
            alignment.refine(slanted)
            cells = alignment.cells()
            for turn in alignment.turns:
                upright = np.rot90(np.rot90(cells, turn % 4), turn % 4, (2, 3))
                upright = upright[:, ::-1, :, ::-1] if turn > 3 else upright
                looks = looks_in(np.ascontiguousarray(upright), templates, alignment.feature, rules)
                yield looks, not slanted
                if (looks == UNKNOWN).mean() > _HOPELESS:
                    break


def _views(picture: Pixels, corners: Sequence[float]) -> Iterator[tuple[Pixels, bool]]:
    if any(corners):
        yield homography.squared(picture, homography.clockwise(corners), _LARGEST_VIEW), True
        return
    points = _outline(picture)
    # Tiles with a plain rim make a whole texture look as if it lay on a background.
    frame = homography.UNIT_SQUARE * picture.shape[1::-1]
    is_inset = points is not None and np.abs(points - frame).max() > 0.06 * max(picture.shape)
    if not is_inset:
        yield picture, False
    if points is not None:
        yield homography.squared(picture, points, _LARGEST_VIEW), True
    if is_inset:
        yield picture, False


def _outline(picture: Pixels) -> homography.Points | None:
    found = outline.corners_in(picture)
    if found is None or np.abs(found).max() > 3 * max(picture.shape):
        return None
    try:
        return homography.clockwise(found.ravel().tolist())
    except TexloomError:
        return None


def _alignments(
    view: Pixels, rules: Rules, templates: Pixels, slanted: bool
) -> Iterator[Alignment]:
    """A firm one is tried at once. Of the others, only the best."""
    extents = pitch.extents(view, rules.tiles.side, not slanted)
    samples = [down * across * templates.shape[1] ** 2 for down, across in extents]
    most = min(max(16 * view[..., 0].size, 2**22), _MOST_SAMPLES)
    extents = [extent for extent, count in zip(extents, samples, strict=True) if count <= most]
    # Shrunk once, for all the guesses.
    step = int(
        min((len(view) / (down * templates.shape[1]) for down, _ in extents), default=1) / 1.5
    )
    if step > 1:
        view = resize(view, (len(view) // step, max(view.shape[1] // step, 1)))
    best: Alignment | None = None
    tried = 0
    for feature in (likeness.brightness, likeness.edges, likeness.colours):
        for extent in extents:
            alignment = Alignment(view, extent, templates, feature)
            if alignment.score >= _FIRM:
                yield alignment
                tried += 1
            elif alignment.score > (best.score if best else _WEAK):
                best = alignment
            if tried == 3:
                return
    if best:
        yield best
