"""Shadows, colour casts and blotches."""

import light
import numpy as np
import pytest
import spoiling
from samples import photo

from texloom.engines.imaging.colour import to_encoded, to_linear
from texloom.engines.maps import Map
from texloom.engines.tiling.light.evening import evenly_lit
from texloom.engines.tiling.settings import TileSettings

Y, X = np.mgrid[:192, :192]


def dirt():
    return 0.25 + 0.4 * photo("grass")[:384:2, :384:2] * np.float32([1.3, 0.7, 0.45])


def shaded(kind):
    return spoiling.shadowed(dirt(), kind, spoiling.rng_for(kind))[0]


def run(pixels, is_snapshot=False, depth="8", **options):
    notes = []
    source = Map(pixels.astype(np.float32, copy=False), depth=depth)
    return evenly_lit(source, None, TileSettings(**options), is_snapshot, notes).pixels, notes


@pytest.mark.parametrize("kind", spoiling.SHADOWS)
def test_a_shadow_is_lifted_and_leaves_no_line(kind):
    result, notes = run(shaded(kind))
    left, at_edge = light.light_left(result, shaded(kind), dirt())
    assert left < 0.25
    assert kind == "soft" or at_edge < 0.25
    assert "shadow" in " ".join(notes)


def test_a_varying_cast_goes_and_the_surfaces_own_colour_stays():
    tinted = spoiling.with_cast(dirt(), spoiling.rng_for("cast"))
    result, notes = run(tinted)
    assert light.light_left(result, tinted, dirt())[0] < 0.3
    assert result.mean(axis=(0, 1)) == pytest.approx(dirt().mean(axis=(0, 1)), abs=0.01)
    assert "colour cast" in notes[-1]


def test_a_clean_photo_and_a_darker_material_are_left_alone():
    rusty = dirt()
    rusty[X > 110] *= np.float32([0.9, 0.6, 0.4])
    for pixels in (dirt(), rusty):
        result, notes = run(pixels)
        assert result is pixels
        assert not notes


def test_a_texture_that_tiles_keeps_its_dark_band():
    half = dirt()[:96, :96]
    banded = np.pad(half, ((0, 96), (0, 96), (0, 0)), "symmetric")
    banded[np.abs(X - 60) < 14] *= np.float32([0.55, 0.57, 0.6])
    assert not run(banded)[1]
    assert "shadow" in run(banded, even_light="on")[1][0]


def test_with_shadows_off_only_the_flat_field_is_removed():
    pixels = light.badly_lit(photo("gravel"))
    assert np.array_equal(run(pixels, True, shadows=False)[0], light.evened(pixels))
    assert not run(shaded("pole"), True, shadows=False)[1]


def test_the_strength_and_the_switch_hold_for_shadows():
    pixels = shaded("wall")
    half = light.light_left(run(pixels, light_strength=0.5)[0], pixels, dirt())[0]
    assert 0.4 < half < 0.6
    assert run(pixels, True, even_light="off")[0] is pixels


def test_float_and_transparent_photos_are_lifted_alike():
    pixels, alpha = shaded("wall"), (np.hypot(X - 96, Y - 96) > 9)[..., None]
    result, _ = run(np.dstack([to_linear(pixels) * alpha, alpha]), depth="float")
    assert np.array_equal(result[..., 3:], alpha)
    assert not result[96, 96].any()
    assert np.abs((to_encoded(result[..., :3]) - run(pixels)[0]) * alpha).mean() < 0.01


def test_a_snapshot_loses_its_blotches():
    blotchy = dirt() * (1 + 0.06 * np.sin(X / 17) * np.sin(Y / 21))[..., None]
    assert not run(blotchy)[1]
    assert light.broad(run(blotchy, True)[0]).std() < light.broad(dirt()).std()


def test_a_snapshots_slabs_keep_their_own_tones():
    tones = np.random.default_rng(0).uniform(0.85, 1.15, (6, 6))
    slabs = (0.4 + 0.15 * dirt()) * tones[Y // 32, X // 32, None]
    slabs[(X % 32 < 2) | (Y % 32 < 2)] *= 0.6
    before, after = (
        p.reshape(6, 32, 6, -1).mean(axis=(1, 3)) for p in (slabs, run(slabs, True)[0])
    )
    assert after.std() > 0.7 * before.std()


@pytest.mark.parametrize("shape", [(16, 16, 3), (32, 32, 1), (33, 2000, 3), (90, 70, 2)])
@pytest.mark.parametrize("value", [0, 0.5, 1])
def test_a_flat_snapshot_stays_flat(shape, value):
    assert np.abs(run(np.full(shape, value), True)[0] - value).max() < 0.002
