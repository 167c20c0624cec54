"""Make the manual's pictures, but for the screenshots. It needs the reference photos."""

import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import bpy
import numpy as np
import studio
from PIL import Image, ImageDraw, ImageFont

import texloom
from texloom.engines.estimate.pipeline import estimate
from texloom.engines.estimate.settings import MapSettings
from texloom.engines.maps import Map, Pixels
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "benchmarks"))

from light import badly_lit  # noqa: E402
from photos import available, load, picture, tiled  # noqa: E402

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


def before_after() -> None:
    crops = [
        load("onyx")[420:840, 300:720],
        badly_lit(load("bark")[:400, :400]),
        load("tiles")[30:375, 10:355],
    ]
    cells: list[Cell] = [("Photo, 3 x 3", nine(crop)) for crop in crops]
    cells += [
        ("Make Tileable", np.tile(tiled(c), (6, 6, 1))[: 3 * len(c), : 3 * len(c)]) for c in crops
    ]
    sheet("before-after", cells, 3, (360, 360))


def grow() -> None:
    sample = load("bark")[300:600, 200:500]
    grown = tiled(sample, width=1200, height=600)
    alone = np.ones_like(grown)
    alone[150:450, 450:750] = sample
    sheet("grow", [("Sample", alone), ("Grow", grown)], 2, (540, 270))


def corrections() -> None:
    brick, leafy = load("brick"), np.repeat(load("gravel"), 3, axis=2)
    y, x = np.mgrid[:512, :512]
    mask = (np.hypot(y - 200, (x - 280) / 1.8) < 50)[..., None]
    leafy = np.where(mask, np.array([0.8, 0.3, 0.1], np.float32), leafy)
    maps = {"photo": Map(leafy), "mask": Map(mask.astype(np.float32), "mask")}
    straight = tiled(brick, corners=(78, 0, 440, 0, 511, 511, 0, 511))
    cells = [
        ("At an angle", brick),
        ("Four corners, tiled", nine(straight)[:700, :700]),
        ("A stain", leafy),
        ("Masked out", tile(maps, TileSettings()).maps["photo"].pixels),
    ]
    sheet("corrections", cells, 4, (270, 270))


def estimates() -> None:
    made = estimate({"photo": Map(tiled(load("gravel")))}, MapSettings()).maps
    sheet("maps", [(name, m.pixels[:300, :300]) for name, m in made.items()], 5, (216, 216))


def repeats() -> None:
    studio.empty_scene()
    bpy.ops.mesh.primitive_plane_add(size=20)
    with tempfile.TemporaryDirectory() as folder:
        picture(load("laterite")[400:640, 560:800]).save(Path(folder, "soil.png"))
        bpy.ops.texloom.tile(image=str(Path(folder, "soil.png")), estimate=True)
    studio.daylight(sun=2.2, sky=0.4)
    studio.camera((0, -15, 13), (0, -2.2, 0), 32)
    cells = [("20 x 20 repeats", rendered((540, 380)))]
    bpy.context.object.active_material.texloom.hide_repeats = True
    sheet("hide-repeats", [*cells, ("Hide Repeats", rendered((540, 380)))], 2, (540, 380))


MAKERS: tuple[Callable[[], None], ...] = (before_after, grow, corrections, estimates, repeats)

if __name__ == "__main__":
    if not available("bark"):
        sys.exit(
            "The pictures are made from the reference photos, which are not beside this checkout."
        )
    texloom.register()
    for maker in MAKERS:
        if maker.__name__ in sys.argv[1:] or not sys.argv[1:]:
            maker()
