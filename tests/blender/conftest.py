import bpy
import pytest
from samples import hills, save, stones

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


@pytest.fixture
def square_file(tmp_path):
    return str(save(tmp_path, "stones", stones(3, 96, 96)))


@pytest.fixture
def set_folder(tmp_path):
    """A set of hills under ambientCG's names, with a DirectX normal map and a 16-bit height."""
    maps = hills()
    maps["normal"][..., 1] = 1 - maps["normal"][..., 1]
    for role, word in ("basecolor", "Color"), ("normal", "NormalDX"), ("roughness", "Roughness"):
        save(tmp_path, f"Hills001_1K-PNG_{word}", maps[role])
    save(tmp_path, "Hills001_1K-PNG_Displacement", maps["height"], "16")
    return tmp_path
