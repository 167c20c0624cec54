import time

import bpy
import numpy as np
import pytest
import studio
from PIL import Image
from scene import census, feeding, pixels_of, shader_of

from texloom.bridge.storage import results
from texloom.engines.granite.presets import PRESETS, from_preset
from texloom.engines.granite.settings import GraniteSettings
from texloom.jobs import icons
from texloom.operators.granite.bake import preview
from texloom.properties import granite as granite_properties
from texloom.properties.fields import settings_from


def granite(**options):
    bpy.ops.texloom.granite(**{"width": 192, "height": 192, **options})
    return bpy.context.object.active_material


def test_a_preset_with_changes_is_baked_at_its_size_and_regenerates_sharper():
    material = granite(preset="pink", ragged=0.25, size=0.1, projection="UV")
    assert results.recipe_of(material).settings == from_preset(
        "pink", width=192, height=192, ragged=0.25, size=0.1
    )
    assert shader_of(material).inputs["Coat Weight"].default_value == 1
    assert feeding(material, "Normal").node.inputs["Color"].links[0].from_node.label == "Cleavage"
    before = census()
    bpy.ops.texloom.regenerate(width=384, height=384)
    assert results.pixel_size(material) == (384, 384) and census() == before
    assert material.texloom.size == pytest.approx(0.1)


def test_slopes_that_face_the_sun_are_brighter_in_cycles(cube, tmp_path):
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.mesh.primitive_plane_add(size=0.06)
    material = granite(finish="FLAMED", size=0.06, width=128, height=128)
    for name in "Base Color", "Metallic":
        material.node_tree.links.remove(shader_of(material).inputs[name].links[0])
    camera = studio.camera((0, 0, 1), (0, 0, 0))
    camera.rotation_euler, camera.data.type, camera.data.ortho_scale = (0, 0, 0), "ORTHO", 0.06
    studio.daylight(elevation=25, sky=0)
    down, across = np.gradient(pixels_of(results.images_of(material)["height"])[..., 0])
    for azimuth, facing in (90, -across), (180, down):  # from the right, and from the top
        bpy.data.objects["Sun"].rotation_euler.z = np.radians(azimuth)
        studio.render(tmp_path / "lit.png", (128, 128), 4)
        lit = np.asarray(Image.open(tmp_path / "lit.png").convert("L"))
        assert np.corrcoef(lit.ravel(), facing.ravel())[0, 1] > 0.7


def test_matching_sets_the_panel_or_the_recipe(photo_file):
    panel = bpy.context.scene.texloom.granite
    bpy.ops.texloom.match_granite(like=photo_file)
    assert panel.feldspar_color[0] > panel.feldspar_color[2] + 0.1
    material = granite(like=photo_file)
    first = pixels_of(results.images_of(material)["basecolor"])
    bpy.data.images.remove(bpy.data.images["stones.png"])
    bpy.ops.texloom.regenerate()
    assert np.array_equal(pixels_of(results.images_of(material)["basecolor"]), first)


def test_picking_a_preset_changes_the_stone_but_not_the_slab():
    panel = bpy.context.scene.texloom.granite
    panel.seed, panel.finish = 4, "HONED"
    for name in PRESETS:
        panel.preset = name.upper()
        assert settings_from(panel, GraniteSettings) == from_preset(name, seed=4, finish="honed")
        assert icons.picture(str(granite_properties._THUMBNAILS / f"{name}.jpg")).image_size[0] > 0


def test_the_preview_follows_the_settings_and_adds_nothing_to_the_file():
    def picture():
        deadline = time.monotonic() + 100
        while (wait := preview.step()) and time.monotonic() < deadline:
            time.sleep(wait)
        return np.reshape(icons.picture("stone basecolor").image_pixels_float[:], (-1, 4)).mean(
            axis=0
        )

    before, grey = census(), picture()
    bpy.context.scene.texloom.granite.preset = "RED"
    red = picture()
    assert abs(grey[0] - grey[2]) < 0.05 < red[0] - red[2] and census() == before


def test_export_can_flip_and_pack(tmp_path):
    maps = {
        r: pixels_of(i) * 255 for r, i in results.images_of(granite(finish="LEATHERED")).items()
    }
    bpy.ops.texloom.export_maps(directory=str(tmp_path), prefix="a", directx=True, orm=True)
    normal, orm = (
        np.asarray(Image.open(tmp_path / f"a_{n}.png"), float) for n in ("normal_dx", "orm")
    )
    np.testing.assert_allclose(normal[..., 1], 255 - maps["normal"][..., 1], atol=0.01)
    for channel, role in enumerate(("ao", "roughness", "metallic")):
        np.testing.assert_allclose(orm[..., channel], maps[role][..., 0], atol=0.01)
    assert not (tmp_path / "a_normal.png").exists()


@pytest.mark.parametrize("finish", ["POLISHED", "FLAMED"])
@pytest.mark.parametrize("baked", [False, True])
def test_the_maps_survive_gltf(tmp_path, finish, baked):
    granite(finish=finish, size=2, scale=20)
    if baked:
        bpy.ops.texloom.bake_to_object(resolution=128)
    ours = results.images_of(bpy.context.object.active_material)
    wanted = [pixels_of(ours[role])[..., :3] for role in ("basecolor", "normal", "roughness", "ao")]
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "a.glb"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "a.glb"))
    shader = shader_of(bpy.data.materials[0])
    assert all(shader.inputs[name].is_linked for name in ("Base Color", "Roughness", "Normal"))
    planes = [pixels_of(image)[..., c] for image in bpy.data.images for c in range(3)]
    for pixels in wanted:
        assert any(np.abs(plane - pixels[..., 1]).max() < 0.01 for plane in planes)
