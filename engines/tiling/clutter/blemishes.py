"""Things that lie on a surface and would repeat with it: a leaf, a drain, a lone stain.

A place belongs to the surface if something like it is found in many parts of the photo. So grass
in pavers, joints and odd pebbles stay, however much they stand out.
"""

import numpy as np

from ...imaging.morphology import (
    Labels,
    Region,
    areas,
    connected_to,
    dilate,
    label,
    rim,
    without_small,
)
from ...maps import Pixels
from ..correction.appearance import Appearance
from ..correction.thumbnail import Thumbnail, local_mean

_ZONES = 4  # a side
_MANY = 6
_OUTLINE = 1.6  # the rarity at which a blemish ends
_FLOOR = np.array([0.08, 0.05, 0.035, 0.25], np.float32)


def blemishes(looks: Appearance, bar: float, least: float) -> Region:
    """Those whose rarity is above `bar` over a share `least` of the photo."""
    found = np.zeros_like(looks.seen)
    for _ in range(2):  # the boldest ones vouch for fainter ones until they are gone
        rest = looks.seen & ~dilate(found, 2)
        if rest.sum() < 0.5 * looks.seen.sum():
            break
        score = np.maximum(rarity(looks, rest, 0.6), rarity(looks, rest, 1.6))
        score[rim(rest, 2)] *= 0.8  # fewer pixels were pooled there
        pieces = label(score > _OUTLINE)
        is_bold = areas(pieces, score > bar) > least * looks.side**2
        if is_bold.sum() > _MANY:  # then they are the surface's own, but for the boldest
            is_bold = areas(pieces, score > 2 * bar) > least * looks.side**2
        found |= is_bold[pieces]
        if found.any():
            found |= connected_to(pieces > 0, (score > 0.6 * bar) & _of_like_hue(looks, found))
        if not is_bold.any():
            break
    return found


def specks(small: Thumbnail, surface: Region) -> Region:
    """A few dots that outdo all the rest, such as crumbs of litter. Pooling would hide them."""
    # In tones as the eye sees them: in logarithms, each deep pore would stand out.
    tones = np.exp(small.logs / 2.2)
    around = local_mean(tones, surface, 3)
    contrast = 2.2 * np.abs(tones / around - 1).max(axis=2) * surface
    usual = local_mean(contrast[..., None], surface, small.side / 8)[..., 0] + 0.005
    bar = 1.7 * np.percentile((contrast / usual)[surface], 99.7) * usual + 0.05
    dots = dilate(contrast > bar.clip(0.4), 2)
    if label(dots).max() > _MANY:
        return np.zeros_like(dots)
    long = without_small(dilate(contrast > 0.6 * bar.clip(0.4), 2), 120)
    return dots & ~long  # that is a stretch of a joint or a crack


def _of_like_hue(looks: Appearance, found: Region) -> Region:
    """Where the hue departs from the surface's as that of the blemishes does: more of the weed."""
    hues = looks.hue_offsets()
    theirs = hues[found].mean(axis=0)
    is_like: Region = np.linalg.norm(hues - theirs, axis=2) < 0.6 * np.linalg.norm(theirs) - 0.03
    return is_like


def rarity(looks: Appearance, surface: Region, sigma: float) -> Pixels:
    """How far each place is from its nearest neighbour in a typical zone, in deviations."""
    features = Appearance(looks.planes, surface).features(sigma)
    features = np.dstack([features[..., :3], features[..., 3:5].mean(axis=2)])
    features[..., :3] -= local_mean(features[..., :3], surface, looks.side / 5)
    samples = features[surface]
    samples -= np.median(samples, axis=0)
    samples /= np.hypot(1.5 * np.median(np.abs(samples), axis=0), _FLOOR)
    # Whole numbers multiply exactly, so the result is the same on any number of threads.
    samples = np.rint(samples * 8).clip(-500, 500)
    unusual = np.square(samples).sum(axis=1) > 12**2
    queries = samples[unusual]
    nearest = []
    for zone in _zones(surface):
        known = samples[zone[:: 2 if sigma < 1 else 3]]
        nearest.append((np.square(known).sum(axis=1)[:, None] - 2 * known @ queries.T).min(axis=0))
    typical = np.sort(nearest, axis=0)[len(nearest) * 3 // 8] + np.square(queries).sum(axis=1)
    # What is only a bolder case of something common, as a lush tuft among grass, counts less.
    typical *= np.minimum(typical / np.square(queries).sum(axis=1) / 0.55**2, 1)
    score = np.zeros(surface.shape, np.float32)
    score.flat[np.flatnonzero(surface)[unusual]] = np.sqrt(typical) / 8
    return score


def _zones(surface: Region) -> list[Labels]:
    """The surface's pixels, by their order, in compact parts of equal area."""
    across = surface.nonzero()[1]
    return [
        np.sort(zone)
        for band in np.array_split(np.arange(len(across)), _ZONES)
        for zone in np.array_split(band[np.argsort(across[band], kind="stable")], _ZONES)
    ]
