from functools import cache
from pathlib import Path

import attacks
import numpy as np
import photos
import pytest
from measures import wrap_step
from PIL import Image
from samples import ground, hills, quantised
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

from texloom.engines.errors import TexloomError
from texloom.engines.imaging import homography
from texloom.engines.imaging.warp import warp
from texloom.engines.maps import File, Map
from texloom.engines.message.keys import PUBLIC, Key
from texloom.engines.watermark import canvas, pipeline
from texloom.engines.watermark.carriers import TAG_BYTES, Carriers
from texloom.engines.watermark.folding import Scales
from texloom.engines.watermark.reading import search
from texloom.engines.watermark.settings import MarkSettings, ReadSettings

TEXT, KEY = "AB-20417", Key.from_password("open sesame")


def mark(source, text=TEXT, key=KEY, **settings):
    source = source if isinstance(source, Map) else Map(quantised(source, "8"))
    result = pipeline.mark({"it": source}, MarkSettings(message=text, **settings), key=key)
    return result.maps["it"], result.notes


def read(source, key=KEY, **settings):
    if isinstance(source, Image.Image):
        source = Map(np.atleast_3d(np.asarray(source, "f4") / np.float32(255)))
    return pipeline.read({"it": source}, ReadSettings(**settings), key=key).facts["message"]


@cache
def marked_grass():
    grass = quantised(photos.tiled(photos.load("grass"), width=1024, height=1024), "8")
    return grass, mark(grass)[0]


@pytest.mark.parametrize("attack", attacks.REQUIRED)
def test_grass_keeps_its_mark(attack):
    stolen = attacks.REQUIRED[attack](
        photos.picture(marked_grass()[1].pixels), np.random.default_rng(1)
    )
    assert read(stolen) == TEXT


def test_the_mark_is_faint_and_keeps_a_texture_seamless():
    grass, marked = marked_grass()
    assert peak_signal_noise_ratio(grass, marked.pixels, data_range=1) >= 40
    assert structural_similarity(grass, marked.pixels, data_range=1, channel_axis=2) >= 0.98
    assert all(wrap_step(marked.pixels - grass, axis) < 1.2 for axis in (0, 1))


def test_smooth_areas_change_by_a_level_and_black_stays_black():
    source = ground()
    source[:128], source[128:256] = 0, np.linspace(0.4, 0.5, 512)[:, None]
    source = quantised(source, "8")
    change = 255 * (mark(source, strength=0.999)[0].pixels - source)  # below 1, it never rises
    assert not change[16:112].any()
    assert np.abs(change[144:240, 16:-16]).max() < 2.1 and change[144:240].std() < 0.65
    assert change[272:-16].std() > 1


def test_a_crop_of_an_odd_size_at_an_unknown_scale():
    marked = photos.picture(mark(ground(1000)[:700])[0].pixels)
    assert read(marked.crop((90, 40, 850, 640)).resize((570, 450))) == TEXT


def test_a_texture_that_was_stretched_to_a_power_of_two():
    marked = photos.picture(mark(ground(1000)[:750])[0].pixels)
    assert read(marked.resize((512, 512))) == TEXT


def test_a_texture_that_repeats_in_step_with_the_tile():
    marked = photos.picture(mark(np.tile(photos.load("gravel"), (2, 2, 1)))[0].pixels)
    assert read(marked.resize((256, 256))) == TEXT


def test_a_slanted_view_with_corners_that_are_a_little_off():
    marked = mark(ground(768))[0]
    corners = np.array([(180, 90), (640, 120), (760, 620), (30, 560)], float)
    matrix = np.diag([768, 768, 1]) @ np.linalg.inv(homography.from_unit_square(corners))
    view = warp(marked, (700, 800), homography.places_in(matrix, (1, 1)))
    clicked = np.add(corners, [(2, -1), (-1, 2), (1, 1), (-2, 0)])
    assert read(view, corners=tuple(clicked[[2, 0, 3, 1]].ravel())) == TEXT


@pytest.mark.parametrize("text", ["a", " 0\0\n", "Grüße, 世界 🙂", "x" * 32, "é" * 32])
def test_any_text_comes_back(text):
    assert read(mark(ground(768), text)[0]) == text


@pytest.mark.parametrize(("depth", "channels"), [("8", 2), ("16", 4), ("half", 3), ("float", 1)])
def test_depth_channels_and_alpha_stay(depth, channels):
    source = Map(quantised(ground(channels=channels)[:500, :430], depth), depth=depth)
    marked = mark(source)[0]
    assert marked.depth == depth and marked.pixels.shape == source.pixels.shape
    assert np.array_equal(marked.pixels, quantised(marked.pixels, depth))
    assert not source.has_alpha or np.array_equal(marked.pixels[..., -1], source.pixels[..., -1])
    assert read(marked) == TEXT


def test_highlights_are_not_clipped():
    source = Map(ground() * np.float32(60), depth="float")
    marked = mark(source)[0]
    assert np.allclose(marked.pixels, source.pixels, rtol=0.05) and read(marked) == TEXT


def test_float_data_of_any_range():
    source = Map(ground(channels=1) * np.float32(0.002) - np.float32(0.001), "height", "float")
    marked = mark(source)[0]
    assert np.abs(marked.pixels - source.pixels).max() < 1e-4 and read(marked) == TEXT


