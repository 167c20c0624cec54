"""How many cells a picture spans. Tiles have something in common, which repeats with the grid."""

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...maps import Pixels, Reals

Extent = tuple[float, float]  # cells down and across; whole numbers for a whole texture

_PADDED = 4
_HARMONICS = 16
_LINES = 384  # of the picture that are looked at
_FEWEST, _SMALLEST = 3, 3  # cells a side, and pixels a cell


def extents(picture: Pixels, tile: int, is_square: bool) -> list[Extent]:
    """The likeliest first. Cells are square, unless the view was slanted."""
    height, width = picture.shape[:2]
    if min(height, width) < _FEWEST * _SMALLEST:
        return []
    down, across = _lines(picture.swapaxes(0, 1)), _lines(picture)
    rows, columns = (np.arange(_FEWEST, length // _SMALLEST + 1) for length in (height, width))
    found: list[Extent] = []
    if is_square:
        matching = np.rint(columns * height / width)
        is_whole = (np.abs(matching - columns * height / width) < 0.15) & (matching >= _FEWEST)
        scores = np.where(is_whole, _comb(across, columns) + _comb(down, matching), -np.inf)
        found += [(matching[n], columns[n]) for n in _best(scores, 3) if is_whole[n]]
        found += [(height / pitch, width / pitch) for pitch in (tile, tile / 2, tile / 4)]
        any_ = np.arange(_FEWEST, width / _SMALLEST, 1 / 64)
        scores = _comb(across, any_) + _comb(down, any_ * height / width)
        scores[1:-1][(scores[1:-1] < scores[2:]) | (scores[1:-1] < scores[:-2])] = -np.inf
        found += [(any_[n] * height / width, any_[n]) for n in _best(scores, 2)]
    count = 1 if is_square else 3
    pairs = product(
        rows[_best(_comb(down, rows), count)], columns[_best(_comb(across, columns), count)]
    )
    found += pairs
    if not is_square:
        found += [(n, n) for pair in found[:5:4] for n in pair]
    fitting = [
        (float(a), float(b)) for a, b in found if min(a, b) >= _FEWEST and width / b >= _SMALLEST
    ]
    # One within a twentieth of a cell of an earlier one would align the same way.
    return [a for n, a in enumerate(fitting) if all(math.dist(a, b) > 0.05 for b in fitting[:n])]


def _lines(picture: Pixels) -> Reals:
    """How far each frequency along the rows stands out from those near it."""
    rows = picture[np.unique((np.arange(_LINES) * 0.618034 % 1 * len(picture)).astype(int))]
    steps = np.roll(rows, 1, axis=1) - rows
    standing = []
    for signal in (steps.sum(axis=2), np.abs(steps).sum(axis=2)):
        signal = signal - signal.mean(axis=1, keepdims=True)
        power = np.square(np.abs(np.fft.rfft(signal, _PADDED * signal.shape[1]))).mean(axis=0)
        level, reach = np.log(power + 1e-3 * power.mean() + 1e-20), 4 * _PADDED
        box = np.ones(2 * reach + 1) / (2 * reach + 1)
        standing.append(level - np.convolve(np.pad(level, reach, "reflect"), box, "valid"))
    return standing[0] + standing[1]


def _comb(lines: Reals, counts: Reals | NDArray[np.intp]) -> Reals:
    """A comb filter: the spectrum's lines, summed over the harmonics of each count."""
    places = counts[:, None] * _PADDED * np.arange(1, _HARMONICS + 1)
    heights = np.interp(places, np.arange(len(lines)), lines, right=0)
    return heights.sum(axis=1) / np.sqrt((places < len(lines)).sum(axis=1).clip(1))


def _best(scores: Reals, count: int) -> NDArray[np.intp]:
    return np.argsort(-scores)[:count]
