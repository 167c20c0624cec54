import hashlib
from dataclasses import replace
from functools import cache
from pathlib import Path

import attacks
import layout_statistics
import numpy as np
import photos
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from marks import as_map
from measures import wrap_step
from PIL import Image
from tiles import gumins, write_roads

from texloom.engines.errors import TexloomError
from texloom.engines.maps import Map
from texloom.engines.message.keys import PUBLIC, Key
from texloom.engines.wfc import container, exact, robust
from texloom.engines.wfc.layouts import lay_out, measure
from texloom.engines.wfc.payload import Payload
from texloom.engines.wfc.pipeline import make_texture, read_texture
from texloom.engines.wfc.replay import llrs_of
from texloom.engines.wfc.rules import Rules
from texloom.engines.wfc.settings import BuildSettings, WfcReadSettings, WfcSettings
from texloom.engines.wfc.solver import Unsolved, solve
from texloom.engines.wfc.tileset import TileSet
from texloom.engines.wfc.tilesets import building, storage

KEY, TEXT = Key.from_password("open sesame"), Payload.of_text("AB-20417")
FORMATS = Path(__file__).parents[2] / "formats"


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    return storage.open_set(str(write_roads(tmp_path_factory.mktemp("roads"))))


def make(tiles, payload=TEXT, **given):
    return photos.picture(
        make_texture(tiles, WfcSettings(**given), payload, KEY).maps["basecolor"].pixels
    )


def read(picture, tiles, key=KEY, **given):
    return read_texture(as_map(picture), tiles, WfcReadSettings(**given), key)


def abstract(across, down):
    count = len(across)
    colour = np.random.default_rng(0).integers(256, size=(count, 2, 2, 3), dtype=np.uint8)
    return TileSet(
        "Test", list(map(str, range(count))), [1.0] * count, {"basecolor": colour}, across, down
    )


@settings(max_examples=40)
@given(st.integers(2, 70), st.integers(1, 9), st.integers(1, 9), st.integers(0, 999))
def test_any_rules_give_a_faultless_torus_or_a_refusal(count, rows, columns, seed):
    rng = np.random.default_rng(seed)
    try:
        rules = Rules(abstract(*(rng.random((2, count, count)) < 0.5)))
        grid = solve(rules, rng.integers(2**32, size=(rows, columns), dtype=np.uint32))[0]
    except TexloomError as error:
        assert count < 12 and "Test" in str(error)
    else:
        assert rules.faults(grid) == 0


def test_a_chequerboard_cannot_wrap_round_an_odd_size():
    rules = Rules(abstract(*[~np.eye(2, dtype=bool)] * 2))
    with pytest.raises(Unsolved, match=r"cannot wrap round 101×100 cells\. Try an even size"):
        lay_out(rules, WfcSettings(columns=101, rows=100), None, KEY)


@pytest.mark.parametrize(
    "name", ["Castle", "Circuit", pytest.param("Knots", marks=pytest.mark.slow)]
)
def test_gumins_sets_wrap_in_every_subset(name):
    tiles = gumins(name)
    for subset in ("", *tiles.subsets):
        made = make_texture(
            tiles, WfcSettings(columns=64, rows=64, subset=subset), Payload(b"hi"), KEY
        )
        rules = Rules(tiles.subset(subset))
        assert made.maps["basecolor"].shape == (64 * tiles.side,) * 2
        for seed in range(3):
            assert not rules.faults(
                lay_out(rules, WfcSettings(columns=64, rows=64, seed=seed), None, KEY)
            )
    assert read(make(tiles), tiles) == TEXT


def test_a_hue_shift_does_not_turn_rivers_into_roads():
    castle = gumins("Castle")
    for seed in (0, 2):
        assert (
            read(attacks.hue_shifted(make(castle, seed=seed), np.random.default_rng(seed)), castle)
            == TEXT
        )


def test_weights_set_how_often_tiles_come():
    rules = Rules(replace(abstract(*np.ones((2, 3, 3), bool)), weights=[1, 3, 6]))
    grid = lay_out(rules, WfcSettings(columns=100, rows=100), b"\0" * 64, KEY)
    assert np.bincount(grid.ravel()) / grid.size == pytest.approx([0.1, 0.3, 0.6], abs=0.015)


@settings(max_examples=25)
@given(st.binary(max_size=150), st.booleans(), st.integers(0, 99))
def test_any_bytes_come_back_from_the_grid(roads, data, correction, seed):
    rules, content = Rules(roads), Payload(data, "é.bin").to_bytes()
    grid = lay_out(rules, WfcSettings(correction=correction, seed=seed), content, KEY)
    looks = rules.look[grid]
    back = (
        robust.Channel(KEY).read(llrs_of(rules, looks))
        if correction
        else exact.read(rules, KEY, looks)
    )
    assert Payload.from_bytes(back) == Payload(data, "é.bin") and not rules.faults(grid)


def test_without_correction_nine_tenths_of_the_entropy_are_used(roads):
    rules = Rules(roads)
    entropy = exact.offered(rules, (64, 64), 64, PUBLIC)[1]
    content = bytes(int(0.9 * entropy / 8) + 1)
    grid = lay_out(rules, WfcSettings(columns=64, rows=64, correction=False), content, KEY)
    assert exact.read(rules, KEY, rules.look[grid]) == content


