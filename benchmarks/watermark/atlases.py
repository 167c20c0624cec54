"""Reading every mark of an atlas, and marks in flat textures after half size and JPEG 75."""

from collections.abc import Iterator

import attacks
import marks
import numpy as np
import photos
from measures import row
from PIL import Image, ImageDraw
from skimage.metrics import peak_signal_noise_ratio

from texloom.engines.watermark import pipeline
from texloom.engines.watermark.settings import ReadSettings

# Textures, columns, the side of a cell and its gutter.
_LAYOUTS = [(2, 2, 512, 0), (4, 2, 512, 0), (9, 3, 682, 0), (9, 3, 400, 6), (12, 4, 512, 0)]
_LAYOUTS += [(16, 4, 512, 0), (16, 4, 512, 4), (16, 4, 256, 0)]


def flat_textures() -> Iterator[tuple[str, Image.Image]]:
    for file in ("spot/spot_texture.png", "building/Textures/colormap.png"):
        if (photos.SHARED / "models" / file).exists():
            yield file, Image.open(photos.SHARED / "models" / file).convert("RGB")
    for side in (512, 1024, 2048):
        rng, picture = np.random.default_rng(side), Image.new("RGB", (side, side), "tan")
        for x, y, radius in rng.random((30, 3)) * (side, side, side / 6):
            ImageDraw.Draw(picture).circle((x, y), radius, tuple(rng.integers(256, size=3)))
        yield f"discs, {side}", picture


def main() -> None:
    pictures, rng = [picture for _, picture in marks.textures()], np.random.default_rng(0)
    sold = [
        photos.picture(marks.mark(marks.as_map(pictures[n % len(pictures)]), f"AB-{n}").pixels)
        for n in range(16)
    ]
    row("Textures", "Cell", "Gutter", "Atlases read whole", "Marks")
    for count, columns, cell, gutter in _LAYOUTS:
        shares = []
        for _ in range(3):
            chosen = rng.permutation(16)[:count]
            sheet = attacks.atlas([sold[n] for n in chosen], columns, cell, gutter)
            source = marks.as_map(attacks.saved(sheet, "JPEG", quality=90))
            read = pipeline.read({"it": source}, ReadSettings(), key=marks.KEY).facts["messages"]
            shares.append(len({f"AB-{n}" for n in chosen} & set(read)))
        row(count, cell, gutter, f"{shares.count(count)}/3", f"{sum(shares)}/{3 * count}")
    row("Flat texture", "PSNR", "Read")
    for name, picture in flat_textures():
        marked = photos.picture(marks.mark(marks.as_map(picture)).pixels)
        worn = [attacks.saved(attacks.resized(marked, 0.5, rng), "JPEG", quality=75) for _ in "123"]
        read = sum(marks.read(marks.as_map(one)) == marks.TEXT for one in worn)
        row(
            name,
            f"{peak_signal_noise_ratio(np.asarray(picture), np.asarray(marked)):.1f}",
            f"{read}/3",
        )


if __name__ == "__main__":
    main()
