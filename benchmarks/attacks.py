"""What happens to a stolen texture."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
from PIL import Image, ImageEnhance, ImageFilter

Picture = Image.Image
Attack = Callable[[Picture, np.random.Generator], Picture]

_FILTERS = [Image.Resampling[name] for name in ("BILINEAR", "BICUBIC", "LANCZOS", "BOX")]


def saved(picture: Picture, kind: str, **options: Any) -> Picture:
    file = io.BytesIO()
    picture.save(file, kind, **options)
    return Image.open(file).convert("RGB")


def resized(picture: Picture, factor: float, luck: np.random.Generator) -> Picture:
    size = (round(picture.width * factor), round(picture.height * factor))
    return picture.resize(size, _FILTERS[luck.integers(len(_FILTERS))])


def shifted(picture: Picture, luck: np.random.Generator) -> Picture:
    by = tuple(int(luck.integers(side)) for side in picture.size[::-1])
    return Image.fromarray(np.roll(np.asarray(picture), by, (0, 1)))


def cropped(picture: Picture, luck: np.random.Generator) -> Picture:
    """To half the area, in any proportions."""
    share = luck.uniform(0.5, 1)
    width, height = int(picture.width * share), int(picture.height * 0.5 / share)
    left = int(luck.integers(picture.width - width + 1))
    top = int(luck.integers(picture.height - height + 1))
    return picture.crop((left, top, left + width, top + height))


def hue_shifted(picture: Picture, luck: np.random.Generator) -> Picture:
    hue, *rest = picture.convert("HSV").split()
    by = int(luck.integers(20, 236))
    return Image.merge("HSV", [hue.point(lambda value: (value + by) % 256), *rest]).convert("RGB")


def noisy(picture: Picture, luck: np.random.Generator) -> Picture:
    values = np.asarray(picture) + luck.normal(0, 5, np.asarray(picture).shape)
    return Image.fromarray(values.round().clip(0, 255).astype(np.uint8))


def gamma(picture: Picture, luck: np.random.Generator) -> Picture:
    power = luck.choice([2.2, 1 / 2.2])
    return picture.point(lambda value: round(255 * (value / 255) ** power))


REQUIRED: dict[str, Attack] = {
    "JPEG 50": lambda p, _: saved(p, "JPEG", quality=50),
    "WebP 75": lambda p, _: saved(p, "WEBP", quality=75),
    "DXT1": lambda p, _: saved(p, "DDS", pixel_format="DXT1"),
    "Quarter size": lambda p, luck: resized(p, 0.25, luck),
    "Any size, 0.25 to 2": lambda p, luck: resized(p, 2 ** luck.uniform(-2, 1), luck),
    "Cyclic shift": shifted,
    "Crop to half the area": cropped,
    "Turn or mirror": lambda p, luck: p.transpose(Image.Transpose(int(luck.integers(7)))),
    "Brightness ×0.6 or ×1.3": lambda p, luck: ImageEnhance.Brightness(p).enhance(
        luck.choice([0.6, 1.3])
    ),
    "Gamma 2.2, either way": gamma,
    "Hue shift": hue_shifted,
    "Greyscale": lambda p, _: p.convert("L"),
    "Blur, σ 1": lambda p, _: p.filter(ImageFilter.GaussianBlur(1)),
    "Noise, σ 5/255": noisy,
    "Shift, half size, JPEG 75": lambda p, luck: saved(
        resized(shifted(p, luck), 0.5, luck), "JPEG", quality=75
    ),
}
HARDER: dict[str, Attack] = {
    "JPEG 25": lambda p, _: saved(p, "JPEG", quality=25),
    "WebP 50": lambda p, _: saved(p, "WEBP", quality=50),
    "Quarter size, unfiltered": lambda p, _: p.resize(
        (p.width // 4, p.height // 4), Image.Resampling.NEAREST
    ),
    "Crop, then any size from 0.5": lambda p, luck: resized(
        cropped(p, luck), 2 ** luck.uniform(-1, 1), luck
    ),
    "Crop to a sixteenth": lambda p, _: p.crop((300, 300, 556, 556)),
    "An eighth of the size": lambda p, luck: resized(p, 0.125, luck),
    "Turned by 5°": lambda p, _: p.rotate(5, Image.Resampling.BICUBIC),
}
