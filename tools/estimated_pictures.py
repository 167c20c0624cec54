"""The pictures of snapshots and of Estimate Maps, with their materials under a low sun."""

import io
import tempfile
from pathlib import Path

import bpy
import numpy as np
import studio
from photos import load, path_of, picture
from PIL import Image, ImageDraw, ImageOps
from sheets import Cell, rendered, sheet

from texloom.engines.estimate.pipeline import estimate
from texloom.engines.estimate.settings import MapSettings
from texloom.engines.maps import Map, Pixels
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings

_SIZE = (216, 216)
_PHOTOS = ("surfaces/boulders.jpg", "pbr/Bricks056/color.webp")
_SNAPSHOTS = ("paving_stones_grey", "tactile_paving_yellow", "sett_rough")


def under_a_low_sun(photo: Pixels, estimator: str, size: tuple[int, int] = _SIZE) -> Image.Image:
    studio.empty_scene()
    bpy.ops.mesh.primitive_plane_add(size=2)
    with tempfile.TemporaryDirectory() as folder:
        picture(photo).save(path := Path(folder, "photo.png"))
        bpy.ops.texloom.maps(image=str(path), estimator=estimator, size=2)
    studio.daylight(elevation=20, azimuth=-70, sky=0.2, sun=6)
    studio.camera((0, -0.01, 2.7), (0, 0, 0))
    return rendered(size)


def estimates() -> None:
    cells = list[Cell]()
    for name in _PHOTOS:
        photo = load(f"../{name}")[-320:, :320, :3]
        made = estimate({"photo": Map(photo)}, MapSettings()).maps
        cells += [("Photo", photo), ("Height", made["height"].pixels)]
        cells += [("Normal", made["normal"].pixels)]
        cells += [("Low sun", under_a_low_sun(photo, "NETWORK"))]
        cells += [("By Darker Is Deeper", under_a_low_sun(photo, "RULE"))]
    sheet("maps", cells, 5, _SIZE)


def snapshots() -> None:
    size, cells = (360, 240), list[Cell]()
    for name in (f"../surfaces/{one}.jpg" for one in _SNAPSHOTS):
        result, photo = tile({"photo": Map(load(name))}, TileSettings()), picture(load(name))
        if "clutter" in result.files:
            mask = Image.open(io.BytesIO(result.files["clutter"])).resize(photo.size)
            photo.paste("red", mask=mask.point(lambda value: value // 4))
        ImageDraw.Draw(photo).polygon(result.facts["corners"], None, "cyan", photo.width // 200)
        repeats = picture(np.tile(result.maps["photo"].pixels, (2, 3, 1)))

        studio.empty_scene()
        bpy.ops.mesh.primitive_plane_add(size=12)
        bpy.ops.texloom.tile(image=str(path_of(name)), estimate=True, size=1)
        studio.daylight(elevation=16, azimuth=-70, sky=0.25, sun=7)
        studio.camera((0.3, -1.7, 1.6), (0, 0, 0), 45)
        cells += [("The snapshot, and what was found", photo)]
        cells += [("Its tile, repeated", ImageOps.fit(repeats, size, Image.Resampling.LANCZOS))]
        cells += [("Its material under a low sun", rendered(size))]
    sheet("snapshots", cells, 3, size)
