"""The joints of a few large slabs, which are as rare as clutter but part of the surface."""

import numpy as np

from ...imaging.morphology import (
    Region,
    areas,
    connected_to,
    dilate,
    label,
    opening,
    rim,
    without_small,
)
from ..correction.appearance import Appearance
from ..correction.thumbnail import local_mean

_WIDTH, _HALO = 4, 22  # cells: of a joint itself, and of the band in which its contrast shows


def without_joints(found: Region, looks: Appearance) -> Region:
    """Less the long thin lines, in the surface's own hue, that run in from the edge."""
    seen, tone, hues = looks.seen, looks.planes[..., :1], looks.hue_offsets()
    pieces = label(dilate(found, 2) & seen)
    lengths = areas(pieces, dilate(seen & (pieces == 0), 1)) / 2
    stands_out = np.abs(tone - local_mean(tone, seen & ~found, 6))[..., 0] > 0.25
    at_edge = areas(pieces, rim(seen))
    is_line = (
        (lengths > 0.15 * looks.side)
        & (areas(pieces, found) < _HALO * lengths)
        & (areas(pieces, found & stands_out) < _WIDTH * lengths)
        & (at_edge > 0)
        & (at_edge < lengths)  # what lies along the edge is a kerb
    )
    for number in np.flatnonzero(is_line):
        piece = found & (pieces == number)
        is_long = lengths[number] > 0.35 * looks.side or _is_slender(piece & stands_out)
        if is_long and np.percentile(np.linalg.norm(hues[piece], axis=1), 85) < 0.3:
            found = found & ~piece
    return found


def on_joints(found: Region, looks: Appearance) -> Region:
    """The pieces that are only a darker or mossy stretch of a joint, which filling would break."""
    colours = looks.planes[..., :3] - local_mean(looks.planes[..., :3], looks.seen & ~found, 6)
    stands_out = looks.seen & (np.abs(colours).max(axis=2) > 0.12)
    thick = opening(stands_out, 2)
    network = without_small(stands_out & ~thick, 0.6 * looks.side)
    return connected_to(found, network) & ~connected_to(found, thick)


def _is_slender(region: Region) -> bool:
    if region.sum() < 5:
        return False
    across, along = np.linalg.eigvalsh(np.cov(region.nonzero()))
    return bool(along > 9 * (across + 0.1))
