"""Which look each cell has: learn how the tiles appear in this picture, then mend by the rules."""

from collections.abc import Iterator

import numpy as np

from ...imaging.blur import blur
from ...maps import Pixels
from ..replay import UNKNOWN
from ..rules import Rules
from ..tileset import Grid, Table
from .likeness import Feature

_LEARNT = 64  # cells a side, of which the colours and the light are learnt
_CLEAN = 0.01  # a badness that no other guess need beat
_COVERED, _RIVALS = 0.6, 64  # the most of a cell that may be hidden, and the looks tried for it
_AT_ONCE = 8192
# Costs, in units that a misread is as unlikely as.
_SURE, _BROKEN_RULE, _MOST = 1.5, 5.0, 12.0


def looks_in(cells: Pixels, templates: Pixels, feature: Feature, rules: Rules) -> Grid:
    """`UNKNOWN` where a cell fits no tile and its neighbours do not settle it."""
    part = cells[:_LEARNT, :_LEARNT]
    tries: list[tuple[Pixels, Pixels, float]] = []
    for looks, trusted in _guesses(part, templates, feature):
        seen, light = _learn(part, templates, looks, trusted)
        badness = _badness(_evenly_lit(part, light), seen, rules)
        if not tries or badness < 0.9 * tries[-1][2]:
            tries.append((seen, light, badness))
        if badness <= _CLEAN:
            break
    seen, light, _ = tries[-1]
    if part.shape == cells.shape:
        cells = _evenly_lit(cells, light)
    costs, fits = _costs(cells, seen)
    if 0 < (~fits).sum() <= min(fits.size / 2, _AT_ONCE):
        costs[~fits] = _costs_of_covered(cells[~fits], seen)
    return _mended(costs, rules)


def _guesses(cells: Pixels, templates: Pixels, feature: Feature) -> Iterator[tuple[Grid, Table]]:
    """First looks, and which to trust. Shapes alone cannot tell a river from a road."""
    colour, everywhere = templates[..., :3], np.ones(cells.shape[:2], bool)
    yield _errors(cells, colour).argmin(axis=2), everywhere
    likeness = feature(cells) @ feature(templates).T
    best = likeness.max(axis=2)
    yield likeness.argmax(axis=2), best >= 0.75 * np.percentile(best, 90)
    # Each third of the way round the hues, the channels have changed places.
    rolled = [np.roll(colour, n, axis=3) for n in range(3)]
    hues = [
        rolled[n] + share * (rolled[n - 1] - rolled[n])
        for n in range(3)
        for share in (0, 0.33, 0.67)
    ]
    nearest = int(np.argmin([_errors(cells[:12, :12], one).min(axis=2).mean() for one in hues]))
    if nearest:
        yield _errors(cells, hues[nearest]).argmin(axis=2), everywhere


def _learn(cells: Pixels, templates: Pixels, looks: Grid, trusted: Table) -> tuple[Pixels, Pixels]:
    """From a guess: the tiles as this picture shows them, and the light on each cell."""
    light = np.ones((*looks.shape, 3), np.float32)
    tones = np.einsum("yxijc->yxc", cells) / templates.shape[1] ** 2
    for round_ in range(4):
        seen = _as_seen(_evenly_lit(cells, light), looks, trusted, templates, round_ > 1)
        shown, expected = (
            means * trusted[..., None] for means in (tones, seen.mean(axis=(1, 2))[looks])
        )
        for channel in range(3):
            have, want = (
                blur(one[..., channel], 2.5, (False, False)) + 1e-3 for one in (shown, expected)
            )
            light[..., channel] = (have / np.maximum(want, 1e-3)).clip(0.2, 5)
        costs, fits = _costs(_evenly_lit(cells, light), seen)
        looks, trusted = costs.argmin(axis=2), fits
    return seen, light


def _evenly_lit(cells: Pixels, light: Pixels) -> Pixels:
    # numpy is several times slower along an axis of three colours than along a whole row.
    return cells / np.repeat(light[:, :, None, None], cells.shape[3], axis=3)


def _badness(cells: Pixels, seen: Pixels, rules: Rules) -> float:
    """The error left, and the rules broken: looks that have changed places fit just as well."""
    errors = _errors(cells, seen)
    least, looks = errors.min(axis=2), errors.argmin(axis=2)
    across, down = rules.look_tables
    kept = across[looks[:, :-1], looks[:, 1:]].mean() + down[looks[:-1], looks[1:]].mean()
    return float(
        np.minimum(least, np.percentile(least, 85)).mean() / (cells.var() + 1e-12) + 2 - kept
    )


