import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from measures import detail_energy, wrap_step
from samples import photo, stones

from texloom.engines.errors import TexloomError
from texloom.engines.maps import Map
from texloom.engines.tiling import layout
from texloom.engines.tiling.matching.matcher import Constraints
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings
from texloom.engines.tiling.sizes import choose_sizes


def run(pixels, depth="8", **options):
    return tile({"photo": Map(pixels, depth=depth)}, TileSettings(**options)).maps["photo"].pixels


@pytest.mark.parametrize("size", [{}, {"width": 700, "height": 520}], ids=["tileable", "grow"])
@pytest.mark.parametrize("name", ["grass", "gravel", "bark", "onyx", "granite", "travertine"])
def test_real_photos_wrap_and_keep_their_detail(name, size):
    source = photo(name)[13:493, 21:471]
    out = run(source, **size)
    assert min(wrap_step(source, 0), wrap_step(source, 1)) > 1.3
    assert max(wrap_step(out, 0), wrap_step(out, 1)) <= 1.3
    assert detail_energy(out) == pytest.approx(detail_energy(source), rel=0.07)


def test_make_tileable_keeps_the_middle_of_the_photo_to_the_bit():
    source = photo("gravel")
    before = source.copy()
    out = run(source)
    assert np.array_equal(source, before)
    assert np.array_equal(out[64:-64, 64:-64], source[64:-64, 64:-64])


@pytest.mark.parametrize("size", [{}, {"width": 400, "height": 300}], ids=["tileable", "grow"])
@pytest.mark.parametrize(("wrap", "axis"), [("x", 1), ("y", 0)])
def test_it_can_wrap_in_one_direction(wrap, axis, size):
    out = run(photo("gravel")[:300, :300], wrap=wrap, **size)
    assert wrap_step(out, axis) <= 1.3 < 2 < wrap_step(out, 1 - axis)


def test_a_photo_that_tiles_is_left_alone():
    seamless = run(photo("gravel"))
    result = tile({"photo": Map(seamless)}, TileSettings())
    assert np.array_equal(result.maps["photo"].pixels, seamless)
    assert "already" in result.notes[0]


