import logging

import numpy as np
import odd_files
import pytest
from measures import wrap_step
from PIL import Image
from samples import ground, hills, stones

import texloom

PHOTO = np.rint(255 * stones()).astype(np.uint8)


@pytest.mark.parametrize(
    "image",
    [PHOTO, PHOTO[..., 0], PHOTO.astype(np.uint16) * 257, PHOTO / 255, np.float32(9 * stones(4))],
    ids=["RGB", "grey", "16-bit", "float64", "HDR"],
)
def test_a_tiled_array_keeps_its_type_shape_and_middle(image):
    before, made = image.copy(), texloom.tile(image)
    assert (made.dtype, made.shape) == (image.dtype, image.shape)
    np.testing.assert_allclose(made[44:52, 60:68, ...][..., :3], image[44:52, 60:68][..., :3], 1e-6)
    assert wrap_step(np.atleast_3d(made).astype(float), 1) < 1.3
    assert np.array_equal(image, before)


def test_one_side_keeps_the_proportions_and_a_set_comes_back_as_one(caplog):
    assert texloom.tile(PHOTO, width=256).shape == (192, 256, 3)
    maps = {"basecolor": hills()["basecolor"], "normal": hills()["normal"] * (1, 1, 0)}
    with caplog.at_level(logging.WARNING, "texloom"):
        made = texloom.tile(maps, height=100, estimate=True)
    assert made["normal"].shape == (100, 100, 3) and made["roughness"].shape == (100, 100)
    assert "Z was rebuilt" in caplog.text


@pytest.mark.parametrize("name", ["turned 6.png", "p3.png", "cmyk.tif"])
def test_a_pillow_image_is_taken_as_its_file_is(name, tmp_path):
    path, clean, tolerance = odd_files.write(name, tmp_path)
    with Image.open(path) as image:
        made = texloom.tile(image, method="mirror", even_light="off")
    assert np.abs(made[:96, :128] / 255 - clean).mean() < tolerance + 0.002


@pytest.mark.parametrize("dtype", [np.uint8, pytest.param(np.float32, marks=pytest.mark.slow)])
def test_a_mark_is_read_under_its_password_alone(dtype):
    image = (ground(256) * (255 if dtype is np.uint8 else 1)).astype(dtype)
    marked = texloom.mark(image, "AB-1", password="secret")
    assert marked.dtype == dtype and texloom.read(marked, password="secret") == "AB-1"
    assert texloom.read(marked) is texloom.read(image, password="secret") is None


def test_each_generator_gives_its_maps_by_role():
    stone = texloom.granite(preset="pink", width=64)
    red, _, blue = stone["basecolor"].mean(axis=(0, 1))
    assert red > blue and stone["roughness"].shape == (64, 64)
    assert texloom.maps(PHOTO)["normal"].shape == (96, 128, 3)
    assert texloom.nca_grow("lava", width=32)["basecolor"].std() > 0.05
    program = texloom.gp_evolve("colorful", generations=1, population=4)
    assert texloom.gp_render(program, width=24, height=16)["basecolor"].shape == (16, 24, 3)
    laid = texloom.wfc("pipes", "Hi", password="p")["basecolor"]
    assert texloom.wfc_read(laid, "pipes", password="p") == "Hi"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: texloom.tile("wall.jpg"), "is a str"),
        (lambda: texloom.tile(PHOTO.astype(int)), "uint8"),
        (lambda: texloom.tile(PHOTO.transpose(2, 0, 1)), "1 to 4 channels"),
        (lambda: texloom.tile(PHOTO, widht=99), "Did you mean width"),
        (lambda: texloom.tile({"albedo": PHOTO}), "basecolor"),
        (lambda: texloom.tile(PHOTO, estimate=True), "as a dict"),
        (lambda: texloom.granite("pinkish"), "no preset"),
    ],
)
def test_bad_arguments_fail_at_once_by_name(call, cause):
    with pytest.raises(texloom.TexloomError, match=cause):
        call()
