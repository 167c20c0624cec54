"""Textures to mark, and the engine on Pillow's pictures."""

from collections.abc import Iterator

import numpy as np
import photos
from PIL import Image

from texloom.engines.maps import Map
from texloom.engines.message.keys import Key
from texloom.engines.watermark import pipeline
from texloom.engines.watermark.settings import MarkSettings, ReadSettings

TEXT, PASSWORD = "AB-20417", "open sesame"
KEY = Key.from_password(PASSWORD)


def textures() -> Iterator[tuple[str, Image.Image]]:
    """At 1024². Grass and gravel are grown, since enlarging would make them less busy."""
    for name in photos.available(*photos.BUNDLED, *photos.REFERENCE):
        pixels = photos.load(name)
        if name in ("grass", "gravel"):
            pixels = photos.tiled(pixels, width=1024, height=1024)
        yield name, photos.picture(pixels).resize((1024, 1024), Image.Resampling.BICUBIC)


def as_map(picture: Image.Image) -> Map:
    return Map(np.atleast_3d(np.asarray(picture, np.float32) / np.float32(255)))


def mark(source: Map, text: str = TEXT, key: Key = KEY) -> Map:
    return pipeline.mark({"it": source}, MarkSettings(message=text), key=key).maps["it"]


def read(source: Map, key: Key = KEY) -> str | None:
    return pipeline.read({"it": source}, ReadSettings(), key=key).facts["message"]
