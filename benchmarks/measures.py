"""How things are measured, in the benchmarks and in the tests."""

import statistics
import timeit
from collections.abc import Callable

import numpy as np

from texloom.engines.maps import Pixels


def wrap_step(pixels: Pixels, axis: int) -> float:
    """The mean step across the wrap, over that of the three pairs of rows on each side."""
    near = np.take(pixels, range(-4, 4), axis=axis).astype(np.float64)
    steps = np.abs(np.diff(np.moveaxis(near, axis, 0), axis=0)).mean(axis=(1, 2))
    return float(steps[3] / np.delete(steps, 3).mean())


def detail_energy(pixels: Pixels) -> float:
    """The mean squared difference between neighbours."""
    return float(sum(np.square(np.diff(pixels, axis=a)).mean(dtype=np.float64) for a in (0, 1)))


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time, after one run that warms up."""
    work()
    return statistics.median(timeit.repeat(work, number=1, repeat=repeats))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
