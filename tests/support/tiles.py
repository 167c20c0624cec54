"""Tile sets for the tests."""

import numpy as np
import photos
import pytest
from PIL import Image

from texloom.engines.wfc.tilesets import storage

ROADS = """<set><tiles>
  <tile name="grass" symmetry="X" weight="2"/><tile name="road" symmetry="I"/>
  <tile name="bend" symmetry="L"/><tile name="cross"/>
</tiles><neighbors>
  <neighbor left="grass" right="grass"/><neighbor left="grass" right="road"/>
  <neighbor left="grass" right="bend"/><neighbor left="road" right="road"/>
  <neighbor left="road" right="bend"/><neighbor left="bend 1" right="bend"/>
  <neighbor left="bend 2" right="bend"/><neighbor left="road 1" right="road 1"/>
  <neighbor left="bend" right="road 1"/><neighbor left="bend" right="bend 1"/>
  <neighbor left="bend" right="bend 2"/><neighbor left="bend" right="cross"/>
  <neighbor left="road 1" right="cross"/><neighbor left="cross" right="cross"/>
</neighbors><subsets>
  <subset name="Loops"><tile name="grass"/><tile name="road"/><tile name="bend"/></subset>
</subsets></set>"""


def road(arms):
    """16 pixels a side, with a road to each of the edges "n", "e", "s" and "w" that is named."""
    tile = np.full((16, 16, 3), (60, 140, 50), np.uint8)
    for turn, arm in enumerate("nwse"):
        if arm in arms:
            np.rot90(tile, -turn)[:11, 5:11] = (200, 190, 170)
    return tile


def write_roads(folder, xml=ROADS):
    (folder / "Roads").mkdir(exist_ok=True)
    for name, arms in {"grass": "", "road": "ns", "bend": "ne", "cross": "nesw"}.items():
        Image.fromarray(road(arms)).save(folder / "Roads" / f"{name}.png")
    (folder / "Roads.xml").write_text(xml)
    return folder / "Roads.xml"


def gumins(name):
    path = photos.SHARED / "tilesets" / f"{name}.xml"
    if not path.exists():
        pytest.skip("the reference tile sets are not beside the checkout")
    return storage.open_set(str(path))
