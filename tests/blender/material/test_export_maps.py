import bpy
import numpy as np
from PIL import Image
from samples import save
from scene import census, shader_of

from texloom.bridge.images import udim
from texloom.bridge.storage import results
from texloom.jobs.session import state


def test_a_preset_takes_plain_values_for_missing_maps(cube, square_file, tmp_path):
    bpy.ops.texloom.maps(image=square_file)
    material = cube.active_material
    images = results.images_of(material)
    del images["roughness"]
    results.set_images(material, images)
    shader = shader_of(material)
    material.node_tree.links.remove(shader.inputs["Roughness"].links[0])
    shader.inputs["Roughness"].default_value, shader.inputs["Metallic"].default_value = 0.2, 1
    before = census()
    bpy.ops.texloom.export_maps(directory=str(tmp_path), prefix="a", preset="UNITY")
    mask = np.asarray(Image.open(tmp_path / "a_MaskMap.png"))
    assert (mask[..., 0] == 255).all() and (mask[..., 3] == 204).all() and mask[..., 1].std() > 1
    assert (tmp_path / "a_Normal.png").read_bytes() == images["normal"].packed_file.data
    assert "roughness is 0.2" in state.report[1] and census() == before


def test_udim_images_give_a_file_a_tile(cube, square_file, tmp_path):
    bpy.ops.texloom.maps(image=square_file)
    greys = {1001: 0.2, 1012: 0.6}
    files = {n: save(tmp_path, f"t{n}", np.full((8, 8, 1), greys[n])).read_bytes() for n in greys}
    images = {role: udim.pack(role, files, ".png") for role in ("basecolor", "gloss")}
    images["gloss"].colorspace_settings.is_data = True
    results.set_images(cube.active_material, images)
    bpy.ops.texloom.export_maps(directory=str(tmp_path / "out"), prefix="a", preset="UNREAL")
    for number, grey in greys.items():
        assert (tmp_path / f"out/T_a_BC.{number}.png").read_bytes() == files[number]
        packed = Image.open(tmp_path / f"out/T_a_ORM.{number}.png").getpixel((0, 0))
        assert packed == (255, round(255 * (1 - grey)), 0)
