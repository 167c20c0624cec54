"""A surface under a sun and a sky, with cast shadows and ambient occlusion, seen from above."""

from dataclasses import dataclass

import numpy as np

from texloom.engines.maps import Pixels

from .sets import Surface

_REACH = (1, 2, 3, 5, 7, 10, 14, 20)  # pixels at which the horizon is looked for


@dataclass(frozen=True)
class Light:
    azimuth: float  # 0 is from the bottom of the picture, and a quarter turn from its right
    elevation: float
    sun: float  # its share of the light on level ground
    softness: float = 0.1  # of its shadows, as a slope; 0 for no shadows
    occlusion: float = 1.0  # the power of the AO
    blue: float = 0.0  # how much bluer the sky is than the sun


def horizon(height: Pixels, azimuth: float, reach: tuple[int, ...] = _REACH) -> Pixels:
    """The steepest slope up to anything in one direction."""
    far, (rows, columns) = reach[-1], height.shape
    wide = np.pad(height, far, "edge")
    steepest = np.full_like(height, -9)
    for distance in reach:
        y, x = round(distance * np.cos(azimuth)), round(distance * np.sin(azimuth))
        rise = wide[far + y : far + y + rows, far + x : far + x + columns] - height
        np.maximum(steepest, rise / float(np.hypot(y, x)), out=steepest)
    return steepest


def ambient_occlusion(height: Pixels) -> Pixels:
    """The cosine-weighted share of the sky that each place sees."""
    horizons = (horizon(height, turn * np.pi / 4, (1, 3, 7, 15)) for turn in range(8))
    return np.mean([1 / (1 + np.square(np.maximum(one, 0))) for one in horizons], axis=0)


def shading(surface: Surface, light: Light) -> Pixels:
    """The RGB factor on the albedo, which is 1 on open, level ground."""
    down, across = np.moveaxis(surface.slopes, 2, 0)
    rise = float(np.tan(light.elevation))
    towards = down * float(np.cos(light.azimuth)) + across * float(np.sin(light.azimuth))
    sun = np.maximum(1 - towards / rise, 0) / np.sqrt(1 + down * down + across * across)
    if light.softness:
        sun *= (0.5 + (rise - horizon(surface.height, light.azimuth)) / light.softness).clip(0, 1)
    ao = ambient_occlusion(surface.height) if surface.ao is None else surface.ao
    sky = 0.04 + 0.96 * ao**light.occlusion
    share = (1 - light.sun) * np.exp(light.blue * light.sun * np.array([-1, 0, 1], np.float32))
    return sun[..., None] * (1 - share) + sky[..., None] * share


def highlights(surface: Surface, light: Light, sharpness: float) -> Pixels:
    """A Blinn-Phong lobe, from 0 to 1."""
    tilt = float(np.tan((np.pi / 2 - light.elevation) / 2))
    facing = -tilt * np.array([np.cos(light.azimuth), np.sin(light.azimuth)], np.float32)
    return np.exp(-sharpness * np.square(surface.slopes - facing).sum(axis=2, keepdims=True))
