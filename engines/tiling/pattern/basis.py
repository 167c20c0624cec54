"""The two basis vectors of a pattern's lattice, from the peaks of its 2D autocorrelation."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ...imaging.blur import blur
from ...imaging.colour import luma
from ...imaging.warp import sample
from ...maps import Pixels, Reals

Region = NDArray[np.bool_]

SIDE = 320  # of the picture that is studied, at most
_OPEN = (False, False)
_SHORTEST, _OVERLAP = 5, 0.25  # of a vector in pixels; of the picture with itself at a lag
_CANDIDATES, _PROMINENT = 14, 0.12
_STEPS = np.array([(m, n) for m in range(5) for n in range(-4, 5) if m or n > 0])


@dataclass(frozen=True)
class Basis:
    vectors: Reals  # two rows of x, y
    likeness: float  # the correlation of the picture with itself, a step of the lattice away


def features(colours: Pixels, usable: Region) -> Pixels:
    """Tone, hue and edges: bricks of any colours still have their joints in the same places."""
    weight = usable.astype(np.float32)

    def mean(plane: Pixels, sigma: float) -> Pixels:
        return blur(plane * weight, sigma, _OPEN) / covers[sigma]

    fine, broad = 0.8, max(usable.shape) / 14
    covers = {sigma: blur(weight, sigma, _OPEN) + np.float32(1e-4) for sigma in (fine, broad)}
    tone = mean(luma(colours), fine)
    planes = [tone, mean(np.sqrt(np.hypot(*np.gradient(tone))), fine)]
    if colours.shape[2] == 3:
        planes.append(mean(colours[..., 0] / 4 + colours[..., 1] * 0.75 - colours[..., 2], fine))
    details = [(plane - mean(plane, broad)) * weight for plane in planes]
    spreads = [float(np.sqrt(np.vdot(one, one) / (weight.sum() + 1))) + 1e-3 for one in details]
    spreads[2:] = [max(one, spreads[0]) for one in spreads[2:]]  # a grey's hue is noise
    return np.stack([one / spread for one, spread in zip(details, spreads, strict=True)], axis=-1)


def find_basis(planes: Pixels, usable: Region) -> Basis | None:
    """`planes` are the picture's `features`."""
    likeness, is_known = _autocorrelation(planes, usable)
    peaks = _peaks(likeness, is_known)
    centre = len(likeness) // 2
    scored = []
    for pair in combinations(peaks[:_CANDIDATES, :2], 2):
        vectors = reduced_basis(np.array(pair))
        if np.hypot(*vectors[0]) < _SHORTEST or np.hypot(*vectors[1]) > 8 * np.hypot(*vectors[0]):
            continue
        due = _STEPS @ vectors
        x, y = (due + centre).round().clip(0, len(likeness) - 1).astype(int).T
        due = due[is_known[y, x]]
        due = due[np.argsort(np.hypot(*due.T), kind="stable")[:8]]
        if len(due) < 3:
            continue
        misses = np.linalg.norm(due[:, None] - peaks[:, :2], axis=2)
        slack = 0.8 + 0.05 * np.hypot(*vectors[0])
        heights = (peaks[:, 2] * np.exp(-0.5 * (misses / slack) ** 2)).max(axis=1)
        score = min(float(heights.mean()), float(np.median(heights)))
        scored.append((score, abs(float(np.linalg.det(vectors))), vectors))
    best = max((score for score, _, _ in scored), default=0)
    if best < _PROMINENT:
        return None
    # Every multiple of a lattice is one too, so the smallest cell that does nearly as well wins.
    good = [one for one in scored if one[0] > 0.6 * best]
    least = min(area for _, area, _ in good)
    vectors = max((one for one in good if one[1] < 1.3 * least), key=lambda one: one[0])[2]
    x, y = (vectors + centre).T
    return Basis(vectors, float(sample(likeness[..., None], y, x).mean()))


def reduced_basis(vectors: Reals) -> Reals:
    """The shortest two vectors of the same lattice (Lagrange and Gauss), the shorter first."""
    short, long = sorted(vectors, key=lambda one: one @ one)
    while short @ short >= 1 and (times := round(short @ long / (short @ short))):
        long = long - times * short
        if long @ long >= short @ short:
            break
        short, long = long, short
    return np.array([short, long])


def _autocorrelation(planes: Pixels, usable: Region) -> tuple[Pixels, Region]:
    """Normalised at each lag by what overlaps there (Padfield, 2012). Lag 0 is in the middle."""
    side = -(-int(1.6 * max(usable.shape)) // 64) * 64
    reach = min(side - max(usable.shape), side // 2 - 1)
    lags = np.ix_(*[np.arange(-reach, reach + 1)] * 2)

    def spectrum(plane: Pixels | Region) -> NDArray[np.complex128]:
        return np.fft.rfft2(plane, (side, side))

    def at_lags(product: NDArray[np.complex128] | Reals) -> Pixels:
        return np.fft.irfft2(product, (side, side))[lags].astype(np.float32)

    inside = spectrum(usable)
    products = at_lags(
        np.sum([np.abs(spectrum(p)) ** 2 for p in np.moveaxis(planes, 2, 0)], axis=0)
    )
    energy = at_lags(spectrum(np.square(planes).sum(axis=2)) * inside.conj()).clip(1e-2)
    is_known = at_lags(np.abs(inside) ** 2) > _OVERLAP * usable.sum()
    is_known[[0, -1]] = is_known[:, [0, -1]] = False
    return (products / np.sqrt(energy * energy[::-1, ::-1])).clip(-1, 1), is_known


def _peaks(likeness: Pixels, is_known: Region) -> Reals:
    """Rows of x, y and prominence, the best for a basis first. A ridge, as of stripes, has none."""
    centre = len(likeness) // 2
    y, x = np.nonzero(is_known & (likeness > 0.08))
    own = likeness[y, x]
    is_peak = np.hypot(y - centre, x - centre) >= _SHORTEST
    for i, j in np.ndindex(3, 3):
        is_peak &= own >= likeness[y + i - 1, x + j - 1]
    y, x, own = y[is_peak], x[is_peak], own[is_peak]
    places = np.stack([x, y], axis=1).astype(float)
    for axis, (i, j) in enumerate(((0, 1), (1, 0))):
        before, after = likeness[y - i, x - j], likeness[y + i, x + j]
        places[:, axis] += (after - before) / (2 * (2 * own - before - after) + 1e-9)

    turns = np.arange(48) * np.pi / 24
    rays = np.stack([np.cos(turns), np.sin(turns)], axis=1)[:, None]
    rays = rays * np.array([2, 3.5, 6, 10, 16])[:, None]
    around = (places[:, None, None] + rays).clip(0, len(likeness) - 1).reshape(-1, 2)
    heights = sample(likeness[..., None], around[:, 1], around[:, 0]).reshape(-1, *rays.shape[:2])
    prominence = own - heights.min(axis=2).max(axis=1)
    places -= centre
    found = np.column_stack([places, prominence])[prominence > _PROMINENT / 3]
    order = np.argsort(-found[:, 2] / np.hypot(found[:, 0], found[:, 1]) ** 0.3, kind="stable")
    found = found[order[:600]]
    # One of each opposite pair may start a basis, but both may confirm it.
    return found[np.argsort(found[:, 1] + 1e-3 * found[:, 0] < 0, kind="stable")]
