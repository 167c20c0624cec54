import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import photos
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from measures import wrap_step
from scipy.ndimage import correlate

from texloom.engines.errors import TexloomError
from texloom.engines.maps import Map
from texloom.engines.nca import storage
from texloom.engines.nca.bundled import rule_file
from texloom.engines.nca.colony import Colony, Resident
from texloom.engines.nca.firing import Firing
from texloom.engines.nca.grafting import can_share_cells
from texloom.engines.nca.growing import grow
from texloom.engines.nca.rule import Layer, Rule, Update, fixed_filters, single_taps
from texloom.engines.nca.settings import DIRECTION, GRAFT_MASK, REGROW, GrowSettings

STORED = Path(__file__).parents[2] / "formats" / "rule-1.nca"


def random_rule(channels=12, widths=(96,), filters=None, **more):
    filters = fixed_filters() if filters is None else filters
    rng, sizes = np.random.default_rng(0), (len(filters) * channels, *widths, channels)
    layers = tuple(
        Layer(*(rng.normal(0, 0.3 / a**0.5, shape).astype("f4") for shape in ((a, b), b)))
        for a, b in zip(sizes, sizes[1:], strict=False)  # noqa: RUF007
    )
    return Rule("Random", filters, layers, steers=len(filters) == 4, **more)


def plain_step(rule, state, mask):
    seen = np.concatenate(
        [correlate(state, one[..., None], mode="wrap") for one in rule.filters], 2
    )
    values = seen.clip(-rule.limit, rule.limit)
    for layer in rule.layers[:-1]:
        values = (values @ layer.weights + layer.bias).clip(0, rule.hidden_limit)
    update = (values @ rule.layers[-1].weights + rule.layers[-1].bias).clip(-rule.limit, rule.limit)
    return (state + update * mask[..., None]).clip(-rule.limit, rule.limit)


def distills(name):
    path = photos.SHARED / "nca" / "distill-models.json"
    if not path.exists():
        pytest.skip("Distill's rules are not beside the checkout")
    return storage.from_bytes(path.read_bytes(), "models.json", name)


def grown(rules, painted=None, **given):
    given = {"width": 96, "height": 96, "steps": 60, **given}
    return grow(rules, painted or {}, GrowSettings(**given)).maps["basecolor"].pixels


@pytest.fixture(scope="module")
def streaks():
    """Noise that is smoothed far more across than down."""
    return storage.from_bytes(STORED.read_bytes(), "it")


@settings(max_examples=30)
@given(
    st.sampled_from([3, 12, 24]),
    st.lists(st.sampled_from([7, 48, 96]), min_size=1, max_size=3),
    st.sampled_from([fixed_filters, single_taps]),
    st.sampled_from([3, 5, 7]),
    st.sampled_from(list(Update)),
    st.sampled_from([0.3, 100]),
)
def test_every_variant_steps_as_plain_numpy_does(channels, widths, filters, side, update, limit):
    rule = random_rule(
        channels, widths, filters(side), update=update, limit=limit, hidden_limit=limit
    )
    colony, firing = Colony([Resident(rule, rule.filters)], (9, 13), 5), Firing(update, (9, 13), 5)
    colony.state[:] = expected = np.random.default_rng(1).uniform(-0.3, 0.3, (9, 13, channels))
    for step in range(3):
        colony.step()
        firing.begin()
        expected = plain_step(rule, expected, firing.fill(step, slice(0, 9)))
    assert np.allclose(colony.state, expected, atol=1e-4)


def test_the_neighbourhood_update_fires_rested_cells_beside_busy_ones():
    firing, masks = Firing("neighbourhood", (40, 40), 0), []
    for step in range(2):
        firing.begin()
        masks.append(firing.fill(step, slice(0, 40)).copy())
    paper = np.array([[1, 1, 1], [1, -8, 1], [1, 1, 1]])
    assert masks[0].mean() == pytest.approx(0.5, abs=0.04)
    assert np.array_equal(masks[1], correlate(masks[0], paper, mode="wrap") > 0)


def test_threads_do_not_change_a_pixel(monkeypatch, streaks):
    first = grown([streaks], width=300, height=200, steps=10)
    monkeypatch.setenv("TEXLOOM_THREADS", "1")
    assert np.array_equal(first, grown([streaks], width=300, height=200, steps=10))
    assert not np.array_equal(first, grown([streaks], width=300, height=200, steps=10, seed=1))


def slant_of(pixels):
    """The direction in which a picture changes least, in degrees anticlockwise."""
    down, across = np.gradient(pixels[..., 0])
    return np.degrees(np.arctan2((2 * across * down).sum(), (down**2 - across**2).sum())) / 2


@pytest.mark.parametrize(("angle", "stretch", "scale"), [(0, 1, 0.5), (30, 1, 1), (-50, 2.5, 1.5)])
def test_the_pattern_follows_the_direction_and_stays_seamless(streaks, angle, stretch, scale):
    pixels = grown([streaks], width=200, height=150, angle=angle, stretch=stretch, scale=scale)
    assert slant_of(pixels) == pytest.approx(angle, abs=6)
    assert all(wrap_step(pixels, axis) < 1.3 for axis in (0, 1))


