"""A stateless RNG on SHAKE-128, which is the same on every machine and with every numpy."""

import hashlib

import numpy as np
from numpy.typing import NDArray


def uniforms(count: int, seed: int, *keys: int | str) -> NDArray[np.float64]:
    """Numbers in [0, 1) that depend on the seed and the keys alone."""
    name = " ".join(map(str, (seed, *keys)))
    return np.frombuffer(hashlib.shake_128(name.encode()).digest(4 * count), "<u4") / 2.0**32


def uniform(seed: int, *keys: int | str) -> float:
    return float(uniforms(1, seed, *keys)[0])
