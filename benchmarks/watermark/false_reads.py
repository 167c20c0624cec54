"""Full searches of unmarked pictures, and of marked ones with the wrong password."""

import attacks
import marks
import numpy as np
import photos
from measures import row

from texloom.engines.watermark import canvas
from texloom.engines.watermark.carriers import Carriers
from texloom.engines.watermark.folding import Scales
from texloom.engines.watermark.reading.search import Search


def main() -> None:
    rng, found, tries = np.random.default_rng(0), 0, []
    for name, picture in marks.textures():
        marked = photos.picture(marks.mark(marks.as_map(picture)).pixels)
        for number in range(28):
            copy = attacks.cropped(marked if number % 2 else picture, rng)
            copy = attacks.resized(copy, rng.uniform(0.3, 0.6), rng)
            key = marks.KEY.branch(f"{name} {number}") if number % 2 else marks.KEY
            search = Search(Scales(canvas.plane_of(marks.as_map(copy))), Carriers(key))
            found += search.anywhere() is not None
            tries.append(search.tally.tries)
    row("Pictures", "False reads", "Most tries at the tag")
    row(len(tries), found, max(tries))


if __name__ == "__main__":
    main()