def test_normals_stay_unit_length_whatever_the_map_is_called():
    marked = mark(Map(quantised(hills(512, 512)["normal"], "16"), depth="16"))[0]
    assert np.abs(np.linalg.norm(2 * marked.pixels - 1, axis=2) - 1).max() < 1e-3
    assert read(marked) == TEXT


@pytest.mark.parametrize(
    ("source", "text", "reason"),
    [
        (np.full((256, 256, 3), 0.5, "f4"), TEXT, "too flat"),
        (ground()[:40], TEXT, "too small"),
        (np.random.default_rng(0).random((96, 96, 1), "f4"), TEXT, "too small for its detail"),
        (ground(), "", "empty"),
        (ground(), "é" * 33, "66 bytes"),
        (ground(), "\udcff", "UTF-8"),
    ],
)
def test_refusals_give_the_reason(source, text, reason):
    with pytest.raises(TexloomError, match=reason):
        mark(source, text)


def test_marking_twice_is_noticed():
    once, notes = mark(ground(768))
    assert notes == []
    again, notes = mark(once)
    assert np.array_equal(again.pixels, once.pixels) and "already marked" in notes[0]
    with pytest.raises(TexloomError, match=f'already marked with "{TEXT}"'):
        mark(once, "other")
    both, notes = mark(once, "other", PUBLIC)
    assert "another password" in notes[0]
    assert (read(both), read(both, PUBLIC)) == (TEXT, "other")


def test_nothing_is_read_without_the_mark_or_the_password():
    marked = mark(ground(256))[0]
    looked = search.Search(Scales(canvas.plane_of(marked)), Carriers(PUBLIC))
    assert looked.anywhere() is None and looked.tally.tries <= search.MAX_TRIES
    assert search.MAX_TRIES / 256**TAG_BYTES < 1e-6
    assert read(Map(ground(256))) is None
    assert read(Map(np.zeros((1, 1, 3), "f4"))) is None


@pytest.mark.parametrize(
    ("name", "password", "text"),
    [("mark-1.jpg", "open sesame", TEXT), ("mark-1-public.jpg", "", "© Texloom, format 1")],
)
def test_format_1_still_reads(name, password, text):
    with Image.open(Path(__file__).parents[2] / "formats" / name) as stored:
        assert read(stored, Key.from_password(password)) == text


def test_format_2_still_reads():
    with Image.open(Path(__file__).parents[2] / "formats" / "mark-2.jpg") as stored:
        assert read(stored) == TEXT


@pytest.mark.parametrize("angle", [5, 128])
def test_any_angle_of_turn(angle):
    marked = photos.picture(marked_grass()[1].pixels)
    assert read(marked.rotate(angle, Image.Resampling.BICUBIC)) == TEXT


def test_an_atlas_lists_each_buyer_of_one_texture():
    pictures = [photos.picture(mark(ground(), f"AB-{n}")[0].pixels) for n in range(2)]
    clean = photos.picture(ground())
    sheet = attacks.atlas([clean, pictures[0], *[clean] * 5, pictures[1], clean], 3, 400, 6)
    source = Map(np.asarray(sheet, "f4") / np.float32(255))
    found = pipeline.read({"it": source}, ReadSettings(), key=KEY).facts["messages"]
    assert found == ["AB-0", "AB-1"]


def flat_colours():
    source = np.full((768, 768, 3), (0.9, 0.7, 0.5), "f4")
    source[200:500, 100:300], source[:250, 400:] = (0.2, 0.4, 0.6), (0.5, 0.2, 0.2)
    return quantised(source, "8")


def test_a_flat_texture_gets_a_stronger_mark_by_itself():
    marked, notes = mark(flat_colours())
    assert 38 <= peak_signal_noise_ratio(flat_colours(), marked.pixels, data_range=1) < 50
    half = attacks.saved(photos.picture(marked.pixels).reduce(2), "JPEG", quality=75)
    assert read(half) == TEXT and "made stronger" in notes[0]
    assert "may not survive half size" in mark(flat_colours(), strength=0.9)[1][0]


def test_a_mark_that_cannot_survive_stops_at_38_db_and_warns():
    source = quantised(ground()[:150, :150], "8")
    marked, notes = mark(source)
    assert 38 <= peak_signal_noise_ratio(source, marked.pixels, data_range=1) < 39
    assert "may not survive half size" in notes[0]


def test_the_mark_is_spent_where_the_uvs_are():
    def change(*corners):
        left, bottom, right, top = corners
        quad = np.array([(left, bottom), (right, bottom), (right, top), (left, top)], "f4")
        maps = {"it": Map(flat_colours()), "uvs": File(quad[[0, 1, 2, 0, 2, 3]].tobytes())}
        result = pipeline.mark(maps, MarkSettings(message=TEXT), key=KEY)
        return np.abs(result.maps["it"].pixels - flat_colours()), result.notes

    changed, _ = change(2.7, -1, 3.3, -0.4)  # wraps round to both lower corners
    assert changed[330:, :220].mean() > 0.5 / 255 < changed[330:, 550:].mean()
    assert not changed[20:280].any() and not changed[:, 260:510].any()
    changed, notes = change(0.1, 0.1, 0.11, 0.11)
    assert changed[:280].mean() > 0.5 / 255 and "all of it was marked" in notes[-1]
