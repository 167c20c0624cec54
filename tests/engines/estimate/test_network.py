import json

import numpy as np
import pytest
from measures import wrap_step
from relief import sets
from relief.lighting import Light, shading
from relief.sets import Surface
from samples import slope_agreement, stones
from scipy.ndimage import gaussian_filter

from texloom.engines.errors import TexloomError
from texloom.engines.estimate import network
from texloom.engines.estimate.bands import bands_of, slopes
from texloom.engines.estimate.pipeline import estimate, missing_maps
from texloom.engines.estimate.scales import enlarged, resampled
from texloom.engines.estimate.settings import MapSettings
from texloom.engines.imaging.colour import to_encoded, to_linear
from texloom.engines.maps import Map
from texloom.engines.progress import silent
from texloom.engines.recipe import Recipe
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings

TORUS = (True, True)


def made_from(pixels, depth="8", **settings):
    result = estimate({"photo": Map(pixels, depth=depth)}, MapSettings(**settings))
    return {name: one.pixels for name, one in result.maps.items()}


def correlation(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]


def grain(shape, sigma, seed=0):
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma, mode="wrap")
    return (noise / noise.std()).astype(np.float32)


def wall(mortar):
    """Red bricks, and where they stand proud."""
    y, x = np.indices((128, 128))
    brick = gaussian_filter(
        1.0 * (y % 16 > 2) * ((x + y // 16 % 2 * 16) % 32 > 2), 0.6, mode="wrap"
    )
    colour = mortar + brick[..., None] * (np.array([0.55, 0.27, 0.2]) - mortar)
    return np.float32(colour * (1 + 0.06 * grain((128, 128), 0.8)[..., None])), brick


def pebbles(azimuth, side=192):
    """A sunlit photo of them, and their surface."""
    rng, (y, x), height = np.random.default_rng(1), np.indices((side, side)), 0
    for down, across, size in rng.uniform((0, 0, 5), (side, side, 11), (side**2 // 150, 3)):
        dy, dx = ((one + side / 2) % side - side / 2 for one in (y - down, x - across))
        height = np.maximum(height, 0.8 * np.sqrt((size**2 - dy**2 - dx**2).clip(0)))
    height = np.float32(gaussian_filter(height, 0.7, mode="wrap"))
    albedo = np.float32([0.3, 0.26, 0.2]) * (1 + 0.08 * grain((side, side), 1)[..., None])
    surface = Surface(albedo, slopes(height, TORUS), height, 0.7)
    return to_encoded(albedo * shading(surface, Light(azimuth, 0.8, 0.65))), surface


@pytest.mark.parametrize("mortar", [0.12, 0.75])
def test_mortar_lies_deep_whether_it_is_dark_or_pale(mortar):
    colour, brick = wall(mortar)
    assert correlation(made_from(colour)["height"], brick) > 0.6
    by_rule = correlation(made_from(colour, estimator="rule")["height"], brick)
    assert (by_rule < 0) == (mortar > 0.5)
    assert correlation(made_from(colour, invert=True)["height"], colour[..., 1]) < -0.5


@pytest.mark.parametrize("azimuth", [0.5, 2, 3.5, 5])
def test_a_sun_on_any_side_gives_the_shape_and_leaves_the_colour(azimuth):
    lit, surface = pebbles(azimuth)
    result = estimate({"photo": Map(lit)}, MapSettings())
    true = np.dstack([-surface.slopes[..., 1], surface.slopes[..., 0]])
    assert correlation(result.maps["normal"].pixels[..., :2], true) > 0.65
    colour = to_linear(result.maps["photo"].pixels)
    before, after = (np.log(one / surface.albedo).std() for one in (to_linear(lit), colour))
    assert after < 0.6 * before and colour.mean() == pytest.approx(to_linear(lit).mean(), rel=0.05)
    assert any("Remove Shading" in note for note in result.notes)
    assert "metallic" not in result.maps


def test_the_colour_stays_if_it_is_unlit_or_in_a_set_or_the_switch_is_off():
    lit, surface = pebbles(2, 96)
    assert not np.array_equal(made_from(lit)["photo"], lit)
    np.testing.assert_array_equal(made_from(lit, remove_shading=False)["photo"], lit)
    for clean in (wall(0.75)[0], to_encoded(surface.albedo)):
        np.testing.assert_array_equal(made_from(clean)["photo"], clean)
    own = {"photo": Map(lit), "rough": Map(lit[..., :1], "roughness")}
    result = estimate(own, MapSettings(metal="yes"))
    assert result.maps.keys() == {*own, "height", "normal", "ao"}
    np.testing.assert_array_equal(result.maps["photo"].pixels, lit)


def test_tiling_takes_the_shading_out_of_a_crop_but_not_out_of_what_tiles_already():
    _, surface = pebbles(2)
    lit = to_encoded(surface.albedo * (1 - 0.9 * slopes(surface.height, TORUS)[..., 1:]).clip(0.2))
    for photo, loses in ((lit, False), (lit[:150, :160].copy(), True)):
        notes = tile({"photo": Map(photo)}, TileSettings(estimate=True)).notes
        assert any("Remove Shading" in note for note in notes) == loses
    assert not np.array_equal(made_from(lit)["photo"], lit)


def test_a_stored_recipe_gives_the_pixels_of_the_rule():
    stored = {"relief": 1.5, "detail": 0.4, "invert": False, "roughness": 0.7, "variation": 0.3}
    text = json.dumps({"format": 1, "engine": "maps", "settings": stored})
    made = estimate({"photo": Map(stones())}, Recipe.from_text(text).settings).maps
    np.testing.assert_array_equal(made.pop("photo").pixels, stones())
    # From the release before the network.
    released = {"normal": 23738.643, "height": 6150.326, "roughness": 8601.973, "ao": 10843.441}
    ramp = np.cos(np.arange(96 * 128)).reshape(96, 128, 1)
    sums = {name: (one.pixels * (1 + ramp)).sum() for name, one in made.items()}
    assert sums == pytest.approx(released, abs=0.01)


def test_the_settings_act_on_the_networks_maps():
    colour = stones()
    plain = made_from(colour)
    for roughness in (0.3, 0.7):
        mean = made_from(colour, roughness=roughness)["roughness"].mean()
        assert mean == pytest.approx(roughness, abs=0.005)
    assert 0.5 < plain["roughness"].mean() < 0.9
    other = made_from(colour, relief=2, variation=0, occlusion=0, metal="yes")
    steep, gentle = (
        (one["normal"][..., 0] - 0.5) / (one["normal"][..., 2] - 0.5) for one in (other, plain)
    )
    np.testing.assert_allclose(steep, 2 * gentle, atol=1e-3)
    assert np.ptp(other["roughness"]) == 0 and other["ao"].min() == 1 > plain["ao"].mean() + 0.05
    assert other["metallic"].max() == 1
    broad, fine = (made_from(colour, detail=one)["height"] for one in (0, 1))
    steps = [np.diff(one, axis=0).std() for one in (broad, plain["height"], fine)]
    assert steps[0] < 0.9 * steps[1] < 0.81 * steps[2]


def test_rust_is_not_metal():
    colour = np.float32([0.6, 0.6, 0.62]) + 0.02 * grain((64, 64), 1)[..., None]
    colour[20:40, 20:40] = 0.4, 0.2, 0.1
    metallic = made_from(colour, metal="yes")["metallic"]
    assert metallic[24:36, 24:36].max() == 0 and metallic[:12].min() == 1


@pytest.mark.parametrize("shape", [(16, 16), (17, 333), (700, 19), (90, 75)])
@pytest.mark.parametrize(("channels", "depth"), [(1, "16"), (2, "8"), (4, "float")])
def test_any_shape_and_kind_of_photo(shape, channels, depth):
    pixels = np.tile(stones(channels), (8, 3, 1))[: shape[0], : shape[1]]
    if depth == "float":
        pixels = pixels * np.float32([50, 50, 50, 1])
    made = made_from(pixels, depth)
    assert made["photo"].shape == pixels.shape
    if channels > 1:
        np.testing.assert_array_equal(made["photo"][..., -1], pixels[..., -1])
    for role in ("height", "normal", "roughness", "ao"):
        assert made[role].shape[:2] == shape and made[role].dtype == np.float32
        assert 0 <= made[role].min() < made[role].max() <= 1


@pytest.mark.parametrize("wraps", [(True, False), (False, True)])
def test_each_axis_wraps_or_not_and_height_and_normals_agree(wraps):
    colour = 0.5 + 0.1 * grain((150, 170), 2)[..., None]
    made = missing_maps({"photo": Map(colour)}, MapSettings(), wraps, silent)
    axis = wraps.index(True)
    assert all(wrap_step(one.pixels, axis) < 1.3 for one in made.values())
    assert wrap_step(made["height"].pixels, axis) < wrap_step(made["height"].pixels, 1 - axis) / 1.3
    assert min(slope_agreement(made["height"].pixels, 2 * made["normal"].pixels - 1)) > 0.95


def test_a_large_photos_finest_octaves_follow_the_brightness_and_wrap():
    light = grain((256, 256), 1) + 2 * grain((256, 256), 4, seed=1)
    small = resampled(-light, (64, 64), TORUS)
    guided = enlarged(small, light, TORUS, is_height=False)
    assert (guided + light).std() < 0.5 * (resampled(small, (256, 256), TORUS) + light).std()
    assert max(wrap_step(guided[..., None], axis) for axis in (0, 1)) < 1.3


def test_damaged_weights_are_one_clear_error(monkeypatch, tmp_path):
    (tmp_path / "cut.npz").write_bytes(network.FILE.read_bytes()[:5000])
    monkeypatch.setattr(network, "FILE", tmp_path / "cut.npz")
    with pytest.raises(TexloomError, match="Install Texloom again"):
        network.bundled.__wrapped__()


def test_numpy_computes_what_torch_trained():
    torch = pytest.importorskip("torch")
    from relief.model import Model

    model, weights = Model(), network.bundled()
    for name, matrix in weights.items():
        model.layers[name] = torch.from_numpy(matrix[:-1]), torch.from_numpy(matrix[-1])
    bands, sun = bands_of(to_linear(stones(3, 48, 64)), (False, False)), np.float32([0.3, -0.2])
    ours = network.Network(bands, (False, False), weights)
    theirs, relief = model([bands], torch.from_numpy(sun[None])), ours.relief(sun)
    np.testing.assert_allclose(relief.height, theirs.height[0], atol=1e-3)
    np.testing.assert_allclose(relief.shade, theirs.shade[0] * bands.contrast, atol=1e-4)
    np.testing.assert_allclose(ours.sun, theirs.sun[0], atol=1e-4)
    np.testing.assert_allclose([*ours.facts.values()], theirs.facts[0], atol=1e-3)


def test_related_sets_are_one_family():
    related = ("Bricks008", "church_bricks_02"), ("Rock020", "Rocks001", "rock_06", "Gravel020")
    assert [{*map(sets.family, names)} for names in related] == [{"bricks"}, {"rock"}]
    assert sets.family("Lava003") == "lava" and not {*sets.TEST} & {*sets.VALIDATION}