def test_a_painted_direction_is_that_angle_at_each_place(streaks):
    flow = np.full((8, 8, 3), (0.9, 0.9, 0), "f4")
    assert np.allclose(
        grown([streaks], {DIRECTION: Map(flow)}), grown([streaks], angle=45), atol=1e-3
    )


def test_a_graft_and_a_regrown_area_keep_to_their_masks(streaks):
    mask = np.zeros((96, 96, 1), "f4")
    mask[:, 48:80] = 1
    alone, regrown = grown([streaks]), grown([streaks], {REGROW: Map(mask)})
    assert np.array_equal(alone[:, :38], regrown[:, :38])
    assert np.abs(alone - regrown)[:, 52:76].mean() > 0.5 * alone.std()
    across, down = streaks.filters[1:3]
    upright = replace(
        streaks, filters=np.stack([streaks.filters[0], down, across, streaks.filters[3]])
    )
    grafted = grown([streaks, upright], {GRAFT_MASK: Map(mask)})
    assert abs(slant_of(grafted[:, :38])) < 15 and abs(slant_of(grafted[:, 52:76])) > 75


def test_a_rule_grows_its_own_maps_and_the_rest_are_estimated():
    rule = random_rule(maps=(("basecolor", 3), ("normal", 3), ("roughness", 1)))
    made = grow([rule], {}, GrowSettings(width=32, height=24, steps=4, estimate=True)).maps
    assert list(made) == ["basecolor", "normal", "roughness", "ao"]
    assert np.allclose(np.linalg.norm(2 * made["normal"].pixels - 1, axis=2), 1, atol=1e-4)


def test_distills_rules_grow_what_they_are_named_for():
    board = grown([distills("chequered_0121")], steps=300)
    assert (board < 0.2).mean() > 0.3 and (board > 0.7).mean() > 0.3
    red, green, blue = np.median(grown([distills("bubbly_0101")], steps=300), axis=(0, 1))
    assert red < 0.1 < min(green, blue) < 0.4
    with pytest.raises(TexloomError, match="such as bubbly_0101"):
        distills("bubly_0101")


def test_a_rule_comes_back_from_its_file():
    rule = random_rule(update="synchronous", limit=2)
    assert np.array_equal(
        grown([rule], steps=3), grown([storage.from_bytes(storage.to_bytes(rule), "it")], steps=3)
    )


@given(
    st.sampled_from(["format", "update", "maps", "steers", "limit", "filters", "layers"]),
    st.recursive(
        st.none() | st.floats() | st.integers() | st.text(max_size=3), st.lists, max_leaves=4
    ),
)
def test_a_mangled_rule_grows_or_is_refused(key, value):
    stored = json.loads(STORED.read_bytes()) | {key: value}
    try:
        rule = storage.from_bytes(json.dumps(stored).encode(), "it")
    except TexloomError as error:
        assert "damaged" in str(error) or "newer" in str(error)
    else:
        assert np.isfinite(grown([rule], width=8, height=8, steps=2)).all()


@pytest.mark.parametrize("data", [b"", b"<html>", b"[]", b"\x80\x04pickle", b"[" * 10**5])
def test_other_files_are_no_rules(data):
    with pytest.raises(TexloomError, match="is no rule"):
        storage.from_bytes(data, "it")


@pytest.mark.parametrize("names", ["grass gravel", "lava mud", "bark leopard"])
def test_unrelated_rules_are_grafted_without_running_away(names):
    rules = [storage.from_bytes(rule_file(name), name) for name in names.split()]
    mask = np.zeros((96, 96, 1), "f4")
    mask[:, 48:] = 1
    grafted = grown(rules, {GRAFT_MASK: Map(mask)}, steps=250)
    first, second = (grown([rule], steps=250) for rule in rules)
    assert np.allclose(grafted[:, 14:34], first[:, 14:34], atol=0.01)
    assert np.allclose(grafted[:, 62:82], second[:, 62:82], atol=0.01)
    assert (np.abs(grafted - first) <= np.abs(second - first) + 1e-5).all()


def test_distills_rules_share_their_cells_with_one_another_only():
    bubbly, ours = distills("bubbly_0101"), storage.from_bytes(rule_file("mud"), "mud")
    assert can_share_cells(bubbly, distills("chequered_0121"))
    assert not can_share_cells(bubbly, ours)
    assert not can_share_cells(bubbly, random_rule(limit=1))


def test_strokes_on_a_clear_layer_are_a_mask_and_a_black_one_is_noted(streaks):
    layer = np.zeros((96, 96, 4), "f4")
    layer[:, 48:80, 3] = 1
    regrown = [grown([streaks], {REGROW: Map(mask)}) for mask in (layer, layer[..., 3:])]
    assert np.array_equal(*regrown) and not np.array_equal(regrown[0], grown([streaks]))
    small = GrowSettings(width=8, height=8, steps=1)
    assert "changed nothing" in grow([streaks], {REGROW: Map(layer[..., :3])}, small).notes[0]
