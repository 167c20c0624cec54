"""How much added clutter is found, and how much else is masked."""

import numpy as np
from measures import row
from spoiling import (
    CLUTTER,
    SHADOWS,
    Region,
    cluttered,
    colour_map,
    grounds,
    is_held_out,
    library,
    rng_for,
    shadowed,
)

from texloom.engines.imaging.filters import resize
from texloom.engines.maps import Map, Pixels
from texloom.engines.tiling.clutter.surface import find_clutter


def masked(pixels: Pixels, is_snapshot: bool = False) -> Region:
    if len(pixels) > 384:
        pixels = resize(pixels, (384, round(384 * pixels.shape[1] / len(pixels)))).clip(0, 1)
    seen = np.ones(pixels.shape[:2], bool)
    found = find_clutter(Map(pixels), seen.astype(np.float32), is_snapshot)
    return ~seen if found is None else found


def is_found(mask: Region, clutter: Region) -> bool:
    """Nearly all of it, and no more than a fifth of the rest."""
    return bool(mask[clutter].mean() > 0.95 and mask[~clutter].mean() < 0.2)


def added_clutter() -> None:
    row("Added", "Sets", "Found", "Found in a snapshot", "Of the rest, masked in a snapshot")
    for kind in CLUTTER:
        scores = {}
        for name in grounds():
            photo, where = cluttered(colour_map(name, 0.75), kind, rng_for(name, kind))
            plain, proven = masked(photo), masked(photo, True)
            scores[name] = is_found(plain, where), is_found(proven, where), proven[~where].mean()
        for title, names in (("held out", list(filter(is_held_out, scores))), ("all", grounds())):
            table = np.array([scores[name] for name in names])
            counts = (f"{n:.0f} of {len(names)}" for n in table[:, :2].sum(axis=0))
            row(kind, title, *counts, f"{np.median(table[:, 2]):.1%}")


def no_clutter() -> None:
    row("As a snapshot", "Masked at all", "Over a tenth masked")
    crops = {name: colour_map(name, 0.75) for name in grounds()}
    kinds = {name: SHADOWS[n % len(SHADOWS)] for n, name in enumerate(crops)}
    shaded = [shadowed(crops[name], kind, rng_for(name, kind))[0] for name, kind in kinds.items()]
    for title, photos in (("clean", list(crops.values())), ("with a shadow", shaded)):
        shares = np.array([masked(photo, True).mean() for photo in photos])
        row(title, *(f"{(shares > bar).sum()} of {len(shares)}" for bar in (0, 0.1)))


def main() -> None:
    if not library():
        print("The reference sets are not beside the checkout.")
        return
    for table in (added_clutter, no_clutter):
        table()
        print()


if __name__ == "__main__":
    main()
