"""Finding what is not the main surface."""

import numpy as np
import pytest
import spoiling
from clutter import is_found, masked
from samples import ground, photo
from scipy import ndimage

from texloom.engines.imaging import morphology
from texloom.engines.imaging.colour import to_linear
from texloom.engines.maps import Map
from texloom.engines.tiling.clutter.surface import find_clutter

Y, X = np.mgrid[:256, :256]


def sand():
    return 0.25 + 0.5 * photo("gravel")[::2, ::2] * np.float32([1, 0.9, 0.75])


@pytest.mark.parametrize("kind", spoiling.CLUTTER)
def test_plain_clutter_is_found_without_a_slant(kind):
    spoiled, where = spoiling.cluttered(sand(), kind, spoiling.rng_for(kind))
    assert is_found(masked(spoiled), where)


@pytest.mark.parametrize("name", ["grass", "gravel", "brick"])
def test_a_clean_photo_has_none(name):
    assert not masked(photo(name)[:256, :256]).any()


def test_what_recurs_all_over_is_the_surface():
    pavers = sand()
    pavers[np.hypot(Y % 51 - 25, X % 51 - 25) < 14] *= np.float32([0.5, 0.9, 0.3])
    assert not masked(pavers, True).any()


def test_the_joints_of_large_slabs_stay():
    slabs = 0.5 + 0.2 * sand()
    slabs[:, 150:153] *= 0.4
    assert not masked(slabs, True).any()


def test_a_darker_stretch_of_a_joint_stays():
    slabs = 0.5 + 0.2 * sand()
    is_joint = (X % 85 < 3) | (Y % 85 < 3)
    slabs[is_joint] *= 0.75
    slabs[is_joint & (np.hypot(X - 86, Y - 128) < 12)] *= np.float32([0.8, 0.9, 0.6])
    assert not masked(slabs, True).any()


def test_a_lone_speck_is_left_out_of_a_snapshot_only():
    littered = 0.3 + 0.2 * sand()
    littered[100:102, 60:62] = 0.9
    assert masked(littered, True)[99:103, 59:63].all()
    assert not masked(littered).any()


def test_the_larger_of_two_pavings_of_one_colour_is_kept():
    both = sand()
    studs = both.mean(axis=(0, 1)) * (1 + 0.5 * np.sin(X / 2.5) * np.sin(Y / 2.5))[..., None]
    both[X > 170] = studs[X > 170]
    assert is_found(masked(both, True), X > 170)


def test_a_shadow_that_will_be_lifted_is_no_clutter():
    shaded, _ = spoiling.shadowed(sand(), "person", spoiling.rng_for("person"))
    assert masked(shaded, True).mean() < 0.02


def test_only_what_is_seen_counts_at_any_depth():
    spoiled, where = spoiling.cluttered(sand(), "leaf", spoiling.rng_for("leaf"))
    seen = np.abs(X - 128) < 128 - Y / 6
    linear = np.dstack([to_linear(spoiled) * seen[..., None], seen]).astype(np.float32)
    found = find_clutter(Map(linear, depth="float"), seen, True)
    assert is_found(found, where)
    assert not found[~seen].any()


@pytest.mark.parametrize("shape", [(16, 16), (16, 384), (384, 40), (64, 64)])
def test_odd_views_have_none(shape):
    everywhere = np.ones(shape, bool)
    for pixels in (np.zeros((*shape, 1), "f4"), np.full((*shape, 3), 0.5, "f4")):
        assert find_clutter(Map(pixels), everywhere, True) is None
    assert find_clutter(Map(ground(384)[: shape[0], : shape[1]]), ~everywhere, True) is None


def test_components_and_dilation_agree_with_scipy():
    region = np.random.default_rng(0).random((60, 70)) < 0.55
    assert np.array_equal(morphology.label(region), ndimage.label(region)[0])
    dots = np.random.default_rng(1).random((60, 70)) < 0.01
    expected = ndimage.binary_dilation(ndimage.binary_dilation(dots), np.ones((3, 3)))
    assert np.array_equal(morphology.dilate(dots, 2), expected)
