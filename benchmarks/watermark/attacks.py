"""What happens to a stolen texture."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
from PIL import Image, ImageEnhance, ImageFilter

from texloom.engines.imaging.homography import from_unit_square

Picture = Image.Image
Attack = Callable[[Picture, np.random.Generator], Picture]

_FILTERS = [Image.Resampling[name] for name in ("BILINEAR", "BICUBIC", "LANCZOS", "BOX")]


def saved(picture: Picture, kind: str, **options: Any) -> Picture:
    file = io.BytesIO()
    picture.save(file, kind, **options)
    return Image.open(file).convert("RGB")


def resized(picture: Picture, factor: float, rng: np.random.Generator) -> Picture:
    size = (round(picture.width * factor), round(picture.height * factor))
    return picture.resize(size, _FILTERS[rng.integers(len(_FILTERS))])


def shifted(picture: Picture, rng: np.random.Generator) -> Picture:
    by = tuple(int(rng.integers(side)) for side in picture.size[::-1])
    return Image.fromarray(np.roll(np.asarray(picture), by, (0, 1)))


def cropped(picture: Picture, rng: np.random.Generator) -> Picture:
    """To half the area, in any proportions."""
    share = rng.uniform(0.5, 1)
    width, height = int(picture.width * share), int(picture.height * 0.5 / share)
    left = int(rng.integers(picture.width - width + 1))
    top = int(rng.integers(picture.height - height + 1))
    return picture.crop((left, top, left + width, top + height))


def turned(picture: Picture, rng: np.random.Generator) -> Picture:
    """By any angle, with its corners cut off or not."""
    return picture.rotate(rng.uniform(0, 360), Image.Resampling.BICUBIC, bool(rng.integers(2)))


def atlas(pictures: list[Picture], columns: int, cell: int, gutter: int = 0) -> Picture:
    sheet = Image.new("RGB", (columns * cell, -(-len(pictures) // columns) * cell))
    for number, picture in enumerate(pictures):
        corner = (number % columns * cell + gutter, number // columns * cell + gutter)
        sheet.paste(picture.resize((cell - 2 * gutter,) * 2, Image.Resampling.LANCZOS), corner)
    return sheet


def hue_shifted(picture: Picture, rng: np.random.Generator) -> Picture:
    hue, *rest = picture.convert("HSV").split()
    by = int(rng.integers(20, 236))
    return Image.merge("HSV", [hue.point(lambda value: (value + by) % 256), *rest]).convert("RGB")


def noisy(picture: Picture, rng: np.random.Generator) -> Picture:
    values = np.asarray(picture) + rng.normal(0, 5, np.asarray(picture).shape)
    return Image.fromarray(values.round().clip(0, 255).astype(np.uint8))


def gamma(picture: Picture, rng: np.random.Generator) -> Picture:
    power = rng.choice([2.2, 1 / 2.2])
    return picture.point(lambda value: round(255 * (value / 255) ** power))


REQUIRED: dict[str, Attack] = {
    "JPEG 50": lambda p, _: saved(p, "JPEG", quality=50),
    "WebP 75": lambda p, _: saved(p, "WEBP", quality=75),
    "DXT1": lambda p, _: saved(p, "DDS", pixel_format="DXT1"),
    "Quarter size": lambda p, rng: resized(p, 0.25, rng),
    "Any size, 0.25 to 2": lambda p, rng: resized(p, 2 ** rng.uniform(-2, 1), rng),
    "Cyclic shift": shifted,
    "Crop to half the area": cropped,
    "Turn or mirror": lambda p, rng: p.transpose(Image.Transpose(int(rng.integers(7)))),
    "Brightness ×0.6 or ×1.3": lambda p, rng: ImageEnhance.Brightness(p).enhance(
        float(rng.choice([0.6, 1.3]))
    ),
    "Gamma 2.2, either way": gamma,
    "Hue shift": hue_shifted,
    "Greyscale": lambda p, _: p.convert("L"),
    "Blur, σ 1": lambda p, _: p.filter(ImageFilter.GaussianBlur(1)),
    "Noise, σ 5/255": noisy,
    "Shift, half size, JPEG 75": lambda p, rng: saved(
        resized(shifted(p, rng), 0.5, rng), "JPEG", quality=75
    ),
}
HARDER: dict[str, Attack] = {
    "JPEG 25": lambda p, _: saved(p, "JPEG", quality=25),
    "WebP 50": lambda p, _: saved(p, "WEBP", quality=50),
    "Quarter size, unfiltered": lambda p, _: p.resize(
        (p.width // 4, p.height // 4), Image.Resampling.NEAREST
    ),
    "Crop, then any size from 0.5": lambda p, rng: resized(
        cropped(p, rng), 2 ** rng.uniform(-1, 1), rng
    ),
    "Crop to a sixteenth": lambda p, _: p.crop((300, 300, 556, 556)),
    "An eighth of the size": lambda p, rng: resized(p, 0.125, rng),
    "Turned by 5°": lambda p, _: p.rotate(5, Image.Resampling.BICUBIC),
    "Turned by any angle": turned,
    "Turned, any size from 0.5, JPEG 85": lambda p, rng: saved(
        resized(turned(p, rng), 2 ** rng.uniform(-1, 0.5), rng), "JPEG", quality=85
    ),
}


def painted(picture: Picture, rng: np.random.Generator, blots: int) -> Picture:
    """A twentieth of the area, in so many squares."""
    values = np.array(picture)
    side = round((0.05 * picture.width * picture.height / blots) ** 0.5)
    for _ in range(blots):
        top, left = (rng.integers(length - side) for length in picture.size[::-1])
        values[top : top + side, left : left + side] = rng.integers(256, size=3)
    return Image.fromarray(values)


def slanted(picture: Picture, rng: np.random.Generator) -> tuple[Picture, tuple[float, ...]]:
    """As if photographed on a desk, under a lamp; and the corners."""
    side = min(max(picture.width * 1.6, 700), 1400)
    corners = (
        np.array([(0.2, 0.15), (0.8, 0.15), (0.92, 0.85), (0.08, 0.85)])
        + rng.uniform(-0.05, 0.05, (4, 2))
    ) * side
    back = np.diag([*picture.size, 1]) @ np.linalg.inv(from_unit_square(2 * corners))
    size, kind = (2 * int(side),) * 2, Image.Transform.PERSPECTIVE
    view = picture.transform(
        size,
        kind,
        list((back / back[2, 2]).ravel()[:8]),
        Image.Resampling.BILINEAR,
        fillcolor=(150, 130, 160),
    )
    lamp = np.linspace(0.6, 1, int(side))[:, None, None] * (1, 0.93, 0.8)
    view = Image.fromarray((np.asarray(view.reduce(2)) * lamp).astype(np.uint8))
    return saved(noisy(view, rng), "JPEG", quality=80), tuple(corners.ravel())


OF_TILES: dict[str, Attack] = {
    "JPEG 50": REQUIRED["JPEG 50"],
    "Half size": lambda p, rng: resized(p, 0.5, rng),
    "Hue shift": hue_shifted,
    "Greyscale": REQUIRED["Greyscale"],
    "Gamma and a tint": lambda p, rng: Image.fromarray(
        (np.asarray(gamma(p, rng)) * rng.uniform(0.5, 0.9, 3) + 20).astype(np.uint8)
    ),
    "Negative": lambda p, _: p.point(lambda value: 255 - value),
    "Cyclic shift": shifted,
    "Turn or mirror": REQUIRED["Turn or mirror"],
    "5% painted, one blot": lambda p, rng: painted(p, rng, 1),
    "5% painted, 20 blots": lambda p, rng: painted(p, rng, 20),
    "5% painted, 100 blots": lambda p, rng: painted(p, rng, 100),
    "Shift, half size, JPEG 50": lambda p, rng: saved(
        resized(shifted(p, rng), 0.5, rng), "JPEG", quality=50
    ),
}
OF_PHOTO_TILES: dict[str, Attack] = {
    "JPEG 30": lambda p, _: saved(p, "JPEG", quality=30),
    "Quarter size": REQUIRED["Quarter size"],
    "Crop to half the area": cropped,
    "Crop, quarter size, JPEG 30": lambda p, rng: saved(
        resized(cropped(p, rng), 0.25, rng), "JPEG", quality=30
    ),
}


def repainted(picture: Picture, rng: np.random.Generator) -> Picture:
    """Half of it, with other parts of itself, and some flat blots."""
    values, (height, width) = np.array(picture), picture.size[::-1]
    left = int(rng.integers(width // 2))
    values[:, left : left + width // 2] = np.roll(values[::-1], height // 3, 0)[:, : width // 2]
    return painted(Image.fromarray(values), rng, 5)


def edited(picture: Picture, rng: np.random.Generator) -> Picture:
    graded = ImageEnhance.Contrast(gamma(hue_shifted(picture, rng), rng)).enhance(1.2)
    sharp = resized(graded, 0.6, rng).filter(ImageFilter.UnsharpMask(2, 120, 0))
    return saved(noisy(sharp, rng), "JPEG", quality=60)


def without_repeat(picture: Picture, tiles: int = 4) -> Picture:
    """The mean of its tiles' detail is taken from each, and with it all that repeats."""
    values = np.asarray(picture, float)
    detail = values - np.asarray(picture.filter(ImageFilter.GaussianBlur(24)))
    mean = detail.reshape(tiles, len(values) // tiles, tiles, -1, 3).mean(axis=(0, 2))
    left = values - np.tile(mean, (tiles, tiles, 1))
    return Image.fromarray(left.round().clip(0, 255).astype(np.uint8))


TRACED: dict[str, Attack] = {
    "Graded, shrunk, sharpened, noise, JPEG 60": edited,
    "Half repainted, JPEG 75": lambda p, rng: saved(repainted(p, rng), "JPEG", quality=75),
    "An eighth of the size": HARDER["An eighth of the size"],
    "An eighth, JPEG 85": lambda p, rng: saved(resized(p, 0.125, rng), "JPEG", quality=85),
    "Shifted, mirrored, quarter size, JPEG 50": lambda p, rng: saved(
        resized(shifted(p, rng), 0.25, rng).transpose(Image.Transpose.TRANSPOSE), "JPEG", quality=50
    ),
    "Turned, cropped, half size, JPEG 75": lambda p, rng: saved(
        resized(cropped(turned(p, rng), rng), 0.5, rng), "JPEG", quality=75
    ),
    "Crop to a sixteenth": HARDER["Crop to a sixteenth"],
    "The repeat subtracted, JPEG 75": lambda p, _: saved(without_repeat(p), "JPEG", quality=75),
}
