import itertools
from dataclasses import replace

import matching
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import photo

from texloom.engines.errors import TexloomError
from texloom.engines.granite import shards
from texloom.engines.granite.baking import bake
from texloom.engines.granite.crystals import Rock
from texloom.engines.granite.finishes import FINISHES
from texloom.engines.granite.pipeline import granite
from texloom.engines.granite.presets import PRESETS, from_preset
from texloom.engines.granite.stone import Stone
from texloom.engines.imaging.noise import Torus
from texloom.engines.maps import Map

Y, X = (p.ravel() for p in np.mgrid[:256, :256].astype(np.float32) / 2)
SCATTERED = np.random.default_rng(0).random((2, len(X)), np.float32) * 512
TORUS = Torus(128, 128, 3, 0.5)


def small(name, **changes):
    return bake(
        from_preset(name, **{"width": 256, "height": 256, "size": 0.08, **changes}), most_samples=0
    )


def steps(values):
    """The mean step along x, and along y."""
    plane = values.reshape(256, 256)
    return [np.abs(np.diff(plane, axis=axis)).mean() for axis in (1, 0)]


@given(
    st.floats(10, 900), st.floats(10, 900), st.floats(0.5, 2000), st.floats(1, 9), st.floats(-4, 4)
)
def test_noise_wraps_however_it_is_turned_and_stretched(width, height, size, stretch, angle):
    x, y = np.random.default_rng(0).random((2, 300), np.float32) * np.float32([[width], [height]])
    here, right, below = (
        Torus(width, height, 1).noise("a", x + dx, y + dy, size, stretch, angle)
        for dx, dy in np.float32([(0, 0), (width, 0), (0, -height)])
    )
    assert here.std() > 0.2
    assert max(np.abs(here - right).max(), np.abs(here - below).max()) < 0.01


def test_noise_is_smooth_with_a_spread_of_one():
    values = TORUS.noise("a", X, Y, 6)
    assert values.std() == pytest.approx(1, abs=0.1) and abs(values.mean()) < 0.1
    assert np.abs(np.diff(values.reshape(256, 256))).max() < 0.8


def test_each_stage_of_the_paper_does_its_part():
    sheets = shards.layers(TORUS, 24, 0.7)
    angles = [layer.angle for layer in sheets]
    assert len(sheets) == 20 and 0.5 < max(np.abs(angles)) <= np.pi / 4
    layer = replace(sheets[0], angle=0, threshold=0.8, size=24)
    shape = shards.silhouettes(layer, X, Y)
    assert 0.1 < shape.mean() < 0.35 and np.mean((shape > 0) & (shape < 1)) < 0.05
    for cracks in shards.long_cracks, shards.fine_cracks:
        along, across = steps(cracks(layer, X, Y))
        assert across > 3 * along
    along, across = steps(shards.cross_scratches(layer, X, Y))
    assert along > 1.5 * across
    chips, depth = (
        shards.chipped_edges(layer, X, Y)[shape == 1],
        shards.outline(layer, X, Y)[shape == 1],
    )
    assert chips[depth < 0.1].mean() > 0.1 > 10 * chips[depth > 0.4].mean()
    assert np.mean(shards.clouds(TORUS, X, Y, 10) == 0) > 0.1
    levels = shards.specks(TORUS, X, Y, 1.5)
    assert np.mean(levels == 0) > 0.9 and np.any(np.isclose(levels, 0.4)) and np.any(levels == 1)


def test_layers_do_not_pile_up_to_white_and_tilt_differently():
    crowded = [replace(layer, threshold=0) for layer in shards.layers(TORUS, 24, 1)]
    stack = shards.layered(crowded, X, Y, 1)
    assert stack.cover.mean() > 0.9 and np.percentile(stack.brightness, 99) < 0.95
    assert stack.tilt.std() > 0.3
    assert np.median(np.abs(np.diff(stack.tilt[0]))) < 0.02  # flat within a shard


@pytest.mark.parametrize("name", PRESETS)
def test_every_map_of_every_preset_wraps(name):
    torus = Torus(96, 64, 5, 0.25)
    stone = Stone(torus, from_preset(name, finish="flamed"))
    x, y = np.random.default_rng(0).integers(0, 64 * 64, (2, 4000)).astype(np.float32) / 64
    here, there = stone.at(x, y), stone.at(x + 96, y - 64)
    for field, values in vars(here).items():
        assert np.mean(np.abs(values - getattr(there, field)) > 0.01) < 0.002, field


@pytest.mark.parametrize("name", PRESETS)
def test_minerals_have_their_shares_and_colours_are_real(name):
    stone = from_preset(name)
    found, _ = Rock(Torus(512, 512, 0), stone).crystals(*SCATTERED)
    shares = np.bincount(found.ids[0] & 3, minlength=4) / len(X)
    np.testing.assert_allclose(shares, [m.share for m in stone.minerals()], atol=0.02)
    colour = small(name)["basecolor"].pixels * 255
    assert colour.min() > 29.9 and colour.max() < 240.1