@pytest.mark.parametrize("correction", [True, False])
def test_a_size_that_is_too_small_says_what_fits(roads, correction):
    size = {"columns": 40, "rows": 30, "correction": correction}
    with pytest.raises(TexloomError, match=r"40×30 cells of Roads hold (\d+) bytes") as refusal:
        make(roads, Payload(b"x" * 400), **size)
    fitting = Payload(b"x" * int(str(refusal.value).split("hold ")[1].split()[0]))
    assert len(fitting.data) > 30 and read(make(roads, fitting, **size), roads) == fitting


@pytest.mark.parametrize(
    ("content", "correction"), [(b"", True), (bytes(24), True), (bytes(120), False)]
)
def test_a_message_leaves_no_trace_in_the_frequencies(roads, content, correction):
    rules, size = Rules(roads), WfcSettings(columns=36, rows=36, correction=correction)
    plain = layout_statistics.counts(rules, size, None, KEY, range(40))
    carrying = layout_statistics.counts(rules, size, content, KEY, range(40, 80))
    assert layout_statistics.p_value(plain, carrying) > 0.01
    # The test has the power to see one weight that is a fifth off.
    bent = Rules(replace(roads, weights=[2.4, *roads.weights[1:]]))
    assert (
        layout_statistics.p_value(
            plain, layout_statistics.counts(bent, size, None, KEY, range(40, 80))
        )
        < 0.01
    )


def test_seeds_and_messages_give_unrelated_layouts(roads):
    rules = Rules(roads)
    first, *others = (
        lay_out(rules, WfcSettings(columns=40, rows=40, seed=seed), content, KEY)
        for seed, content in ((0, b"a"), (1, b"a"), (0, b"b"))
    )
    assert all((first == other).mean() < 0.35 for other in others)


@pytest.mark.parametrize("attack", attacks.OF_TILES)
def test_the_message_survives(roads, attack):
    assert read(attacks.OF_TILES[attack](make(roads), np.random.default_rng(2)), roads) == TEXT


@pytest.mark.slow
def test_a_photograph_with_corners_and_without(roads):
    photo, corners = attacks.slanted(make(roads, columns=30, rows=20), np.random.default_rng(0))
    assert read(photo, roads, corners=corners) == read(photo, roads) == TEXT


@pytest.mark.parametrize("correction", [True, False])
def test_tiles_that_look_alike_do_not_corrupt_a_message(roads, correction):
    twins = roads.only([*range(8), 0, 1, 3])
    across = twins.across.copy()
    across[8, 1] = across[9, 0] = False
    twins = replace(twins, across=across)
    assert read(make(twins, correction=correction), twins) == TEXT


@pytest.mark.parametrize("rim", [0, 4])
def test_tiles_that_differ_only_in_colour(rim):
    colour = np.full((2, 16, 16, 3), 90, np.uint8)
    colour[:, rim : 16 - rim, rim : 16 - rim] = np.array([(255, 0, 0), (0, 0, 255)])[:, None, None]
    dots = replace(abstract(*np.ones((2, 2, 2), bool)), maps={"basecolor": colour})
    assert read(attacks.shifted(make(dots), np.random.default_rng(0)), dots) == TEXT


def test_a_set_without_choices_says_so():
    with pytest.raises(TexloomError, match="offers no choices"):
        make(abstract(*np.ones((2, 1, 1), bool)))


def test_nothing_is_found_without_the_message_or_the_password(roads):
    assert read(make(roads), roads, PUBLIC) is None
    assert read(make(roads, None), roads) is None
    assert read(make(roads, Payload(b"")), roads) == Payload(b"")
    for side in (1, 20, 200):
        assert read(photos.picture(photos.load("gravel")[:side, :side]), roads) is None


@cache
def gravel_tiles():
    return building.from_images({"it": Map(photos.load("gravel"))}, BuildSettings(tile_size=48))


@pytest.mark.slow
def test_tiles_from_a_photo_show_no_seam_and_no_grid():
    made = make_texture(gravel_tiles(), WfcSettings(), TEXT, KEY).maps
    pixels = made["basecolor"].pixels
    assert {"normal", "roughness"} < made.keys()
    for axis in (0, 1):
        assert np.mean([wrap_step(np.roll(pixels, 48 * n, axis), axis) for n in range(16)]) < 1.15
    folded = pixels.reshape(16, 6, 8, 16, 6, 8).mean(axis=(0, 2, 3, 5))
    assert folded.std() < 0.12 * pixels.std()


@pytest.mark.parametrize(
    "attack",
    [
        pytest.param(one, marks=[pytest.mark.slow] * ("," not in one))
        for one in attacks.OF_PHOTO_TILES
    ],
)
def test_tiles_from_a_photo_keep_their_message(attack):
    copy = attacks.OF_PHOTO_TILES[attack](make(gravel_tiles()), np.random.default_rng(0))
    assert read(copy, gravel_tiles()) == TEXT


@pytest.mark.parametrize("correction", ["corrected", "exact"])
def test_format_1_still_reads(correction):
    tiles = storage.open_set(str(FORMATS / "roads-1.tiles.png"))
    with Image.open(FORMATS / f"roads-1-{correction}.png") as stored:
        assert read(stored.convert("RGB"), tiles) == TEXT


def test_our_sets_are_those_that_released_textures_were_laid_with():
    digest = hashlib.sha256(
        b"".join(container.built_in(n).read_bytes() for n in container.BUILT_IN)
    )
    assert digest.hexdigest()[:16] == "5f6fb57258196f47"
    for name in container.BUILT_IN:
        tiles = storage.open_set(name)
        facts = container.facts_of(container.built_in(name).read_bytes(), name)
        assert {"height", "roughness"} < tiles.maps.keys()
        assert container.rates_of(facts, "") == measure(Rules(tiles))
