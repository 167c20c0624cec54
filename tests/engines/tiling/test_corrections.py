"""Uneven light, slant and clutter."""

import light
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from measures import detail_energy
from samples import hills, photo, slope_agreement, stones

from texloom.engines.errors import TexloomError
from texloom.engines.imaging.warp import rescale, warp
from texloom.engines.maps import Map
from texloom.engines.tiling.correction.perspective import straighten
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings


def run(pixels, mask=None, **options):
    maps = {"photo": Map(pixels)}
    if mask is not None:
        maps["mask"] = Map(np.atleast_3d(mask).astype(np.float32), "mask")
    return tile(maps, TileSettings(**options)).maps["photo"].pixels


@pytest.mark.parametrize("name", ["gravel", "bark", "wall", "tiles", "metal"])
def test_under_a_fifth_of_a_ramp_and_vignette_remains(name):
    clean = photo(name)
    assert light.remains(clean, clean) < 0.2


def test_uneven_light_is_removed_by_itself_and_by_the_strength():
    lit = light.badly_lit(photo("gravel"))
    spread = [
        light.broad(run(lit, **options)).std()
        for options in ({}, {"light_strength": 0.5}, {"even_light": "off"})
    ]
    assert spread[0] < 0.3 * spread[2] < spread[1] < 0.7 * spread[2]


def test_the_materials_own_colours_stay():
    rusty = np.repeat(photo("gravel"), 3, axis=2)
    rust = (
        np.linspace(0, 1, 512)[None]
        > light.gaussian_filter(np.random.default_rng(0).random((512, 512)), 6) * 12 - 5.5
    )
    rusty[rust] *= np.float32([0.7, 0.45, 0.3])
    before, after = (light.broad(p) for p in (rusty, light.evened(rusty)))
    assert after.std() > 0.8 * before.std()


@settings(max_examples=20)
@given(st.floats(0.6, 1.8), st.floats(0.3, 0.8), st.floats(0.3, 0.6), st.permutations(range(4)))
def test_corners_recover_a_rectangle_seen_by_a_camera(aspect, pitch, yaw, order):
    across = np.array([np.cos(yaw), 0, np.sin(yaw)]) * aspect
    down = np.array([np.sin(yaw) * np.sin(pitch), np.cos(pitch), -np.cos(yaw) * np.sin(pitch)])
    corner = np.array([0, 0, 2.6]) - (across + down) / 2
    camera = np.array([[380, 0, 200], [0, 380, 150], [0, 0, 1]]) @ np.stack(
        [across, down, corner], 1
    )
    y, x = np.mgrid[:300, :400] + 0.5
    u, v, w = np.tensordot(np.linalg.inv(camera), [x, y, np.ones_like(x)], 1)
    seen = Map(np.stack([u / w, v / w, 0 * w], 2).astype(np.float32), depth="float")
    points = camera @ [[0, 1, 1, 0], [0, 0, 1, 1], [1, 1, 1, 1]]
    corners = tuple((points[:2] / points[2]).T[list(order)].ravel())
    out = straighten({"a": seen}, (300, 400), corners, 0)["a"].pixels
    height, width = out.shape[:2]
    assert width / height == pytest.approx(aspect, rel=0.03)
    assert np.abs(out[..., 0] - (np.arange(width) + 0.5) / width).max() < 0.003
    assert np.abs(out[..., 1].T - (np.arange(height) + 0.5) / height).max() < 0.003


def test_normals_turn_with_the_picture():
    maps = {role: Map(pixels, role) for role, pixels in hills().items()}
    out = straighten(maps, (192, 192), (70, 5, 186, 70, 121, 186, 5, 121), 0)
    assert min(slope_agreement(out["height"].pixels, out["normal"].pixels - 0.5)) > 0.98


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_resampling_is_exact_on_pixels_and_sharp_between_them(channels):
    source = Map(stones(channels))
    assert np.array_equal(
        warp(source, (96, 128), lambda y, x: (y - 3, x + 5), True).pixels,
        np.roll(source.pixels, (3, -5), (0, 1)),
    )
    back = rescale(rescale(source, (150, 256)), (96, 128)).pixels
    assert np.abs(back - source.pixels).mean() < 0.005
    assert detail_energy(back) > 0.88 * detail_energy(source.pixels)


@pytest.mark.parametrize(
    "options", [{}, {"width": 400, "height": 300}, {"method": "average"}, {"wrap": "x"}], ids=str
)
@pytest.mark.parametrize("by", ["mask", "small mask", "alpha"])
def test_clutter_is_kept_out(by, options):
    y, x = np.mgrid[:240, :300]
    leaf = (
        (np.hypot(y - 90, x - 120) < 35)
        | (np.hypot(y - 200, x - 295) < 20)
        | (abs(y + x - 400) < 3)
    )
    pixels = stones(3, 240, 300)
    pixels[leaf] = (0, 0, 1)
    if by == "alpha":
        out = run(np.dstack([pixels, ~leaf]).astype(np.float32), **options)
        assert (out[..., 3] == 1).all()
    else:
        out = run(
            pixels, leaf if by == "mask" else leaf.reshape(120, 2, 150, 2).any((1, 3)), **options
        )
    assert (out[..., 2] - out[..., 0]).max() < 0.1
    least = 0.3 if options.get("method") == "average" else 0.6  # a mean of two has half the energy
    assert detail_energy(out[70:110, 100:140, :3]) > least * detail_energy(stones(3, 240, 300))


def test_transparency_can_be_kept():
    pixels = np.dstack([stones(3), np.ones((96, 128), np.float32)])
    pixels[40:56, 50:70, 3] = 0
    assert (run(pixels, transparency="keep")[40:56, 50:70, 3] == 0).all()


@pytest.mark.parametrize(
    ("mask", "options", "message"),
    [
        (np.ones((96, 128)), {}, "fully masked"),
        (np.indices((96, 128))[0] % 8 == 0, {}, "too little"),
        (np.eye(96, 128), {"method": "mirror"}, "Mirroring"),
        (np.eye(50, 128), {}, "same proportions"),
        (None, {"corners": (0, 0, 500, 0, 90, 90, 0, 90)}, "outside the 128×96"),
        (None, {"corners": (0, 0, 40, 40, 90, 90, 0, 90)}, "not those of a rectangle"),
        (None, {"corners": (5,) * 8}, "not those of a rectangle"),
        (None, {"corners": (0, 0, 9, 0, 9, 9, 0, 9)}, "too little"),
        (None, {"corners": (1, 2, 3)}, "8 numbers"),
    ],
)
def test_bad_input_names_its_cause(mask, options, message):
    with pytest.raises(TexloomError, match=message):
        run(stones(), mask, **options)


def test_a_wholly_transparent_photo_is_refused():
    with pytest.raises(TexloomError, match="fully masked"):
        run(np.dstack([stones(), np.zeros((96, 128), np.float32)]))


def test_an_edge_that_does_not_wrap_takes_nothing_from_the_other():
    halves = np.zeros((32, 32, 1), "f4")
    halves[16:] = 1
    smaller = rescale(Map(halves), (16, 16), (False, True)).pixels
    assert smaller[0].max() < 0.01 and smaller[-1].min() > 0.99
