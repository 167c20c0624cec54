"""Slant and lattices, found with no help."""

import io
import json

import lattices
import numpy as np
import pytest
from measures import wrap_step
from PIL import Image
from samples import photo
from scipy.ndimage import gaussian_filter, map_coordinates

from texloom.engines.maps import Map
from texloom.engines.recipe import Recipe
from texloom.engines.tiling.pattern.basis import reduced_basis
from texloom.engines.tiling.pattern.supercell import find_supercell
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings
from texloom.engines.tiling.slant.lines import Lines
from texloom.engines.tiling.slant.plane import Plane
from texloom.engines.tiling.slant.search import find_plane

SHAPE, LENS = (360, 480), 28
OFF = {"find_slant": False, "find_clutter": False, "lattice": False, "shadows": False}


def grid(x, y):
    """Squares of 50."""
    return np.where((x % 50 < 5) | (y % 50 < 5), 0.2, 0.6) + 0.1 * grains(x, y)


def grains(x, y):
    noise = gaussian_filter(np.random.default_rng(0).normal(size=(900, 900)), 2, mode="wrap")
    return 0.5 + 0.12 * map_coordinates(noise / noise.std(), (y, x), order=1, mode="grid-wrap")


def on_plane(x, y, slant, tilt=0.0, turn=0.0):
    """Where a pinhole camera's rays meet a plane, and its normal. At no tilt the top is far."""
    slant, tilt, focal = np.radians(slant), np.radians(tilt), LENS / 43.27 * np.hypot(*SHAPE)
    near = np.array([-np.sin(tilt), np.cos(tilt)])
    normal = np.append(np.sin(slant) * near, np.cos(slant))
    rays = np.stack([x - SHAPE[1] / 2, y - SHAPE[0] / 2, np.full(np.shape(x), focal)], axis=-1)
    points = rays * (focal * normal[2] / (rays @ normal))[..., None] - (0, 0, focal)
    side = np.array([near[1], -near[0], 0])
    return (points @ side + 1j * (points @ np.cross(normal, side))) * np.exp(1j * turn), normal


def snapshot(draw, *camera):
    y, x = (np.mgrid[: 2 * SHAPE[0], : 2 * SHAPE[1]] + 0.5) / 2
    place, normal = on_plane(x, y, *camera)
    fine = draw(place.real, place.imag).reshape(SHAPE[0], 2, SHAPE[1], 2)
    return fine.mean(axis=(1, 3), dtype=np.float32), normal


def run(grey, lens=0.0, **options):
    source = Map(np.atleast_3d(grey).astype(np.float32), focal_length=lens)
    return tile({"photo": source}, TileSettings(**options))


@pytest.mark.parametrize("lens", [LENS, 0])
@pytest.mark.parametrize(
    ("draw", "camera", "within"),
    [(grid, (55, 8, 0.5), 3), (grid, (30, 90, 0.3), 3), (grains, (45, -10), 8)],
)
def test_the_plane_is_found(draw, camera, within, lens):
    grey, normal = snapshot(draw, *camera)
    plane = find_plane(grey, grey, Lines(grey), lens)
    assert np.degrees(np.arccos(min(plane.normal @ normal, 1))) < within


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
