"""What reaches in from a photo's edge and is nothing like the rest: a verge, a kerb, a shoe."""

import numpy as np

from ...imaging.morphology import Region, connected_to, dilate, opening, rim, without_small
from ...maps import Pixels
from ..correction.appearance import Appearance, centrality, detrended, pair_differences

# The least difference in each feature that could mean another surface.
_FLOOR = np.array([0.2, 0.07, 0.04, 0.13, 0.15, 0.22], np.float32)
_EDGE = 3.2


def fringes(looks: Appearance, bar: float, strays: float) -> Region:
    """Regions that reach in from the edge, and are `bar` deviations from the main surface.

    None do if more than a share `strays` of the rest is odd too, as on a rusty or chipped surface.
    """
    seen, side = looks.seen, looks.side
    distance = strangeness(looks)
    found = opening((distance > _EDGE) | ~seen, 1) & seen
    found = connected_to(connected_to(found, distance > bar), rim(seen, 2))
    found = without_small(found, 0.004 * side**2)
    if found.sum() > 0.15 * side**2:  # so much needs more proof: it may be large stones in shade
        found = connected_to(found, distance > 2 * bar)
    is_all_over = (seen & ~dilate(found, round(side / 7))).sum() < 0.15 * side**2
    if is_all_over or ((distance > _EDGE + 1) & ~dilate(found, 3)).sum() > strays * side**2:
        return np.zeros_like(seen)
    return found


def strangeness(looks: Appearance) -> Pixels:
    """Each place's Mahalanobis distance from the commonest look, with the middle counting most."""
    seen, side = looks.seen, looks.side
    lag = max(1, round(side / 8))
    features = detrended(looks.features(side / 36)[..., :6], seen, lag)
    steps = np.concatenate([pair_differences(features, seen, lag, axis) for axis in (0, 1)])
    spread = np.median(np.abs(steps[::3]), axis=0)
    scale = np.hypot(spread, _FLOOR)
    features = features / scale
    weights = centrality(seen)[::3, ::3][seen[::3, ::3]]
    samples = features[::3, ::3][seen[::3, ::3]]
    apart = np.square(samples[::5, None] - samples).sum(axis=2)
    near = np.exp(-apart / 4) * weights
    member = near[np.argmax(near.sum(axis=1))]
    for _ in range(4):
        mean = np.average(samples, 0, member)
        offsets = samples - mean
        covariance = np.einsum("p,pa,pb->ab", member, offsets, offsets) / member.sum()
        precision = np.linalg.inv(covariance + np.diag(np.square(_FLOOR / scale)))
        member = weights * (np.einsum("pa,ab,pb->p", offsets, precision, offsets) < 2.6**2)
    whitened = np.einsum("yxa,ab->yxb", features - mean, np.linalg.cholesky(precision))
    return np.asarray(np.linalg.norm(whitened, axis=2) * seen, np.float32)
