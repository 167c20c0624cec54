"""Slant and lattices, found with no help."""

import io
import json

import lattices
import numpy as np
import pytest
from camera import LENS, SHAPE, grains, grid, on_plane, run, snapshot
from measures import wrap_step
from PIL import Image
from samples import photo
from scipy.ndimage import gaussian_filter

from texloom.engines.recipe import Recipe
from texloom.engines.tiling.pattern.basis import reduced_basis
from texloom.engines.tiling.pattern.supercell import find_supercell
from texloom.engines.tiling.settings import TileSettings
from texloom.engines.tiling.slant.grain import with_round_grain
from texloom.engines.tiling.slant.lines import Lines
from texloom.engines.tiling.slant.plane import Plane
from texloom.engines.tiling.slant.search import AREA, find_plane, reduced

OFF = {
    "find_slant": False,
    "find_clutter": False,
    "lattice": False,
    "shadows": False,
    "shuffle": False,
}


@pytest.mark.parametrize("lens", [LENS, 0])
@pytest.mark.parametrize(
    ("draw", "camera", "within"),
    [(grid, (55, 8, 0.5), 3), (grid, (30, 90, 0.3), 3), (grains, (45, -10), 8)],
)
def test_the_plane_is_found(draw, camera, within, lens):
    grey, normal = snapshot(draw, *camera)
    plane = find_plane(grey, grey, Lines(grey), lens)
    assert np.degrees(np.arccos(min(plane.normal @ normal, 1))) < within


def test_the_noise_in_a_large_soft_photo_does_not_hide_its_slant():
    small, normal = snapshot(grains, 45)
    grey = np.asarray(Image.fromarray(small).resize((1920, 1440), Image.Resampling.BICUBIC))
    grey = grey + np.random.default_rng(0).normal(0, 0.002, grey.shape).astype(np.float32)
    small = reduced(grey, AREA)
    plane = find_plane(grey, small, Lines(small), LENS)
    assert np.degrees(np.arccos(min(plane.normal @ normal, 1))) < 5


def test_vanishing_lines_give_the_horizon():
    grey, normal = snapshot(grid, 40, 10, 0.6)
    horizon = normal[:2] / normal[2] * 43.27 / LENS
    for family in Lines(grey).anywhere():
        assert family.convergence == pytest.approx(-family.direction @ horizon, abs=0.08)


def test_the_corners_are_a_level_rectangle_of_the_true_proportions():
    result = run(snapshot(grid, 45, 6, 0.3)[0], LENS)
    corners, _ = on_plane(*np.reshape(result.facts["corners"], (4, 2)).T, 45, 6, 0.3)
    top, right, bottom, left = np.roll(corners, -1) - corners
    assert np.abs(np.angle([top, right / 1j, -bottom, left * 1j], deg=True)).max() < 0.7
    assert result.facts["aspect"] == pytest.approx(abs(top) / abs(right), rel=0.03)
    assert "a slant of 4" in result.notes[0] and "turned it by 1" in result.notes[0]
    made = result.maps["photo"].pixels
    assert max(wrap_step(made, 0), wrap_step(made, 1)) < 1.3


def test_the_corners_that_were_found_give_the_same_tile_when_they_are_given():
    grey = snapshot(grains, 40)[0]
    found = run(grey)
    given = run(grey, corners=found.facts["corners"], aspect=found.facts["aspect"])
    assert np.array_equal(given.maps["photo"].pixels, found.maps["photo"].pixels)


def test_a_part_that_is_out_of_focus_is_not_used():
    grey = snapshot(grid, 35, 0, 0)[0]
    grey[-110:] = gaussian_filter(grey, 3)[-110:]
    assert max(run(grey, LENS).facts["corners"][1::2]) < SHAPE[0] - 80


def test_a_verge_is_cropped_away_and_offered_as_a_mask():
    grey = snapshot(grains, 35)[0]
    colour = np.repeat(grey[..., None], 3, axis=2)
    colour[:, 380:] *= (0.5, 1, 0.2)
    result = run(colour)
    assert np.ptp(result.maps["photo"].pixels, axis=2).max() < 0.05
    mask = np.asarray(Image.open(io.BytesIO(result.files["clutter"]))) > 127
    assert mask[200:, 400:].mean() > 0.9 and mask[:, :340].mean() < 0.02


