"""A five-map 2K set against its colour map alone."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from measures import row, seconds
from photos import SETS, available, load

from texloom.engines.imaging.filters import resize
from texloom.engines.io.encode import encode
from texloom.engines.maps import Map
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings


def bark(crop: int, side: int) -> dict[str, Map]:
    return {
        role: Map(resize(load(file)[:crop, :crop], (side, side)).clip(0, 1), role)
        for role, file in SETS["bark"].items()
    }


def compare(name: str, one: float, five: float) -> None:
    row(name, f"{one:.2f} s", f"{five:.2f} s", f"{five / one:.2f}×")


def main() -> None:
    if not available("bark"):
        print("This needs the reference photos.")
        return
    row("Job", "One map", "Five maps", "Ratio")
    large = bark(950, 2048)
    for name, maps, size in (("Make Tileable", large, 0), ("Grow from 512²", bark(512, 512), 2048)):
        settings = TileSettings(width=size, height=size)
        jobs = (
            partial(tile, given, settings) for given in ({"basecolor": maps["basecolor"]}, maps)
        )
        compare(name, *map(seconds, jobs))
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"bark_{role}.png") for role in large]
        for path, source in zip(paths, large.values(), strict=True):
            path.write_bytes(encode(source))
        command = [sys.executable, "-m", "texloom.cli", "tile", "-o", f"{folder}/out"]
        runs = (
            partial(subprocess.check_output, [*command, *map(str, p)]) for p in (paths[:1], paths)
        )
        compare("`texloom tile`, PNG to PNG", *map(seconds, runs))


if __name__ == "__main__":
    main()
