"""How well the plane is found in made-up snapshots, and whether clean photos are left alone."""

import sys

import numpy as np
from measures import row
from snapshots import Snapshot, is_held_out, is_patterned, read, set_names, snapshot

from texloom.engines.imaging.colour import luma
from texloom.engines.maps import Map, Pixels
from texloom.engines.progress import silent
from texloom.engines.tiling.prepare import corrected
from texloom.engines.tiling.settings import TileSettings
from texloom.engines.tiling.slant.lines import Lines
from texloom.engines.tiling.slant.plane import Plane
from texloom.engines.tiling.slant.search import find_plane


def error(view: Snapshot, has_exif: bool) -> float:
    """Degrees between the true normal and the one found. A slant that is missed counts in full."""
    grey = luma(view.pixels)
    plane = find_plane(grey, grey, Lines(grey), view.focal_length * has_exif) or Plane()
    return float(np.degrees(np.arccos(np.clip(plane.normal @ view.normal, -1, 1))))


def changes(pixels: Pixels) -> tuple[bool, bool, bool]:
    """Whether it is warped, masked or cropped for clutter, and relit."""
    shape, notes = (pixels.shape[0], pixels.shape[1]), list[str]()
    _, found = corrected({"photo": Map(pixels.copy())}, shape, TileSettings(), notes, silent)
    is_warped = bool(found.corners) and any(" of the photo" in n and "using" in n for n in notes)
    is_relit = any(note.startswith(("Evened", "Lifted")) for note in notes)
    return is_warped, found.clutter is not None, is_relit


def main() -> None:
    names = set_names()
    held_out = [name for name in names if is_held_out(name)]
    row("Surface", "Views", "Focal length", "Within the target", "Median error")
    for is_pattern, target in ((True, 3), (False, 8)):
        chosen = [name for name in held_out if is_patterned(name) == is_pattern]
        views = (snapshot(name, seed) for name in chosen for seed in (1, 2))
        errors = np.array([[error(view, True), error(view, False)] for view in views])
        for column, lens in zip(errors.T, ("from EXIF", "unknown"), strict=False):
            kind = f"{'Patterned' if is_pattern else 'Natural'}, {target}°"
            row(
                kind,
                len(column),
                lens,
                f"{np.mean(column < target):.0%}",
                f"{np.median(column):.1f}°",
            )

    print()
    row("Clean colour maps", "Count", "Warped", "Masked", "Relit")
    for title, part in (("Whole", np.s_[:]), ("Cropped to 75%", np.s_[40:424, 90:474])):
        done = {name: changes(read(name)[part]) for name in names}
        for group, some in (("all", names), ("held out", held_out)):
            row(f"{title}, {group}", len(some), *np.sum([done[name] for name in some], axis=0))
        print({name: one for name, one in done.items() if any(one)}, file=sys.stderr)


if __name__ == "__main__":
    main()
