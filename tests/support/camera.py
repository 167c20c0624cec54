"""Snapshots of drawn surfaces, through a pinhole camera that is known."""

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from texloom.engines.maps import Map
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings

SHAPE, LENS = (360, 480), 28


def grid(x, y):
    """Squares of 50."""
    return np.where((x % 50 < 5) | (y % 50 < 5), 0.2, 0.6) + 0.1 * grains(x, y)


def grains(x, y):
    noise = gaussian_filter(np.random.default_rng(0).normal(size=(900, 900)), 2, mode="wrap")
    return 0.5 + 0.12 * map_coordinates(noise / noise.std(), (y, x), order=1, mode="grid-wrap")


def on_plane(x, y, slant, tilt=0.0, turn=0.0):
    """Where a pinhole camera's rays meet a plane, and its normal. At no tilt the top is far."""
    slant, tilt, focal = np.radians(slant), np.radians(tilt), LENS / 43.27 * np.hypot(*SHAPE)
    near = np.array([-np.sin(tilt), np.cos(tilt)])
    normal = np.append(np.sin(slant) * near, np.cos(slant))
    rays = np.stack([x - SHAPE[1] / 2, y - SHAPE[0] / 2, np.full(np.shape(x), focal)], axis=-1)
    points = rays * (focal * normal[2] / (rays @ normal))[..., None] - (0, 0, focal)
    side = np.array([near[1], -near[0], 0])
    return (points @ side + 1j * (points @ np.cross(normal, side))) * np.exp(1j * turn), normal


def snapshot(draw, *camera):
    y, x = (np.mgrid[: 2 * SHAPE[0], : 2 * SHAPE[1]] + 0.5) / 2
    place, normal = on_plane(x, y, *camera)
    fine = draw(place.real, place.imag).reshape(SHAPE[0], 2, SHAPE[1], 2)
    return fine.mean(axis=(1, 3), dtype=np.float32), normal


def run(grey, lens=0.0, **options):
    source = Map(np.atleast_3d(grey).astype(np.float32), focal_length=lens)
    return tile({"photo": source}, TileSettings(**options))
