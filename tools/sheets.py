"""What the manual's pictures share: a captioned grid, and a render."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import studio
from photos import picture
from PIL import Image, ImageDraw, ImageFont

from texloom.engines.maps import Pixels

ROOT = Path(__file__).resolve().parents[1]

Cell = tuple[str, Pixels | Image.Image]


def sheet(name: str, cells: Sequence[Cell], columns: int, size: tuple[int, int]) -> None:
    """Captioned pictures in a grid, each scaled down to fit its cell."""
    step = (size[0] + 6, size[1] + 6)
    page = Image.new(
        "RGB", (columns * step[0] - 6, -(-len(cells) // columns) * step[1] - 6), "white"
    )
    draw, font = ImageDraw.Draw(page), ImageFont.load_default(15)
    for number, (caption, content) in enumerate(cells):
        image = content if isinstance(content, Image.Image) else picture(content)
        image.thumbnail(size, Image.Resampling.LANCZOS)
        x, y = number % columns * step[0], number // columns * step[1]
        page.paste(image, (x, y))
        draw.rectangle((x, y, x + font.getlength(caption) + 12, y + 22), "black")
        draw.text((x + 6, y + 2), caption, "white", font)
    page.save(ROOT / "docs" / "pictures" / f"{name}.jpg", quality=80, optimize=True)


def rendered(size: tuple[int, int], samples: int = 16) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        studio.render(Path(folder, "render.png"), size, samples)
        return Image.open(Path(folder, "render.png")).convert("RGB")


def nine(pixels: Pixels) -> Pixels:
    return np.tile(pixels, (3, 3, 1))