def _as_seen(cells: Pixels, looks: Grid, trusted: Table, templates: Pixels, adapt: bool) -> Pixels:
    """One change of colour and sharpness for all. `adapt` adds each look's own shading."""
    members = (looks[trusted] == np.arange(len(templates))[:, None]).astype(np.float32)
    counts = members.sum(axis=1)[:, None, None, None]
    sums = (members @ cells[trusted].reshape(-1, cells[0, 0].size)).reshape(-1, *cells.shape[2:])
    colour = templates[..., :3]
    padded = np.pad(colour, ((0, 0), (1, 1), (1, 1), (0, 0)), "edge")
    softer = (
        padded[:, 2:, 1:-1] + padded[:, :-2, 1:-1] + padded[:, 1:-1, 2:] + padded[:, 1:-1, :-2]
    ) / 4
    parts = [templates, np.ones_like(colour[..., :1]), softer - colour, colour * (1 - colour)]
    terms = np.concatenate(parts, axis=3).astype(float)
    flat, weighed = (one.reshape(-1, terms.shape[3]) for one in (terms, terms * counts))
    ridge = 1e-5 * (counts.sum() + 1) * colour[0].size * np.eye(terms.shape[3])
    fitted = terms @ np.linalg.solve(weighed.T @ flat + ridge, flat.T @ sums.reshape(-1, 3))
    own = np.where(adapt & (counts >= 5), (sums + fitted) / (counts + 1), fitted)
    return own.astype(np.float32)


def _errors(cells: Pixels, seen: Pixels) -> Pixels:
    """The mean squared difference of each cell from each look."""
    middle = seen.mean(axis=(0, 1, 2))
    wanted = (seen - middle).reshape(len(seen), -1)
    flat, row = cells.reshape(-1, wanted.shape[1]), np.tile(middle, wanted.shape[1] // len(middle))
    errors = np.empty((len(flat), len(seen)), np.float32)
    for first in range(0, len(flat), _AT_ONCE):
        part = flat[first : first + _AT_ONCE] - row
        squares = np.square(part).sum(axis=1)[:, None] + np.square(wanted).sum(axis=1)
        errors[first : first + _AT_ONCE] = (squares - 2 * part @ wanted.T) / wanted.shape[1]
    return errors.reshape(*cells.shape[:2], -1)


def _costs(cells: Pixels, seen: Pixels) -> tuple[Pixels, Table]:
    """Each look's cost at each cell, all 0 where none fits; and where one does."""
    errors, contrast = _errors(cells, seen), seen.var(axis=(1, 2)).mean(axis=1)
    least = errors.min(axis=2).clip(0)
    allowed = 3 * np.median(least) + 0.15 * contrast[errors.argmin(axis=2)] + 0.03 * seen.var()
    fits = least <= allowed + 1e-5
    errors -= least[..., None]
    errors *= (fits / (0.1 * least + 1e-6))[..., None]
    return errors.clip(0, _MOST, out=errors), fits


def _costs_of_covered(cells: Pixels, seen: Pixels) -> Pixels:
    """For cells that are partly painted over: by how many pixels differ, however much."""
    likeliest = np.argsort(_errors(cells[None], seen)[0], axis=1)[:, :_RIVALS]
    costs, close = np.zeros((len(cells), len(seen)), np.float32), 0.15 * seen.var() + 1e-6
    for cost, cell, looks in zip(costs, cells, likeliest, strict=True):
        apart = np.minimum(np.square(cell - seen[looks]).mean(axis=3) / close, 1).mean(axis=(1, 2))
        if apart.min() < _COVERED:
            cost[:] = _MOST
            cost[looks] = np.minimum((apart - apart.min()) / 0.012, _MOST)
    return costs


def _mended(costs: Pixels, rules: Rules) -> Grid:
    """Iterated conditional modes: doubtful cells choose again, with a price on broken rules."""
    rows, columns, count = costs.shape
    looks = _surest(costs.reshape(-1, count)).reshape(rows, columns)
    # An unknown neighbour is the last row, which forbids nothing.
    across, down = rules.look_tables
    forbids = [
        np.vstack([~table, np.zeros(count, bool)]) for table in (across, down, across.T, down.T)
    ]
    steps = ((0, -1), (-1, 0), (0, 1), (1, 0))
    for round_ in range(8):
        doubtful = looks == UNKNOWN
        for table, (dy, dx) in zip(forbids, steps, strict=True):
            doubtful |= table[np.roll(looks, (-dy, -dx), (0, 1)), looks]
        y, x = np.nonzero(doubtful)
        # Neighbours take turns, or each would answer the other's last choice for ever.
        y, x = (one[(y + x) % 2 == round_ % 2] for one in (y, x))
        total = costs[y, x]
        for table, (dy, dx) in zip(forbids, steps, strict=True):
            total += np.float32(_BROKEN_RULE) * table[looks[(y + dy) % rows, (x + dx) % columns]]
        looks[y, x] = _surest(total)
    return looks


def _surest(costs: Pixels) -> Grid:
    rivals = (costs < costs.min(axis=1, keepdims=True) + _SURE).sum(axis=1)
    return np.where(rivals == 1, costs.argmin(axis=1), UNKNOWN)
