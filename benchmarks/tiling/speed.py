"""Grow and Make Tileable beside G'MIC, warm, on the same pixels."""

import sys
import time
from functools import partial

import gmic
import numpy as np
from measures import row, seconds
from photos import colour_photo, tiled

from texloom.engines.maps import Pixels

CASES = (
    ("Grow 512² to 2048²", 512, 2048, "syntexturize_matchpatch 2048,2048,0,7,5,1"),
    ("Make Tileable 900²", 900, 0, "frame_seamless 32,9,0,100"),
)


def gmic_seconds(photo: Pixels, command: str) -> float:
    images = gmic.ImageList(
        [gmic.Image(np.ascontiguousarray(255 * photo.swapaxes(0, 1)[:, :, None]))]
    )
    start = time.perf_counter()
    gmic.run(f"v -9 {command}", images)
    return time.perf_counter() - start


def main() -> None:
    gmic_seconds(colour_photo(64), "blur 1")
    row("Job", "Texloom", "G'MIC", "Ratio")
    for name, side, size, command in CASES:
        photo = colour_photo(side)
        ours = seconds(partial(tiled, photo, width=size, height=size))
        theirs = gmic_seconds(photo, command)
        print(file=sys.stderr)  # G'MIC leaves its progress line open
        row(name, f"{ours:.2f} s", f"{theirs:.1f} s", f"{theirs / ours:.0f}×")


if __name__ == "__main__":
    main()
