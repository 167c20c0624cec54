"""How large the tile is: what the marker chooses, and what a reader should suspect."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, product

import numpy as np

from ..maps import Shape
from . import folding
from .carriers import TILE
from .folding import Period

USUAL = 256  # pixels
SMALLEST = 40  # below this, too few waves are left
_MOST_TILES = 8  # a side. A larger texture gets larger tiles, and so survives more shrinking
_LONGEST = 48  # tiles along a strip, so that a reader folds them all
_IN_STEP = 1.6


def counts_for(shape: tuple[float, float]) -> Shape:
    """Whole tiles down and across, so that a seamless texture stays seamless."""
    period = min(max(USUAL, math.sqrt(shape[0] * shape[1]) / _MOST_TILES), *shape)
    down, across = (min(int(length / period + 0.35), _LONGEST) for length in shape)
    return down, across


def choices(shape: tuple[float, float]) -> list[Shape]:
    """Smaller tiles get out of step with a texture's own repeat, and above its loudest waves."""
    down, across = counts_for(shape)
    smaller = dict.fromkeys([(down + 1, across + 1), (2 * down, 2 * across)])
    fitting = [n for n in smaller if min(shape[0] / n[0], shape[1] / n[1]) >= 0.94 * TILE]
    return [(down, across), *(n for n in fitting if n[0] * n[1] <= folding.MOST_TILES)]


def period_of(shape: tuple[float, ...], counts: Shape) -> Period:
    return shape[0] / counts[0], shape[1] / counts[1]


def unchanged(shape: Shape) -> list[Period]:
    return [period_of(shape, counts) for counts in choices(shape)]


def resized(shape: Shape) -> list[Period]:
    """Of a whole texture that had another size, or other proportions; the likeliest first."""
    factors = sorted(2 ** np.linspace(-3, 4, 113), key=lambda factor: abs(math.log(factor / 1.4)))
    each = [choices((shape[0] * factor, shape[1] * factor)) for factor in factors]
    counts = [*(one[0] for one in each), *chain(*each), *product((4, 8, 2, 1), repeat=2)]
    periods = [period_of(shape, (down, across)) for down, across in dict.fromkeys(counts)]
    return [period for period in periods if min(period) >= SMALLEST]


def in_atlas(shape: tuple[float, float], only: Sequence[int] = ()) -> list[Period]:
    """Of a whole texture in a cell of this shape: as it was, or square and of a usual size."""
    counts = [(n, n) for n in only or (1, 2, 3, 4, 5, 8)]
    if not only:
        counts += choices(shape) + [counts_for((shape[0] * n, shape[1] * n)) for n in (2, 4)]
    periods = [period_of(shape, one) for one in dict.fromkeys(counts)]
    return [period for period in periods if min(period) >= SMALLEST]


def stretched(shape: Shape) -> list[Period]:
    """Game engines bring each side to a power of two, whatever it was."""
    if any(length & (length - 1) for length in shape):
        return []
    pairs = [pair for pair in product(range(1, 9), repeat=2) if max(pair) <= max(2 * min(pair), 4)]
    periods = [period_of(shape, (down, across)) for down, across in pairs]
    return [one for one in periods if min(one) >= SMALLEST]


def swept(shape: Shape) -> Iterator[Period]:
    """Square tiles, in steps that cannot miss one, from 0.6 to 4 of them across the picture."""
    side = math.sqrt(shape[0] * shape[1])
    step = 0.022 * side / max(shape)
    for tiles in np.arange(0.6, 4, max(step, 0.012)):
        if side / tiles >= SMALLEST:
            yield side / tiles, side / tiles


def in_order(scales: folding.Scales) -> list[Shape]:
    """The choices for marking a plane, the best first."""
    first, *others = choices(scales.shape)
    repeats = _in_step(scales, first)
    if others and repeats > _IN_STEP and _in_step(scales, others[0]) * _IN_STEP < repeats:
        return [*others, first]
    return [first, *others]


def _in_step(scales: folding.Scales, counts: Shape) -> float:
    """1 if the picture's own detail adds up by chance in a fold, and more if it repeats."""
    whitened = scales.whitened(period_of(scales.shape, counts))
    folded = np.square(np.abs(folding.fold(whitened))).mean()
    return float(folded / (np.square(whitened).sum(dtype=float) + 1e-30))
