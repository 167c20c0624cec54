"""Laying out tiles, with or without a message, at a size that is given or found."""

from functools import lru_cache

import numpy as np

from ..errors import TexloomError
from ..maps import Shape
from ..message.keys import PUBLIC, Key
from . import exact, robust
from .replay import UNKNOWN, llrs_of, mutual_information
from .room import NONCE_BYTES, Rates, exact_room, sides_up_to
from .rules import Rules
from .settings import MAX_CELLS, WfcSettings
from .solver import Draws, Unsolved, solve
from .tileset import Grid

_FAINTEST = 0.02  # bits a tile
_TEST_LOSS = 0.1  # of the cells
_TRIES = 6  # nonces at one size
# Of the bits that reach a reader, the share that a message may use. A crop keeps under half.
_USED, _USED_OF_PHOTOS = 0.45, 0.27


@lru_cache(maxsize=1)
def measure(rules: Rules) -> Rates:
    for side in (64, 60, 42, 70, 66):
        try:
            draws = [_random_draws((side, side), 0, n) for n in range(3)]
            solved = [solve(rules, one) for one in draws]
            break
        except Unsolved:
            if side == 66:
                raise
    received = np.mean(
        [mutual_information(rules, g, w, band) for (g, band), w in zip(solved, draws, strict=True)]
    )
    band = max(band for _, band in solved)
    rows = max(side - band, side // 4)
    offers = [exact.offered(rules, (side, side), rows, PUBLIC.branch(str(n))) for n in range(5)]
    bits = float(np.median([entropy for _, entropy in offers]))
    used = _USED_OF_PHOTOS if rules.tiles.is_photo else _USED
    usable = float(received) * used * (1 - robust.PILOT_SHARE) if received > _FAINTEST else 0.0
    return Rates(round(bits / (side * rows), 3), round(usable, 3), band)


def lay_out(
    rules: Rules, settings: WfcSettings, content: bytes | None, key: Key, most: int = MAX_CELLS
) -> Grid:
    """`most` is the longest side that may be chosen."""
    is_fixed = bool(settings.columns and settings.rows)
    rates = measure(rules) if content is not None else None
    failures = 0
    for shape in _shapes(settings, most):
        try:
            if content is None or rates is None:
                return solve(rules, _random_draws(shape, settings.seed, 0))[0]
            # Without correction the estimate is rough, and trying is the surer test.
            room = rates.room(shape[1], shape[0], settings.correction)
            if room >= len(content) or (is_fixed and not settings.correction):
                grid = _with_message(rules, settings, content, key, shape)
                if grid is not None:
                    return grid
                failures += 1
        except Unsolved:
            failures += 1
            if is_fixed or failures > 6:
                raise
        if failures > 12:
            break
    if content is None or rates is None:
        raise Unsolved(f"The tiles of {rules.tiles.name} would not wrap. Allow more neighbours")
    raise TexloomError(_too_small(rules, settings, rates, len(content), shape))


def _shapes(settings: WfcSettings, most: int) -> list[Shape]:
    shapes = ((settings.rows or side, settings.columns or side) for side in sides_up_to(most))
    return list(dict.fromkeys(shapes))


def _with_message(
    rules: Rules, settings: WfcSettings, content: bytes, key: Key, shape: Shape
) -> Grid | None:
    """A layout that reads back."""
    for attempt in range(_TRIES if settings.correction else 8 * _TRIES):
        random_draws = _random_draws(shape, settings.seed, attempt)
        nonce = _noise(settings.seed, attempt).branch("nonce").stream(NONCE_BYTES).tobytes()
        if settings.correction:
            channel = robust.Channel(key)
            grid = solve(rules, channel.draws(content, nonce, random_draws))[0]
            # A layout that was much repaired may have no margin left for damage.
            loss = _TEST_LOSS * (attempt < _TRIES - 1)
            is_lost = _random_draws(shape, settings.seed, -1) < 2**32 * loss
            looks = np.where(is_lost, UNKNOWN, rules.look[grid])
            if channel.read(llrs_of(rules, looks)) == content:
                return grid
        elif begun := exact.write(rules, key, content, nonce, shape):
            try:
                grid = solve(rules, random_draws, *begun)[0]
            except Unsolved:
                continue
            if exact.read(rules, key, rules.look[grid]) == content:
                return grid
    return None


def _too_small(rules: Rules, settings: WfcSettings, rates: Rates, length: int, shape: Shape) -> str:
    rows, columns = shape
    room = rates.room(columns, rows, settings.correction)
    if not settings.correction:
        free = max(rows - rates.band_at(columns), 0)
        room = exact_room(exact.offered(rules, shape, free, PUBLIC)[0])
    if room >= length:
        other = "off" if settings.correction else "on"
        return (
            f"The rules of {rules.tiles.name} keep overruling the message. "
            f"Turn error correction {other}, or try another seed"
        )
    remedy = "Use more cells" if settings.columns or settings.rows else "Use smaller tiles"
    return (
        f"{columns}×{rows} cells of {rules.tiles.name} hold {max(room, 0)} bytes, and the message "
        f"takes {length}. {remedy}, or shorten it"
    )


def _noise(seed: int, attempt: int) -> Key:
    return PUBLIC.branch(f"layout {seed} {attempt}")


def _random_draws(shape: Shape, seed: int, attempt: int) -> Draws:
    drawn = _noise(seed, attempt).stream(4 * shape[0] * shape[1])
    return drawn.view("<u4").reshape(shape).astype(np.uint32)
