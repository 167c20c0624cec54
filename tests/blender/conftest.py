import bpy
import pytest
from samples import save, stones

import texloom


@pytest.fixture(scope="session", autouse=True)
def add_on():
    texloom.register()
    yield
    texloom.unregister()


@pytest.fixture(autouse=True)
def fresh_file(add_on):
    """Blender's default scene, with the cube selected."""
    bpy.ops.wm.read_homefile(use_factory_startup=True)


@pytest.fixture
def cube():
    return bpy.data.objects["Cube"]


@pytest.fixture
def photo_file(tmp_path):
    return str(save(tmp_path, "stones", stones()))
