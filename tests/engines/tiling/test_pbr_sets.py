import numpy as np
import pytest
from samples import hills, photo, slope_agreement
from scipy.ndimage import convolve1d

from texloom.engines.imaging import normals
from texloom.engines.imaging.blur import blur
from texloom.engines.imaging.packing import flip_green
from texloom.engines.io import sets
from texloom.engines.maps import Map
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings

MODES = [{}, {"width": 400, "height": 300}, {"method": "mirror"}, {"method": "average"}]


@pytest.mark.parametrize("options", MODES, ids=str)
@pytest.mark.parametrize("directx", [False, True])
def test_a_set_stays_in_register_with_true_normals(options, directx):
    maps = {role: Map(pixels, role) for role, pixels in hills().items()}
    if directx:
        maps["normal"] = Map(flip_green(maps["normal"].pixels), "normal")
    made = tile(maps, TileSettings(**options)).maps
    np.testing.assert_allclose(made["roughness"].pixels, 1 - made["height"].pixels, atol=1e-5)
    vectors = 2 * made["normal"].pixels - 1
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=2), 1, atol=1e-5)
    assert min(slope_agreement(made["height"].pixels, vectors)) > 0.85
    assert made["normal"].was_directx == directx


@pytest.mark.parametrize("options", MODES[:2], ids=str)
@pytest.mark.parametrize("factor", [2, 4])
def test_a_smaller_map_stays_smaller_and_in_register(factor, options):
    def shrunk(pixels):
        return pixels.reshape(len(pixels) // factor, factor, -1, factor, 1).mean(axis=(1, 3))

    level = hills()["height"]
    made = tile(
        {"a": Map(level), "b": Map(shrunk(level), "height", "16")}, TileSettings(**options)
    ).maps
    assert made["b"].depth == "16"
    miss = {
        (y, x): np.abs(shrunk(np.roll(made["a"].pixels, (y, x), (0, 1))) - made["b"].pixels).mean()
        for y in (-1, 0, 1)
        for x in (-1, 0, 1)
    }
    assert min(miss, key=miss.get) == (0, 0) and miss[0, 0] < 0.005


@pytest.mark.parametrize(
    "file", ["pbr_bark/bark_normal.jpg", "pbr_metal_plate/metal_plate_02_nor_gl_1k.jpg"]
)
def test_real_normal_maps_show_their_convention(file):
    assert not normals.is_directx(photo(file))
    assert normals.is_directx(flip_green(photo(file)))


@pytest.mark.parametrize(
    ("folder", "expected"),
    [
        (  # ambientCG
            "Bark014.png Bark014_2K-JPG_AmbientOcclusion.jpg Bark014_2K-JPG_Color.jpg "
            "Bark014_2K-JPG_Displacement.jpg Bark014_2K-JPG_NormalDX.jpg "
            "Bark014_2K-JPG_NormalGL.jpg Bark014_2K-JPG_Roughness.jpg Bark014_2K-JPG.usdc "
            "Bark015_2K-JPG_Metalness.jpg",
            {"ao": 1, "basecolor": 2, "height": 3, "normal": 5, "roughness": 6},
        ),
        (  # Poly Haven
            "metal_plate_arm_1k.jpg metal_plate_diff_4k.jpg metal_plate_diff_1k.jpg "
            "metal_plate_disp_1k.png metal_plate_metal_1k.exr metal_plate_nor_dx_1k.exr "
            "metal_plate_nor_gl_1k.exr metal_plate_rough_1k.jpg",
            {"orm": 0, "basecolor": 2, "height": 3, "metallic": 4, "normal": 6, "roughness": 7},
        ),
        (  # Poliigon
            "Rock9_COL_VAR1_3K.jpg Rock9_DISP_3K.jpg Rock9_DISP16_3K.tif Rock9_GLOSS_3K.jpg "
            "Rock9_NRM_3K.jpg Rock9_REFL_3K.jpg Rock9_BUMP16_3K.tif",
            {"basecolor": 0, "height": 2, "gloss": 3, "normal": 4, "specular": 5},
        ),
        (
            "Steel_COL_2K_METALNESS.png Steel_METALNESS_2K_METALNESS.png "
            "Steel_NRM16_2K_METALNESS.tif",
            {"basecolor": 0, "metallic": 1, "normal": 2},
        ),
        (  # Substance
            "Old_Wall_Base_Color.png Old_Wall_Height.png Old_Wall_Normal_OpenGL.png "
            "Old_Wall_Normal_DirectX.png Old_Wall_Emissive.PNG Old_Wall_opacity.png "
            "Old_Wall_Mixed_AO.png",
            {"basecolor": 0, "height": 1, "normal": 2, "emission": 4, "alpha": 5, "ao": 6},
        ),
        ("rusty_metal.jpg rusty_metal_normal.jpg", {"basecolor": 0, "normal": 1}),
    ],
)
def test_sets_are_known_by_their_vendors_names(folder, expected):
    names = folder.split()
    for start in expected["basecolor"], expected["normal"]:
        assert sets.find_set(names[start], names).files == {
            r: names[n] for r, n in expected.items()
        }


@pytest.mark.parametrize("sigma", [0.8, 3, 40])
def test_the_blur_has_its_variance_and_its_edges(sigma):
    dot = np.zeros((301, 301), np.float32)
    dot[150, 150] = 1
    spread = blur(dot, sigma)
    assert np.allclose(spread, spread.T, atol=1e-7) and spread.sum() == pytest.approx(1)
    taps = spread.sum(axis=0)
    assert (taps * np.arange(-150, 151) ** 2).sum() == pytest.approx(sigma**2, rel=1e-3)
    plane = np.ascontiguousarray(photo("gravel")[:300, :270, 0])
    exact = convolve1d(convolve1d(plane, taps, 0, mode="wrap"), taps, 1, mode="reflect")
    np.testing.assert_allclose(blur(plane, sigma, (True, False)), exact, atol=1e-5)


def test_a_size_is_the_colour_maps():
    level = hills()["height"]
    maps = {"colour": Map(level[::2, ::2].copy()), "fine": Map(level, "height")}
    made = tile(maps, TileSettings(width=101, height=77)).maps
    assert (made["colour"].shape, made["fine"].shape) == ((77, 101), (154, 202))