def test_presets_differ_in_structure():
    greys = [
        bake(from_preset(n, width=200, height=200, size=0.25))["basecolor"].pixels.mean(2)
        for n in PRESETS
    ]
    for a, b in itertools.combinations(greys, 2):
        assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 0.4


@pytest.mark.parametrize("name", ["pink", "dark_shards", "veined_white"])
def test_a_larger_map_is_the_same_stone(name):
    low, high = (bake(from_preset(name, width=3 * n, height=2 * n, size=0.2)) for n in (50, 400))
    for role in "basecolor", "height":
        shrunk = high[role].pixels.reshape(100, 8, 150, 8, -1).mean(axis=(1, 3))
        assert np.corrcoef(shrunk.ravel(), low[role].pixels.ravel())[0, 1] > 0.95


def test_the_seed_alone_decides(monkeypatch):
    first = small("blue_pearl")
    monkeypatch.setenv("TEXLOOM_THREADS", "1")
    again = small("blue_pearl")
    assert all(np.array_equal(first[role].pixels, again[role].pixels) for role in first)
    assert not np.array_equal(
        first["basecolor"].pixels, small("blue_pearl", seed=1)["basecolor"].pixels
    )


@pytest.mark.parametrize("finish", FINISHES)
def test_the_normal_map_is_the_heights_gradient_at_real_size(finish):
    maps = small("pink", finish=finish)
    height = maps["height"].pixels[..., 0] * FINISHES[finish].depth
    normal = 2 * maps["normal"].pixels - 1
    for axis, channel, sign in (1, 0, -1), (0, 1, 1):
        slope = (np.roll(height, -1, axis) - np.roll(height, 1, axis)) / (2 * 80 / 256)
        np.testing.assert_allclose(normal[..., channel] / normal[..., 2], sign * slope, atol=1e-4)


def test_finishes_get_rougher_and_soft_minerals_wear():
    made = {finish: small("salt_and_pepper", finish=finish) for finish in FINISHES}
    rough = {finish: maps["roughness"].pixels.mean() for finish, maps in made.items()}
    assert rough["polished"] < rough["leathered"] < rough["honed"] < rough["flamed"]
    assert [finish for finish, maps in made.items() if "cleavage" in maps] == ["polished"]
    height, is_mica = made["leathered"]["height"].pixels, made["polished"]["metallic"].pixels > 0.4
    assert height[is_mica].mean() < height[~is_mica].mean() - 0.1


@settings(max_examples=25)
@given(st.data())
def test_any_settings_give_finite_maps(data):
    values = {"width": data.draw(st.integers(16, 40)), "height": data.draw(st.integers(16, 40))}
    for name, default, about in from_preset().describe():
        if isinstance(default, float) and name != "feldspar_share":
            values[name] = data.draw(st.sampled_from([about.low, default, about.high]))
    for made in bake(from_preset(**values)).values():
        assert np.all((made.pixels >= 0) & (made.pixels <= 1))


def test_a_stone_is_matched_to_a_photo():
    distance, spread, size = matching.misses(
        photo("gravel")[:128, :128] ** np.float32([0.8, 1, 1.2])
    )
    assert distance < 3 and abs(spread) < 0.15 and abs(size) < 0.25


@pytest.mark.parametrize("number", [0, 3, 11])
@pytest.mark.slow
def test_real_slabs_are_matched(number):
    photo("granite_ambientcg_14_swatches.webp")
    distance, spread, size = matching.misses(list(matching.slabs())[number][1])
    assert distance < 3 and abs(spread) < 0.15 and abs(size) < 0.25


def test_bad_input_names_its_cause():
    with pytest.raises(TexloomError, match="Choose one of: salt_and_pepper"):
        from_preset("marble")
    with pytest.raises(TexloomError, match="share is 0"):
        from_preset(feldspar_share=0, quartz_share=0, mica_share=0, dark_share=0)
    for side, cause in (64, "flat"), (8, "too small"):
        with pytest.raises(TexloomError, match=cause):
            granite({"a": Map(np.ones((side, side, 3), np.float32))}, from_preset())


def test_ruling_points_out_early_loses_no_shard():
    sheets = shards.layers(TORUS, 14, 0.7)
    covered = np.any([shards.silhouettes(layer, X, Y) > 0 for layer in sheets], axis=0)
    assert np.array_equal(shards.layered(sheets, X, Y, 1).cover > 0, covered)


def test_a_crystal_and_its_neighbour_are_the_same_in_the_vector_units_as_alone():
    """A loop over one point is never vectorised, so this catches a compiler that gets it wrong."""
    rock, (x, y) = Rock(TORUS, from_preset("pink")), SCATTERED[:, :200].copy()
    together = rock.crystals(x, y)[0].ids
    alone = [rock.crystals(x[n : n + 1], y[n : n + 1])[0].ids for n in range(len(x))]
    assert np.array_equal(together, np.concatenate(alone, axis=1))
    assert (together[0] != together[1]).all()
