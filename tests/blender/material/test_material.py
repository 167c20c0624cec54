"""Regenerate and Export Maps."""

import bpy
import numpy as np
import pytest
from PIL import Image
from scene import census, colour_node, pixels_of


@pytest.fixture
def material(cube, photo_file):
    bpy.ops.texloom.tile(image=photo_file)
    return cube.active_material


def test_a_new_seed_replaces_the_maps_and_leaves_no_orphans(cube, material):
    first, before = pixels_of(colour_node(material).image), census()
    bpy.ops.texloom.regenerate(seed=9)
    assert cube.active_material == material and census() == before
    assert not np.array_equal(pixels_of(colour_node(material).image), first)
    bpy.ops.texloom.regenerate(seed=0)
    assert np.array_equal(pixels_of(colour_node(material).image), first)


def test_a_new_size_keeps_the_features_size_on_the_object(material):
    bpy.data.images["stones.png"].name = "renamed"
    bpy.ops.texloom.regenerate(width=256)
    assert tuple(colour_node(material).image.size) == (256, 96)
    assert material.texloom.size == pytest.approx(2)


def test_a_map_that_is_used_elsewhere_stays(material):
    old = colour_node(material).image
    other = material.copy()
    bpy.ops.texloom.regenerate(seed=1)
    assert colour_node(other).image == old != colour_node(material).image


def test_regenerate_says_what_it_lacks(material):
    with pytest.raises(RuntimeError, match="not a material that Texloom made"):
        bpy.ops.texloom.regenerate(material="Material")
    bpy.data.images.remove(bpy.data.images["stones.png"])
    with pytest.raises(RuntimeError, match="was deleted"):
        bpy.ops.texloom.regenerate()


def test_export_writes_what_is_shown_under_a_safe_name(material, tmp_path):
    material.name = "../up"
    image = colour_node(material).image
    image.pixels[:4] = (1, 0, 0, 1)
    bpy.ops.texloom.export_maps(directory=str(tmp_path / "maps"))
    (path,) = (tmp_path / "maps").iterdir()
    assert path.name == "_up_basecolor.png"
    written = np.asarray(Image.open(path))[..., :3]
    assert np.array_equal(written, (pixels_of(image)[..., :3] * 255).round())
    assert written[-1, 0].tolist() == [255, 0, 0]


def test_export_never_replaces_an_image_that_the_file_uses(material, tmp_path):
    bpy.ops.texloom.export_maps(directory=str(tmp_path), prefix="a")
    bpy.data.images.load(str(tmp_path / "a_basecolor.png"))
    with pytest.raises(RuntimeError, match="is an input"):
        bpy.ops.texloom.export_maps(directory=str(tmp_path), prefix="a")
