import numpy as np
import patterns
import photos
import pytest
from measures import wrap_step
from samples import photo
from scipy.ndimage import gaussian_filter, rotate

from texloom.engines.maps import Map
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings


def run(pixels, **options):
    result = tile({"photo": Map(pixels.astype(np.float32))}, TileSettings(**options))
    return result.maps["photo"].pixels, " ".join(result.notes)


def bond(height, width, course=41.3, brick=97.6):
    """Running bond with pale mortar."""
    rng = np.random.default_rng(0)
    y, x = np.mgrid[:height, :width] + np.array([7, 13])[:, None, None]
    row = (y / course).astype(int)
    along = x / brick + 0.5 * (row % 2)
    tone = rng.normal(0.35, 0.04, (99, 99))[row, along.astype(int)]
    mortar = (y % course < 5) | (along % 1 * brick < 5)
    return gaussian_filter(np.where(mortar, 0.85, tone) + rng.normal(0, 0.05, y.shape), 0.8)[
        ..., None
    ]


@pytest.mark.parametrize("size", [{}, {"width": 1000, "height": 900}], ids=["tileable", "grow"])
@pytest.mark.parametrize("tilt", [0, 3])
def test_a_brick_bond_keeps_every_brick_whole(tilt, size):
    out, notes = run(rotate(bond(760, 860), tilt, reshape=False)[60:-60, 60:-60], **size)
    assert "px across" in notes and "px down" in notes
    mortar = out[..., 0] > 0.58
    courses = patterns.cells(mortar.mean(axis=1), 41.3)
    assert len(courses) % 2 == 0 and np.abs(courses / 41.3 - 1).max() < 0.05
    beds = np.flatnonzero(mortar.mean(axis=1) > 0.5)
    # No bed joint is broken: in every column, each has mortar.
    assert (mortar | np.roll(mortar, 1, 0) | np.roll(mortar, -1, 0))[beds].mean() > 0.995
    for bed in beds[np.diff(beds, append=beds[0] + len(out)) > 1]:
        bricks = patterns.cells(
            np.take(mortar, range(bed + 6, bed + 30), 0, mode="wrap").mean(0), 97.6
        )
        assert np.abs(bricks / 97.6 - 1).max() < 0.05


@pytest.mark.parametrize("number", range(4))
@pytest.mark.parametrize("name", ["tiles", "wall", "metal"])
def test_real_patterns_keep_their_cells(name, number):
    photo(name)
    joints = patterns.joints_of(name, number)
    assert patterns.cell_error(joints, patterns.TRUE[name], name == "metal") < 0.05


def test_planks_of_unequal_width_wrap_at_a_joint():
    wood = photo("grass")[:500] * 0.3 + 0.4
    for joint in 40, 130, 270, 345, 460:
        wood[joint - 2 : joint + 3] = 0.1
    out, notes = run(wood)
    assert "105 px or so down" in notes and out.shape[:2] == (420, 512)
    assert sorted(patterns.cells(-out.mean(axis=(1, 2)), 75).round()) == [75, 90, 115, 140]
    assert wrap_step(out, 0) <= 1.3


@pytest.mark.parametrize(
    ("draw", "found"),
    [
        (lambda y, x: np.sin(x / 20), "every 126 px across. "),
        (lambda y, x: np.sin(x / 1.75) * np.sin(y / 2.07), "every 11 px across and 13 px down"),
    ],
    ids=["corrugation", "weave"],
)
def test_waves_and_weaves_are_found(draw, found):
    y, x = np.mgrid[:500, :560]
    noise = np.random.default_rng(0).normal(0, 0.04, y.shape)
    assert found in run((0.5 + 0.2 * draw(y, x) + noise)[..., None])[1]


@pytest.mark.parametrize("name", ["grass", "gravel", "bark", "onyx", "granite", "travertine"])
def test_natural_textures_have_no_pattern_and_keep_their_size(name):
    photo(name)
    for crop in photos.crops(name, 3):
        out, notes = run(crop)
        assert out.shape == crop.shape and "pattern" not in notes


def test_the_search_can_be_turned_off():
    out, notes = run(bond(300, 400), pattern=False)
    assert out.shape[:2] == (300, 400) and notes == ""


@pytest.mark.slow
def test_a_slanted_wall_is_straightened_or_else_asks_for_corners():
    assert "Straightened a slant" in run(photo("brick"))[1]
    assert "four corners" in run(photo("brick"), find_slant=False)[1]
    assert "36 px or so across" in run(photo("brick"), corners=(78, 0, 440, 0, 511, 511, 0, 511))[1]


@pytest.mark.parametrize(
    ("name", "crop", "found"),
    [
        ("wall", np.s_[130:387, 100:433], "holds 2 across"),
        ("metal", np.s_[51:664, 37:738], "px down"),
        ("tiles", np.s_[40:290, 30:400], "102 px down"),
    ],
)
def test_two_repeats_are_enough(name, crop, found):
    photo("wall")  # it has no stand-in, and these crops are of the real photos
    assert found in run(photo(name)[crop])[1]
