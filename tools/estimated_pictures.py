"""The picture of Estimate Maps: photos, their maps, and their materials under a low sun."""

import tempfile
from pathlib import Path

import bpy
import studio
from photos import load, picture
from PIL import Image
from sheets import Cell, rendered, sheet

from texloom.engines.estimate.pipeline import estimate
from texloom.engines.estimate.settings import MapSettings
from texloom.engines.maps import Map, Pixels

_SIZE = (216, 216)
_PHOTOS = ("surfaces/boulders.jpg", "surfaces/paving_stones_grey.jpg", "pbr/Bricks056/color.webp")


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
        cells += [("Photo", photo), ("Base colour", made["photo"].pixels)]
        cells += [("Normal", made["normal"].pixels)]
        cells += [("Low sun", under_a_low_sun(photo, "NETWORK"))]
        cells += [("By Darker Is Deeper", under_a_low_sun(photo, "RULE"))]
    sheet("maps", cells, 5, _SIZE)
