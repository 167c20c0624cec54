import bpy
import pytest
from samples import ground, save


@pytest.fixture
def load(tmp_path):
    def load(name="ground", pixels=None, depth="8"):
        pixels = ground(384) if pixels is None else pixels
        return bpy.data.images.load(str(save(tmp_path, name, pixels, depth)))

    return load
