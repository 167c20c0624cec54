"""Cell sizes and joints in a 3×3 tiling, measured without the engine's own detector."""

from typing import Any

import numpy as np
from measures import row
from numpy.typing import NDArray
from photos import SETS, available, crops, load, tiled
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from texloom.engines.maps import Map, Pixels
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings

Curve = NDArray[np.float64]

# From the whole photos, which tile: the true cells' sizes, down and across.
TRUE = {
    "tiles": ((1024 / 10,), (1024 / 33,)),
    "wall": ((), (1024 / 7,)),
    "metal": ((245.3, 288), (1024 / 6,)),
}


def cells(profile: Curve, least: float) -> Curve:
    """The distances between the peaks of a profile that wraps."""
    length = len(profile)
    tripled = gaussian_filter1d(np.tile(profile, 3), least / 16)
    peaks, _ = find_peaks(tripled, distance=0.7 * least, prominence=0.3 * np.ptp(tripled))
    before, here, after = (tripled[peaks + offset] for offset in (-1, 0, 1))
    places = peaks + (before - after) / (2 * (before - 2 * here + after))
    return np.diff(places)[(places[:-1] >= length) & (places[:-1] < 2 * length)]


def cell_error(
    joints: Pixels, true: tuple[tuple[float, ...], ...], staggered: bool = False
) -> float:
    """The largest error of any cell's width or height. `joints` is high on a joint."""
    errors = []
    for axis, sizes in enumerate(true):
        strips = [joints]
        if staggered and axis == 1:
            courses, _ = find_peaks(np.tile(joints.mean(axis=1), 2), distance=200)
            strips = [
                np.take(joints, range(y + 30, y + 200), axis=0, mode="wrap") for y in courses[1:]
            ] or strips
        for strip in strips if sizes else ():
            found = cells(strip.mean(axis=1 - axis, dtype=float), min(sizes))
            errors.append(np.abs(found[:, None] / sizes - 1).min(axis=1).max() if len(found) else 1)
    return float(max(errors))


def joints_of(name: str, number: int, **options: Any) -> Pixels:
    crop = list(crops(name, number + 1))[number]
    if name != "metal":
        made = tiled(crop, **options)
        return -made[..., 0] if name == "tiles" else -made[..., 1]
    # Its joints barely show in the colour. They ride along in a map that has no say in the plan.
    whole = load(SETS["metal"]["normal"])
    normal = list(crops(SETS["metal"]["normal"], number + 1, key="metal"))[number]
    seams = np.abs(normal - np.median(whole, axis=(0, 1)))[..., :2].sum(axis=2, keepdims=True) ** 2
    maps = {"photo": Map(crop.copy()), "seams": Map(seams.astype(np.float32), "other")}
    return tile(maps, TileSettings(**options)).maps["seams"].pixels[..., 0]


def main() -> None:
    row("Photo", "The whole photo", "Make Tileable", "Grow to 2048²", "Without Find Pattern")
    for name in available(*TRUE):
        worst = [
            max(
                cell_error(joints_of(name, n, **options), TRUE[name], name == "metal")
                for n in range(8)
            )
            for options in ({}, {"width": 2048, "height": 2048}, {"pattern": False})
        ]
        own = (
            f"{cell_error(-load(name)[..., int(name == 'wall')], TRUE[name]):.1%}"
            if name != "metal"
            else ""
        )
        row(name, own, *(f"{error:.1%}" for error in worst))


if __name__ == "__main__":
    main()
