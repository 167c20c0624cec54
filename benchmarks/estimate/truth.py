"""Photos whose true maps are known, and an estimate's scores against them."""

import zlib
from dataclasses import dataclass

import numpy as np
from relief import sets
from relief.lighting import Light, shading
from relief.sets import Surface

from texloom.engines.estimate.settings import SIDES
from texloom.engines.imaging.colour import to_encoded
from texloom.engines.maps import Map, Pixels

SIDE = 256
LIGHTS = ("colour map", "sun on any side", "sun from above", "overcast")


@dataclass(frozen=True)
class Score:
    correlation: float  # of the normals' x and y
    degrees: float  # the mean angle between the normals


def light_on(name: str, light: str) -> Light:
    """The sun is 30° to 60° high. From above, it is within 60° of the picture's top."""
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    azimuth = np.pi + rng.uniform(-np.pi, np.pi) / (3 if light == "sun from above" else 1)
    return Light(azimuth, np.radians(rng.uniform(30, 60)), 0 if light == "overcast" else 0.65)


def side_of(light: Light) -> str:
    """As a user would give it, to the nearest eighth of a turn."""
    return SIDES[round(4 - light.azimuth * 4 / np.pi) % 8]


def photographed(name: str, surface: Surface, light: str) -> Map:
    """In 8 bits."""
    linear = surface.albedo
    if light != "colour map":
        linear = linear * shading(surface, light_on(name, light))
    return Map((255 * to_encoded(linear).clip(0, 1)).round().astype(np.float32) / 255)


def score(normal: Pixels, surface: Surface) -> Score:
    ours = 2 * normal.astype(float) - 1
    down, across = np.moveaxis(sets.lean(surface.slopes), 2, 0)
    true = np.dstack([-across, down, np.sqrt(1 - down**2 - across**2)])
    a, b = (one[..., :2] - one[..., :2].mean(axis=(0, 1)) for one in (ours, true))
    correlation = (a * b).sum() / (np.sqrt(np.square(a).sum() * np.square(b).sum()) + 1e-12)
    degrees = np.degrees(np.arccos((ours * true).sum(axis=2).clip(-1, 1))).mean()
    return Score(float(correlation), float(degrees))
