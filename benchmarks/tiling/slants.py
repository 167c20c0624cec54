"""How well the plane is found in made-up snapshots, and whether clean photos are left alone."""

import numpy as np
from measures import row
from snapshots import Snapshot, is_held_out, is_patterned, read, set_names, snapshot

from texloom.engines.maps import Map, Pixels
from texloom.engines.progress import silent
from texloom.engines.tiling.correction.examine import examine
from texloom.engines.tiling.prepare import corrected
from texloom.engines.tiling.settings import TileSettings
from texloom.engines.tiling.slant.plane import Plane


def error(view: Snapshot, has_exif: bool) -> float:
    """Degrees between the true normal and the one found. A slant that is missed counts in full."""
    photo = Map(view.pixels, focal_length=view.focal_length * has_exif)
    plane = examine({"photo": photo}, TileSettings(), []).plane or Plane()
    return float(np.degrees(np.arccos(np.clip(plane.normal @ view.normal, -1, 1))))


def is_corrected(pixels: Pixels) -> bool:
    """Warped, cropped, masked or relit."""
    shape = (pixels.shape[0], pixels.shape[1])
    maps, _ = corrected({"photo": Map(pixels.copy())}, shape, TileSettings(), [], silent)
    return len(maps) > 1 or not np.array_equal(maps["photo"].pixels, pixels)


def planes() -> None:
    held_out = [name for name in set_names() if is_held_out(name)]
    row("Surface", "Views", "Focal length", "Within the target", "Median error")
    for is_pattern, target in ((True, 3), (False, 8)):
        chosen = [name for name in held_out if is_patterned(name) == is_pattern]
        views = (snapshot(name, seed) for name in chosen for seed in (3, 4))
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


def clean_textures() -> None:
    row("Clean colour maps", "Corrected", "Which")
    for title, part in (("Whole", np.s_[:]), ("Cropped to 75%", np.s_[110:494, 20:404])):
        names = [name for name in set_names() if is_corrected(read(name)[part])]
        row(title, f"{len(names)} of {len(set_names())}", " ".join(names))


def main() -> None:
    if not set_names():
        print("The reference sets are not beside the checkout")
        return
    clean_textures()
    planes()


if __name__ == "__main__":
    main()