def test_grow_uses_the_whole_photo_and_repeats_at_no_fixed_distance():
    source = photo("grass")[:256, :256]
    y, x = np.mgrid[:256, :256]
    where = Map((y // 64 * 4 + x // 64)[..., None].astype(np.float32), "metallic", "float")
    grown = tile({"photo": Map(source), "where": where}, TileSettings(width=1024, height=1024)).maps
    shares = np.bincount(grown["where"].pixels.round().astype(int).ravel(), minlength=16) / 1024**2
    assert shares.min() > 0.15 / 16 and shares.max() < 3 / 16

    plane = run(source, width=1024, height=1024)[..., 0]
    plane -= plane.mean()
    echo = np.fft.irfft2(np.abs(np.fft.rfft2(plane)) ** 2)
    echo = np.roll(echo / echo[0, 0], (20, 20), (0, 1))
    echo[:41, :41] = 0
    assert echo.max() < 0.06  # plain repetition would give 1


@pytest.mark.parametrize("size", [{}, {"width": 300, "height": 200}], ids=["tileable", "grow"])
def test_the_seed_alone_decides(size, monkeypatch):
    outs = []
    for threads in "1", "2", "5":
        monkeypatch.setenv("TEXLOOM_THREADS", threads)
        outs.append(run(stones(), seed=3, **size))
    assert np.array_equal(outs[0], outs[1]) and np.array_equal(outs[0], outs[2])
    assert not np.array_equal(outs[0], run(stones(), seed=4, **size))


@settings(max_examples=60)
@given(
    shape=st.tuples(st.integers(16, 90), st.integers(16, 90)),
    size=st.just((0, 0)) | st.tuples(st.integers(16, 150), st.integers(16, 150)),
    channels=st.integers(1, 4),
    wrap=st.sampled_from(["xy", "x", "y"]),
    method=st.sampled_from(["cut", "average", "mirror"]),
    patch=st.sampled_from([0, 6, 7, 8]),
    overlap=st.sampled_from([0, 1, 3]),
)
@pytest.mark.slow
def test_any_shape_is_filled_whole(shape, size, channels, wrap, method, patch, overlap):
    source = 0.5 + 0.25 * stones(channels, *shape)
    options = {
        "wrap": wrap,
        "method": method,
        "patch": patch,
        "overlap": overlap,
        "even_light": "off",
    }
    out = run(source, height=size[0], width=size[1], **options)
    if size[0] or method != "mirror":
        assert out.shape == (*(size if size[0] else shape), channels)
    assert out.min() > 0.3  # an unfilled pixel would be black


@given(st.integers(16, 400), st.integers(6, 200), st.floats(0, 0.5), st.booleans())
def test_slots_overlap_their_neighbours_only(length, patch, share, wraps):
    chosen = TileSettings(width=length, height=16, patch=patch, overlap=int(patch * share))
    sizes = choose_sizes(chosen, (200, 200), (16, length), 10, Constraints())
    slots = layout.grid_slots((16, length), sizes, (True, wraps))
    cover = np.zeros((16, length), int)
    for wave in layout.waves(slots, (16, length)):
        before = cover.copy()
        for s in wave:
            assert wraps or 0 <= s.x <= length - s.width
            np.add.at(
                cover,
                np.ix_((s.y + np.arange(s.height)) % 16, (s.x + np.arange(s.width)) % length),
                1,
            )
        assert (cover - before).max() == 1
    assert cover.min() >= 1
    assert not wraps or cover.max() <= 4


def test_the_papers_method_wraps_but_softens():
    source = photo("gravel")[:128, :128]
    options = {"width": 256, "height": 256, "patch": 20, "overlap": 3}
    out = run(source, method="average", **options)
    assert max(wrap_step(out, 0), wrap_step(out, 1)) <= 1.3
    assert detail_energy(out) < 0.9 * detail_energy(run(source, **options))


def test_mirroring_doubles_the_photo():
    source = stones()
    assert np.array_equal(
        run(source, method="mirror"), np.pad(source, ((0, 96), (0, 128), (0, 0)), "symmetric")
    )
    grown = run(source, method="mirror", width=333, height=100)
    assert np.array_equal(grown[:, 0], grown[:, -1]) and np.array_equal(grown[0], grown[-1])


def test_float_highlights_are_not_clipped_and_nan_does_not_spread():
    source = stones() ** 4 * 500
    source[40, 40] = np.nan
    out = run(source, "float", width=200, height=200)
    assert np.isfinite(out).all() and out.min() >= 0
    assert out.max() > 50


def test_a_cut_out_stays_sharp():
    source = stones(4)
    source[..., 3] = source[..., 0] > 0.45  # many holes, so they are the texture's own
    assert set(np.unique(run(source, width=200, height=200)[..., 3])) == {0, 1}


@pytest.mark.parametrize(
    ("pixels", "options", "message"),
    [
        (stones(3, 8, 100), {}, "too small at 100×8"),
        (np.full((64, 64, 3), 0.5, np.float32), {}, "flat"),
        (stones(), {"width": 100}, "Cannot grow 100×0"),
        (stones(), {"width": 20000, "height": 64}, "from 0 to 16384"),
        (stones(), {"patch": 90}, "at most 48"),
        (stones(), {"patch": 20, "overlap": 11}, "at most 10"),
        (stones(), {"overlap": 40}, "Overlap is too large"),
        (stones(), {"patch": 6, "width": 4096, "height": 4096}, "patches of 6"),
        (stones(), {"seed": 1.5}, "whole number"),
        (stones(), {"wrap": "z"}, "xy, x, y"),
    ],
)
def test_bad_input_names_its_cause(pixels, options, message):
    with pytest.raises(TexloomError, match=message):
        run(pixels, **options)
