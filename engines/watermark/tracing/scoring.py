"""Each message's score, and the score from which a sale is named.

A score is the correlation of a message's keyed bits with the soft bits, over their norm. For an
innocent buyer those bits are coin tosses that had no part in the picture or in any fit. So the
fingerprint's score is a Rademacher sum of variance 1, whatever the picture, and its tail is at most
3.18 times the normal one (Bentkus and Dzindzalieva, 2015). The tile's bits are a codeword, whose
tail is heavier. Scores that use them are scaled down until Chernoff's bound meets the same bar.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ...maps import Reals
from ...message import trellis
from ...message.keys import Key
from ...message.text import text_bytes
from ..carriers import TAG_BYTES, Carriers
from ..fingerprint import bits_of
from ..settings import size_for
from .evidence import SoftBits

RISK = 1e-6  # of naming any innocent buyer, in one trace
DESIGNED_FOR = 10_000  # sales; a smaller ledger gets the same bar
PARTS = ("the repeating pattern", "the fingerprint", "both parts of the mark")
DECOYS = 10_000
_TAIL = 3.18
_AT_ONCE = 2048
_TILTS = np.array([3.5, 4.5, 5.5, 7])  # tried for Chernoff's bound


@dataclass(frozen=True)
class Verdict:
    scores: Reals  # (messages, parts)
    decoys: Reals  # the best scores of messages that nobody was sold, as a check by eye
    bar: float
    named: list[int]  # the strongest first
    stranger: str | None  # a message that is read outright, and is no candidate


def bar_for(count: int) -> float:
    return -NormalDist().inv_cdf(_risk_for(count) / _TAIL)


def _risk_for(count: int) -> float:
    """By the union bound, over every sale, its three scores, and one from a blind reading."""
    return RISK / (max(count, DESIGNED_FOR) * (len(PARTS) + 1))


def judge(soft: SoftBits, key: Key, messages: Sequence[str]) -> Verdict:
    carriers = Carriers(key)
    read = (carriers.message_in(llrs) for llrs in soft.tile.values() if llrs.any())
    stranger = next((one for one in read if one and one not in messages), None)
    scores, bar = scores_of(soft, key, messages), bar_for(len(messages))
    # Two messages with one tag, a chance of 2⁻³², have like symbols. Only fingerprints part them.
    tags = [carriers.frame_of(one)[:TAG_BYTES] for one in (*messages, stranger) if one]
    counts = Counter(tags)
    scores[np.array([counts[tag] > 1 for tag in tags[: len(messages)]], bool), ::2] = 0
    best = scores.max(axis=1)
    decoys = scores_of(soft, key, _made_up(messages, stranger)).max(axis=1)
    named = [int(n) for n in np.argsort(-best) if best[n] >= bar > decoys.max()]
    return Verdict(scores, decoys, bar, named, stranger)


def _made_up(messages: Sequence[str], stranger: str | None) -> list[str]:
    """Of the first message's size."""
    size, taken = size_for(len(text_bytes(messages[0]))), {*messages, stranger}
    return [one for n in range(DECOYS) if (one := f"{n:\x01>{size}}") not in taken]


def scores_of(soft: SoftBits, key: Key, messages: Sequence[str]) -> Reals:
    carriers = Carriers(key)
    frames = [carriers.frame_of(message) for message in messages]
    sums, scales = np.zeros((len(messages), 2)), np.zeros((len(messages), len(PARTS)))
    for size, llrs in soft.tile.items():
        own = [n for n, frame in enumerate(frames) if len(frame) == size + TAG_BYTES]
        for first in range(0, len(own), _AT_ONCE):
            some = own[first : first + _AT_ONCE]
            sums[some, 0] = _correlations(trellis.encode_each([frames[n] for n in some]), llrs)
        if own:
            scales[own] = _scales(llrs, soft.fingerprint, len(messages))
    for first in range(0, len(messages), _AT_ONCE):
        bits = np.array([bits_of(key, one) for one in messages[first : first + _AT_ONCE]])
        sums[first : first + _AT_ONCE, 1] = _correlations(bits, soft.fingerprint)
    return np.column_stack([sums, sums.sum(axis=1)]) * scales


def _scales(tile: Reals, fingerprint: Reals, count: int) -> Reals:
    """From each part's correlation to its score."""
    squares = np.square(tile).sum(), np.square(fingerprint).sum()
    scales = 1 / np.sqrt(np.array([*squares, sum(squares)]) + 1e-300)
    factors = np.outer(scales[::2], _TILTS)
    moments = trellis.log_moments(tile, factors.ravel()).reshape(factors.shape)
    moments[1] += np.square(factors[1] * np.sqrt(squares[1])) / 2
    needed = ((moments - np.log(_risk_for(count))) / _TILTS).min(axis=1)
    scales[::2] *= np.minimum(bar_for(count) / needed, 1)
    return scales


def _correlations(bits: NDArray[np.uint8], llrs: Reals) -> Reals:
    return llrs.sum() - 2 * np.einsum("mb,b->m", bits, llrs)
