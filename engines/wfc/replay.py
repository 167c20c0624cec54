"""Replaying the choices from a grid of looks: what a cell was offered, and what its tile says."""

import numpy as np

from ..maps import Reals
from .rules import Rules
from .solver import AHEAD, Draws
from .tileset import Grid, Table

UNKNOWN = -1  # in a grid of looks
PLANES = 3
# For each eighth of the draws, its bits. In this Gray code, neighbours differ in one.
BITS = (np.arange(8) ^ np.arange(8) >> 1)[:, None] >> np.arange(PLANES)[::-1] & 1

_OVERRULED = 0.04  # how often a tile is not the one that was drawn
_AT_ONCE = 2**22


def llrs_of(rules: Rules, looks: Grid) -> Reals:
    """For each cell and bit, the log-likelihood ratio (LLR) of a 0. Unknown cells give 0."""
    kinds, kind = _tiles_behind(rules, looks)
    beside, left = _followers(rules.tiles.across, kinds, kind, 1)
    below, upper = _followers(rules.tiles.down, kinds, kind, 0)
    rows = max(1, _AT_ONCE // (looks.shape[1] * rules.count))
    bands = (slice(top, top + rows) for top in range(0, len(looks), rows))
    llrs = [_llrs(rules, looks[b], beside[left[b]], below[upper[b]]) for b in bands]
    is_known = (looks != UNKNOWN) & (left != UNKNOWN) & (upper != UNKNOWN)
    return np.concatenate(llrs) * is_known[..., None]


def mutual_information(rules: Rules, grid: Grid, draws: Draws, band: int) -> float:
    """Bits a cell that reach a reader, away from where the torus closes."""
    agreed = llrs_of(rules, rules.look[grid]) * (1 - 2 * BITS[draws >> 29])
    agreed = agreed[1 : max(len(grid) - band - 1, 2), 1:-1]
    return float(PLANES * (1 - np.log2(1 + np.exp(-agreed)).mean()))


def _llrs(rules: Rules, looks: Grid, beside: Table, below: Table) -> Reals:
    offered = below
    for _ in range(AHEAD):
        offered = below & _reached(np.roll(offered, -1, axis=1), rules.tiles.across.T)
    shares = np.add.reduceat((offered & beside) * rules.weights, rules.first_of_look, axis=2)
    ends, own = shares.cumsum(axis=2), looks.clip(0)[..., None]
    high, width = (np.take_along_axis(a, own, 2) / ends[..., -1:].clip(1) for a in (ends, shares))
    edges = np.arange(8) / 8
    eighths = (np.minimum(high, edges + 1 / 8) - np.maximum(high - width, edges)).clip(0)
    one = _OVERRULED / 2 + (1 - _OVERRULED) * (eighths @ BITS / width.clip(1e-12)).clip(0, 1)
    return np.log((1 - one) / one) * (width > 0)


def _tiles_behind(rules: Rules, looks: Grid) -> tuple[Table, Grid]:
    """Sets of tiles, and the one that each cell may be. The last set, for `UNKNOWN`, has all.

    Tiles that look alike are told apart by their neighbours.
    """
    members = rules.look == np.arange(len(rules.first_of_look))[:, None]
    y, x = np.nonzero((members.sum(axis=1) > 1)[looks] & (looks != UNKNOWN))
    kinds = np.vstack([members, members[looks[y, x]], np.ones(rules.count, bool)])
    kind, own = looks.copy(), kinds[len(members) : -1]
    kind[y, x] = len(members) + np.arange(len(y))
    across, down = rules.tiles.across, rules.tiles.down
    for table, dy, dx in [(across, 0, -1), (down, -1, 0), (across.T, 0, 1), (down.T, 1, 0)] * 3:
        neighbours = kinds[kind[(y + dy) % len(looks), (x + dx) % looks.shape[1]]]
        narrowed = own & _reached(neighbours, table)
        np.copyto(own, narrowed, where=narrowed.any(axis=1, keepdims=True))
    return kinds, kind


def _followers(table: Table, kinds: Table, kind: Grid, axis: int) -> tuple[Table, Grid]:
    """Sets of tiles, and the one that each cell's earlier neighbour allows, or `UNKNOWN`.

    Where tiles meet by their edges, a tile tells that by itself, and the neighbour is not needed.
    """
    before = np.roll(kind, 1, axis)
    leaders = _reached(kinds, table.T)
    likely = table[leaders.argmax(axis=1)]
    tells = (_reached(leaders, table) == likely).all(axis=1)
    tells &= ~(_reached(leaders, ~table) & likely).any(axis=1)
    count = len(kinds)
    pairs, pair = np.unique(before % count * count + kind % count, return_inverse=True)
    fits = (kinds[pairs // count] & leaders[pairs % count]).any(axis=1)[pair.reshape(kind.shape)]
    implied = np.where(tells[kind] & (kind != UNKNOWN), kind, UNKNOWN)
    chosen = np.where(fits & (before != UNKNOWN), len(kinds) + before, implied)
    sets = np.vstack([likely, _reached(kinds, table)])
    sets[-1] = True
    return sets, chosen


def _reached(sets: Table, table: Table) -> Table:
    """For each set of tiles, all that the table lets follow one of them."""
    flat = sets.reshape(-1, len(table)).astype(np.float32)
    return (flat @ table.astype(np.float32) > 0).reshape(sets.shape)