@pytest.mark.parametrize("name", ["grass", "gravel"])
def test_a_photo_from_straight_above_is_left_as_it_is(name):
    pixels = photo(name)[30:414, 50:434]
    result = run(pixels)
    assert not result.notes and not result.facts and not result.files
    assert np.array_equal(result.maps["photo"].pixels, run(pixels, **OFF).maps["photo"].pixels)


def test_one_bold_line_or_a_change_of_nap_is_no_slant():
    y, x = np.mgrid[:400, :400]
    road = 0.25 + 0.1 * grains(2 * x, 2 * y)
    road[:, 28:34] = road[:, 366:372] = 0.9
    along, across = grains(x, 3 * y), grains(3 * x, y)
    for grey in (road, road.T, np.where(y < 110, along, (along + across.T[::-1]) / 2)):
        assert not any("slant" in note for note in run(grey).notes)


@pytest.mark.parametrize("squash", [1, 1.6])
def test_a_flat_grain_is_made_round(squash):
    y, x = np.mgrid[:240, :320]
    plane = with_round_grain(None, np.float32(grains(0.7 * x, 0.7 * squash * y)), x >= 0)
    stretch = 1 / plane.normal[2] if plane else 1
    assert stretch == pytest.approx(squash, rel=0.1)


def test_a_recipe_from_before_the_switches_has_them_off():
    stored = json.loads(Recipe("tile", TileSettings()).to_text())
    assert Recipe.from_text(json.dumps(stored)).settings == TileSettings()
    for name in OFF:
        del stored["settings"][name]
    assert Recipe.from_text(json.dumps(stored)).settings == TileSettings(**OFF)
    assert run(snapshot(grains, 40)[0], **OFF).maps["photo"].shape == SHAPE


def test_a_poor_photo_is_told_how_to_take_a_better_one():
    assert "Focus on the surface" in run(gaussian_filter(photo("gravel")[..., 0], 4)).notes[-1]
    assert "straight at the surface" in " ".join(run(snapshot(grid, 65, 0, 0.4)[0], LENS).notes)


@pytest.mark.parametrize(
    ("name", "turn", "size"),
    [
        ("herringbone", 0, {}),
        ("hexagons", 17, {}),
        ("oblique studs", 31, {}),
        ("tread plate", 3, {"width": 500, "height": 420}),
    ],
)
def test_any_lattice_is_tiled_in_whole_repeats(name, turn, size):
    drawn = [one[:360, :440] for one in lattices.drawn(name, turn, 30)]
    assert lattices.coherence(*drawn, **size) > 0.95
    if name == "oblique studs":
        assert lattices.coherence(*drawn, lattice=False) < 0.9


def test_a_supercell_is_a_rectangle_that_holds_whole_cells():
    rng = np.random.default_rng(0)
    for _ in range(50):
        basis = reduced_basis(rng.normal(0, 20, (2, 2)))
        if (cell := find_supercell(basis, 400)) is None:
            assert np.hypot(*basis[1]) > 3 * np.hypot(*basis[0])
            continue
        points = np.vstack([cell.sides, np.flip(cell.phases, axis=1) @ cell.sides])
        steps = points @ np.linalg.inv(basis)
        assert np.allclose(steps, steps.round(), atol=1e-6)
        assert len(cell.phases) == round(abs(np.linalg.det(cell.sides) / np.linalg.det(basis)))
        assert np.allclose(cell.sides @ cell.levelling[:2, :2].T, np.diag(cell.size[::-1]))
        assert abs(cell.turns[0] - cell.turns[1]) <= 6


def test_a_top_view_undoes_the_camera():
    y, x = np.random.default_rng(0).uniform(100, 360, (2, 20))
    place, normal = on_plane(x, y, 50, 25)
    focal = LENS / 43.27
    mapped = Plane(tuple(normal[:2] / normal[2] / focal), focal).top_view(SHAPE) @ [x, y, x**0]
    assert np.allclose(
        (mapped[0] + 1j * mapped[1]) / mapped[2], place * np.exp(1j * np.radians(25))
    )
