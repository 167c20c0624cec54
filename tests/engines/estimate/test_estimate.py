import numpy as np
import pytest
from measures import wrap_step
from samples import photo, slope_agreement

from texloom.engines.estimate.pipeline import estimate
from texloom.engines.estimate.settings import MapSettings
from texloom.engines.maps import Map
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings


def test_estimated_maps_tile_with_the_colour_and_agree_with_each_other():
    seamless = tile({"photo": Map(photo("gravel"))}, TileSettings()).maps
    made = estimate(seamless, MapSettings(roughness=0.4)).maps
    assert all(wrap_step(m.pixels, axis) <= 1.3 for m in made.values() for axis in (0, 1))
    height, vectors = made["height"].pixels, 2 * made["normal"].pixels - 1
    assert min(slope_agreement(height, vectors)) > 0.95
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=2), 1, atol=1e-5)
    assert made["roughness"].pixels.mean() == pytest.approx(0.4, abs=0.01)
    assert np.corrcoef(height.ravel(), seamless["photo"].pixels.ravel())[0, 1] > 0.7
    assert np.corrcoef(height.ravel(), made["ao"].pixels.ravel())[0, 1] > 0.6
    inverted = estimate(seamless, MapSettings(invert=True)).maps["height"].pixels
    np.testing.assert_allclose(inverted, 1 - height, atol=1e-5)
