"""The tile solver: whether it finishes, how fast, what it holds, and whether a message shows."""

from collections.abc import Iterator
from functools import partial

import layout_statistics
import numpy as np
import photos
from marks import KEY
from measures import row, seconds

from texloom.engines.errors import TexloomError
from texloom.engines.wfc import container, exact
from texloom.engines.wfc.layouts import lay_out, measure
from texloom.engines.wfc.rules import Rules
from texloom.engines.wfc.settings import WfcSettings
from texloom.engines.wfc.solver import solve
from texloom.engines.wfc.tileset import TileSet
from texloom.engines.wfc.tilesets import storage


def tile_sets(subsets: bool = False) -> Iterator[TileSet]:
    for path in sorted((photos.SHARED / "tilesets").glob("*.xml")):
        tiles = storage.open_set(str(path))
        yield tiles
        yield from (tiles.subset(name) for name in tiles.subsets if subsets or name == "Standard")
    yield from map(storage.open_set, container.BUILT_IN)


def fits(
    rules: Rules, side: int, content: bytes | None, seed: int = 0, correction: bool = True
) -> bool:
    settings = WfcSettings(columns=side, rows=side, seed=seed, correction=correction)
    try:
        return not rules.faults(lay_out(rules, settings, content, KEY))
    except TexloomError:
        return False


def finishing() -> None:
    done = tried = 0
    for tiles in tile_sets(subsets=True):
        rules = Rules(tiles)
        for side, content, seed in (
            (a, b, c) for a in (64, 128) for b in (None, b"Hi") for c in range(20)
        ):
            tried += 1
            done += fits(rules, side, content, seed, measure(rules).robust > 0)
    row("Finished", f"{done}/{tried}")


def capacity() -> None:
    row(
        "Set",
        "Entropy, bits a tile",
        "Carried",
        "Share",
        "Bytes in 64², corrected",
        "p, lowest of three",
    )
    for tiles in tile_sets():
        rules, side = Rules(tiles), 128
        rows = side - measure(rules).band
        offers = [exact.offered(rules, (side, side), rows, KEY.branch(str(n))) for n in range(10)]
        entropy = float(np.mean([offer[1] for offer in offers])) * side / rows
        room = measure(rules).room(side, side, False)
        fitted = sum(fits(rules, side, bytes(room), seed, False) for seed in range(5))
        size = WfcSettings(columns=48, rows=48)
        plain, chances = layout_statistics.counts(rules, size, None, KEY, range(100)), []
        for content, correction in ((b"", True), (bytes(24), True), (bytes(120), False)):
            settings = WfcSettings(columns=48, rows=48, correction=correction)
            carrying = layout_statistics.counts(rules, settings, content, KEY, range(100, 200))
            chances.append(layout_statistics.p_value(plain, carrying))
        shares = (
            f"{entropy / side**2:.2f}",
            f"{8 * room / side**2:.2f}",
            f"{8 * room / entropy:.0%}, {fitted}/5 fit",
        )
        row(tiles.name, *shares, measure(rules).room(64, 64, True), f"{min(chances):.3f}")


def speed() -> None:
    row("Set", "64²", "128²", "1024²", "Time a cell at 1024², against 128²")
    for tiles in tile_sets():
        rules, rng = Rules(tiles), np.random.default_rng(0)
        times = [
            seconds(partial(solve, rules, rng.integers(2**32, size=(n, n), dtype=np.uint32)), 3)
            for n in (64, 128, 1024)
        ]
        row(
            tiles.name,
            *(f"{1000 * one:.0f} ms" for one in times),
            f"{times[2] / times[1] / 64:.2f}×",
        )


if __name__ == "__main__":
    speed()
    finishing()
    capacity()
