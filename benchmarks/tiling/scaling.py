"""Time a pixel and peak memory up to 8192², each size in a process of its own."""

import resource
import subprocess
import sys
from functools import partial

from measures import row, seconds
from photos import colour_photo, tiled

from texloom.engines.io.encode import encode
from texloom.engines.maps import Map


def measure(mode: str, side: int) -> None:
    size = side if mode == "Grow" else 0
    job = partial(tiled, colour_photo(512 if size else side), width=size, height=size)
    taken = seconds(job, 3 if side < 8192 else 1)
    encode(Map(job()))
    unit = 1 if sys.platform == "darwin" else 1024
    print(taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9)


def main() -> None:
    row("Job", "Time", "Time a pixel, against 2048²", "Peak memory")
    for mode in ("Grow", "Make Tileable"):
        first = 0.0
        for side in (2048, 4096, 8192):
            output = subprocess.check_output([sys.executable, __file__, mode, str(side)])
            taken, peak = map(float, output.split())
            first = first or taken / side**2
            row(
                f"{mode} {side}²",
                f"{taken:.1f} s",
                f"{taken / side**2 / first:.2f}×",
                f"{peak:.2f} GB",
            )


if __name__ == "__main__":
    measure(sys.argv[1], int(sys.argv[2])) if sys.argv[1:] else main()
