"""What becomes of a snapshot once it is straight: slabs, setts, studs and bare ground."""

import numpy as np
import pytest
from camera import LENS, grains, run, snapshot
from measures import wrap_step
from scipy.ndimage import find_objects, gaussian_filter, label

from texloom.engines.imaging.homography import transformed
from texloom.engines.maps import Map
from texloom.engines.tiling.clutter.landmarks import on_ground, on_lattice
from texloom.engines.tiling.evenness import small_lightness, unevenness
from texloom.engines.tiling.slant.plumbing import plumbing


def sand(x, y):
    return grains(2 * x, 2 * y)


def setts(x, y):
    """Courses of 40, of stones from 36 to 90 long."""
    ends = np.random.default_rng(3).uniform(36, 90, (64, 40)).cumsum(axis=1) - 1200
    gaps = np.abs(ends[(y // 40).astype(int) % 64] - x[..., None]).min(axis=-1)
    return np.where((y % 40 < 4) | (gaps < 2), 0.1, 0.55) + 0.2 * sand(x, y)


def test_slanting_joints_are_set_plumb_and_level():
    y, x = np.mgrid[:300, :320] + 0.5
    lines = [((70, 0), (82, 300)), ((250, 0), (238, 300)), ((0, 120), (320, 130))]
    grey = sand(x, y)
    assert plumbing(np.float32(grey), x > 0) is None
    for (a, b), (c, d) in lines:
        grey[np.abs((x - a) * (d - b) - (y - b) * (c - a)) < 1.2 * np.hypot(c - a, d - b)] = 0.1
    ends = transformed(plumbing(np.float32(grey), x > 0), np.array(lines, float))
    assert np.abs(ends[:, 0] - ends[:, 1]).min(axis=1).max() < 1.5


def test_a_lone_joint_meets_itself_and_is_not_copied():
    def slabs(x, y):
        return np.where(np.abs(x - 30) < 2, 0, 0.4 + 0.5 * sand(x, y))

    made = run(snapshot(slabs, 35, 0, 0.03)[0], LENS).maps["photo"].pixels[..., 0]
    is_joint = gaussian_filter(made, (2, 0), mode="wrap") < 0.33
    columns = np.flatnonzero(is_joint.any(axis=0))
    assert is_joint.any(axis=1).all() and np.ptp(columns) < 10


@pytest.mark.parametrize("turn", [0.2, 1.4])
def test_setts_laid_by_hand_stay_whole(turn):
    result = run(snapshot(setts, 30, 0, turn)[0], LENS)
    assert any("from joint to joint" in note for note in result.notes)
    made = result.maps["photo"].pixels
    assert max(wrap_step(made, 0), wrap_step(made, 1)) < 1.3
    stones, _ = label(np.tile(made[..., 0], (2, 2)) > 0.45)
    edge = {*stones[[0, -1]].ravel(), *stones[:, [0, -1]].ravel()}
    whole = [stones[box] == n for n, box in enumerate(find_objects(stones), 1) if n not in edge]
    assert len(whole) > 40 and min(one.mean() for one in whole) > 0.85


def test_uneven_ground_is_shuffled_unless_it_is_switched_off_or_framed_by_hand():
    def ground(x, y):
        clods = 1.5 * (grains(0.7 * y, 0.7 * x) - 0.5) * (np.sin(x / 45) * np.sin(y / 45)) ** 2
        return 0.2 + 0.6 * sand(x, y) + clods

    grey = snapshot(ground, 35)[0]
    mixed, kept = run(grey, LENS), run(grey, LENS, shuffle=False)
    framed = run(grey, corners=kept.facts["corners"], aspect=kept.facts["aspect"])
    said = [any("Shuffled" in note for note in one.notes) for one in (mixed, kept, framed)]
    assert said == [True, False, False]
    after, before = (unevenness(small_lightness(one.maps["photo"])) for one in (mixed, kept))
    assert after < before
    made = mixed.maps["photo"].pixels
    assert max(wrap_step(made, 0), wrap_step(made, 1)) < 1.3


def test_a_scratch_is_a_landmark_and_so_is_a_twig_among_studs():
    y, x = np.mgrid[:240, :280]
    ground = 0.3 + 0.4 * sand(x, y)
    studs = ground + 0.4 * (np.hypot(x % 40 - 20, y % 40 - 20) < 8)
    line, none = (np.abs(x - 120) < 2) & (np.abs(y - 100) < 30), (np.zeros(0), np.zeros(0))

    def photo(grey):
        return Map(np.float32(grey[..., None]))

    assert not on_lattice(photo(studs), x >= 0, np.array([40, 40]), none).any()
    for found in (
        on_ground(photo(ground + 0.12 * line), x >= 0),
        on_lattice(photo(studs - 0.35 * line), x >= 0, np.array([40, 40]), none),
    ):
        assert found[line].mean() > 0.9 and found.mean() < 0.1
