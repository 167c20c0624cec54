"""Sparing an installed copy the compiling that the checkout has done."""

import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]


def lend_kernels(under, cache_of):
    """`cache_of` gives the copy's cache for a folder of modules. numba checks that they fit."""
    for path in ROOT.glob(f"{under}/**/__pycache__/*.nb[ic]"):
        cache = cache_of(path.parents[1].relative_to(ROOT))
        cache.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, cache)
