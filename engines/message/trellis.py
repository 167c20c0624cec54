"""Error correction: a tail-biting convolutional code of rate 1/3, with soft Viterbi decoding."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..compute.jit import kernel
from ..maps import Reals

RATE = 3  # symbols a bit
_MEMORY = 12
_GENERATORS = (0o10533, 0o17661, 0o10675)  # Larsen (1973): free distance 24
_AT_ONCE = 2048  # steps, which bounds the memory
_WRAP_AROUND = 6 * _MEMORY  # steps round the circle before and after, since no state is known

# For each pair of states that share their successors, the symbols of the branch from 0 to 0.
_BRANCHES = np.array(
    [
        [1 - 2 * ((2 * state & taps).bit_count() & 1) for state in range(2 ** (_MEMORY - 1))]
        for taps in _GENERATORS
    ],
    np.float32,
)


def encode(data: bytes) -> NDArray[np.uint8]:
    """`RATE` bits for each bit of `data`."""
    return encode_each([data])[0]


def encode_each(each: Sequence[bytes]) -> NDArray[np.uint8]:
    """A row for each. They have one length."""
    bits = np.unpackbits(np.frombuffer(b"".join(each), np.uint8)).reshape(len(each), -1)
    coded = np.zeros((*bits.shape, RATE), np.uint8)
    for column, taps in enumerate(_GENERATORS):
        for delay in range(_MEMORY + 1):
            if taps >> delay & 1:
                coded[..., column] ^= np.roll(bits, delay, axis=1)
    return coded.reshape(len(each), -1)


def decode(llrs: Reals) -> bytes:
    """The likeliest data, from soft bits: `RATE` log-likelihood ratios (LLRs) for each bit.

    An LLR is positive for a 0, negative for a 1, and 0 for an erasure.
    """
    steps = llrs.reshape(-1, RATE)
    parts = []
    for first in range(0, len(steps), _AT_ONCE):
        around = np.arange(first - _WRAP_AROUND, min(first + _AT_ONCE, len(steps)) + _WRAP_AROUND)
        unrolled = np.take(steps, around, axis=0, mode="wrap").astype(np.float32)
        survivors = np.empty((len(unrolled), 2, _BRANCHES.shape[1]), np.bool_)
        bits = np.empty(len(unrolled), np.uint8)
        _viterbi(unrolled, _BRANCHES, np.zeros((2, 2**_MEMORY), np.float32), survivors, bits)
        parts.append(bits[_WRAP_AROUND:-_WRAP_AROUND])
    return np.packbits(np.concatenate(parts)).tobytes()


def log_moments(llrs: Reals, factors: Reals) -> Reals:
    """For each factor, the log of the mean of exp(factor × correlation) over all codewords.

    By the forward algorithm. A tail-biting code's sum is a trace, which is its leading eigenvalue
    but for a trifle; so the growth is taken over one lap, after a run-up.
    """
    steps = llrs.reshape(-1, RATE)
    shares = np.full((len(factors), 2, _BRANCHES.shape[1]), 2.0**-_MEMORY)
    total = np.zeros(len(factors))
    for t in range(-len(steps), len(steps)):
        same = np.exp(np.outer(factors, steps[t] @ _BRANCHES))
        low, high = shares[:, 0], shares[:, 1]
        new = np.stack([low * same + high / same, low / same + high * same], axis=2) / 2
        growth = new.sum(axis=(1, 2))
        shares = (new / growth[:, None, None]).reshape(shares.shape)
        total += np.log(growth) * (t >= 0)
    return total


@kernel
def _viterbi(
    steps: NDArray[np.float32],
    branches: NDArray[np.float32],
    scores: NDArray[np.float32],
    survivors: NDArray[np.bool_],
    bits: NDArray[np.uint8],
) -> None:
    """Fill `bits` with the path whose symbols correlate best with `steps`, (bits, RATE) LLRs.

    Add-compare-select over each butterfly of states, then traceback. `scores` is (2, states), the
    path metrics before and after a step; `survivors` is (bits, 2, states / 2).
    """
    half = branches.shape[1]
    for t in range(len(steps)):
        low, high, new = scores[t & 1, :half], scores[t & 1, half:], scores[1 - (t & 1)]
        a, b, c = steps[t, 0], steps[t, 1], steps[t, 2]
        for state in range(half):
            gain = a * branches[0, state] + b * branches[1, state] + c * branches[2, state]
            zero, zero_high = low[state] + gain, high[state] - gain
            one, one_high = low[state] - gain, high[state] + gain
            new[2 * state], new[2 * state + 1] = max(zero, zero_high), max(one, one_high)
            survivors[t, 0, state], survivors[t, 1, state] = zero_high > zero, one_high > one
    last, state = scores[len(steps) & 1], 0
    for other in range(2 * half):
        if last[other] > last[state]:
            state = other
    for t in range(len(steps) - 1, -1, -1):
        bits[t] = state & 1
        state = (state >> 1) + half * survivors[t, state & 1, state >> 1]
