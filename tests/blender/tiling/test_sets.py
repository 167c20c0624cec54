from itertools import product

import bpy
import numpy as np
import pytest
from PIL import Image
from samples import hills, save, stones
from scene import census, pixels_of, shader_of

from texloom.bridge.images.masks import MaskPainting
from texloom.bridge.storage.results import images_of, sources_of
from texloom.jobs import session


def image_node(tree, path, is_data=True):
    node = tree.nodes.new("ShaderNodeTexImage")
    node.image = bpy.data.images.load(str(path))
    node.image.colorspace_settings.is_data = is_data
    return node.outputs["Color"]


def test_a_set_is_found_from_any_of_its_files(cube, set_folder):
    save(set_folder, "Other002_1K-PNG_Metalness", stones(1))
    bpy.ops.texloom.tile(image=str(set_folder / "Hills001_1K-PNG_Roughness.png"), source="SET")
    made = images_of(cube.active_material)
    assert list(made) == ["basecolor", "roughness", "normal", "height"]
    assert [image.colorspace_settings.is_data for image in made.values()] == [
        False,
        True,
        True,
        True,
    ]
    np.testing.assert_allclose(
        pixels_of(made["roughness"])[..., 0], 1 - pixels_of(made["height"])[..., 0], atol=0.01
    )
    bpy.ops.texloom.export_maps(directory=str(set_folder / "out"), prefix="a")
    assert len(np.unique(Image.open(set_folder / "out" / "a_height.png"))) > 5000


def test_a_set_is_taken_from_the_nodes_whatever_its_names(cube, tmp_path):
    maps, material = hills(), cube.active_material
    tree, shader = material.node_tree, shader_of(material)
    packed = np.concatenate([maps["height"], maps["roughness"], maps["height"] > 0.5], axis=2)
    parts, bump, normal = (
        tree.nodes.new(f"ShaderNode{n}") for n in ("SeparateColor", "Bump", "NormalMap")
    )
    for source, target in (
        (
            image_node(tree, save(tmp_path, "rusty_metal", maps["basecolor"]), False),
            shader.inputs["Base Color"],
        ),
        (image_node(tree, save(tmp_path, "b", packed)), parts.inputs[0]),
        (parts.outputs[0], shader.inputs["Roughness"]),
        (parts.outputs[2], shader.inputs["Metallic"]),
        (image_node(tree, save(tmp_path, "c", maps["normal"])), normal.inputs["Color"]),
        (image_node(tree, save(tmp_path, "d", maps["height"])), bump.inputs["Height"]),
        (normal.outputs[0], bump.inputs["Normal"]),
        (bump.outputs[0], shader.inputs["Normal"]),
    ):
        tree.links.new(source, target)
    shader.inputs["IOR"].default_value = 2
    bpy.ops.texloom.tile(source="MATERIAL")
    names = {role: image.name for role, image in sources_of(cube.active_material).items()}
    assert names == {
        "basecolor": "rusty_metal.png",
        "roughness:R": "b.png",
        "metallic:B": "b.png",
        "normal": "c.png",
        "height": "d.png",
    }
    made = {
        role: pixels_of(image)[..., 0] for role, image in images_of(cube.active_material).items()
    }
    np.testing.assert_allclose(made["roughness"], made["height"], atol=0.01)
    assert set(np.unique(made["metallic"])) == {0, 1}
    assert shader_of(cube.active_material).inputs["IOR"].default_value == 2


def test_packed_channels_are_taken_apart_and_what_is_left_is_named(cube, tmp_path):
    maps = hills()
    mask = np.dstack([maps["height"] > 0.5, maps["height"], maps["height"], 1 - maps["roughness"]])
    save(tmp_path, "Hill_MaskMap", mask)
    save(tmp_path, "Hill_Normal", maps["normal"] * (1, 1, 0))
    save(tmp_path, "Hill_Curvature", maps["height"])
    photo = save(tmp_path, "Hill_BaseMap", maps["basecolor"])
    bpy.ops.texloom.tile(image=str(photo), source="SET", method="MIRROR")
    made = {r: pixels_of(one)[:192, :192] for r, one in images_of(cube.active_material).items()}
    np.testing.assert_allclose(made["gloss"][..., :1], 1 - maps["roughness"], atol=0.003)
    np.testing.assert_allclose(made["ao"][..., :1], maps["height"], atol=0.003)
    np.testing.assert_allclose(made["normal"][..., :3], maps["normal"], atol=0.02)
    assert not shader_of(cube.active_material).inputs["Alpha"].is_linked
    assert 'Left out of the set: "Hill_Curvature.png"' in session.state.report


def test_an_opacity_map_that_hides_nothing_is_not_wired(cube, set_folder):
    white = save(set_folder, "Hills001_1K-PNG_Opacity", np.ones((192, 192, 1)))
    bpy.ops.texloom.tile(image=str(white), source="SET")
    assert not shader_of(cube.active_material).inputs["Alpha"].is_linked


def open_as_blender_does(path):
    bpy.ops.image.open(filepath=str(path), directory=str(path.parent), files=[{"name": path.name}])
    return next(image for image in bpy.data.images if image.source == "TILED")


def test_a_udim_set_gives_its_first_tile(cube, tmp_path):
    for number, role in product((1001, 1002), ("basecolor", "normal")):
        path = save(tmp_path, f"Hill_{role}.{number}", hills()[role])
    bpy.ops.texloom.tile(image=open_as_blender_does(path).name, source="SET")
    names = {image.name for image in sources_of(cube.active_material).values()}
    assert names == {"Hill_basecolor.1001.png", "Hill_normal.1001.png"}


@pytest.mark.parametrize("name", ["IMG_10", "holiday_15"])
def test_of_a_camera_roll_the_picked_photo_is_used_and_never_another(name, cube, tmp_path):
    paths = [save(tmp_path, f"{name}{n}", stones(3, 96, 90 + n)) for n in (12, 13, 20)]
    with pytest.raises(RuntimeError, match="untick Detect UDIMs"):
        bpy.ops.texloom.tile(image=open_as_blender_does(paths[2]).name)
    bpy.ops.texloom.open_image(filepath=str(paths[2]), target="texloom.tile.image")
    bpy.ops.texloom.tile(image=bpy.context.scene.texloom.tile.image.name)
    assert tuple(images_of(cube.active_material)["basecolor"].size) == (110, 96)


def test_what_is_no_set_is_refused(photo_file):
    before = census()
    with pytest.raises(RuntimeError, match="No other maps"):
        bpy.ops.texloom.tile(image=photo_file, source="SET")
    with pytest.raises(RuntimeError, match="shows no image"):
        bpy.ops.texloom.tile(source="MATERIAL")
    assert census() == before


@pytest.mark.parametrize(
    "call",
    [
        lambda p: bpy.ops.texloom.maps(image=p),
        lambda p: bpy.ops.texloom.tile(image=p, estimate=True),
    ],
    ids=["maps", "tile"],
)
def test_estimated_maps_are_wired_and_regenerate(cube, photo_file, call):
    call(photo_file)
    material = cube.active_material
    assert list(images_of(material)) == ["basecolor", "ao", "roughness", "normal", "height"]
    assert all(
        shader_of(material).inputs[n].is_linked for n in ("Base Color", "Roughness", "Normal")
    )
    material.texloom.displacement = 0.05
    assert material.displacement_method == "DISPLACEMENT"
    before = census()
    bpy.ops.texloom.regenerate()
    assert census() == before


def test_a_stroke_on_the_mask_keeps_a_stain_out(cube, tmp_path):
    stained = stones(3, 200, 200)
    stained[60:90, 100:140] = (0, 0, 1)
    photo = bpy.data.images.load(str(save(tmp_path, "stained", stained)))
    painting = MaskPainting(photo)
    painting.stroke((0.5, 0.625), (0.7, 0.625), 0.09)
    painting = MaskPainting(photo, painting.keep(None))
    painting.stroke((-3, -3), (-2, -2), 0.1)  # beside the image
    mask = painting.keep(None)
    bpy.ops.texloom.tile(image=photo.name, mask=mask.name)
    for _ in range(2):
        made = pixels_of(images_of(cube.active_material)["basecolor"])
        assert (made[..., 2] - made[..., 0]).max() < 0.1
        bpy.ops.texloom.regenerate(width=300, height=300)


def test_corners_reach_the_engine(cube, photo_file):
    bpy.ops.texloom.tile(image=photo_file, corners=(10, 10, 90, 10, 90, 50, 10, 50))
    assert tuple(images_of(cube.active_material)["basecolor"].size) == (80, 40)


def test_the_panel_estimates_by_default_and_a_script_does_not():
    panel = bpy.context.scene.texloom.tile
    assert panel.estimate and panel.auto_roughness and panel.estimator == "NETWORK"
    assert not bpy.ops.texloom.tile.get_rna_type().properties["estimate"].default
    panel.auto_roughness = False
    assert panel.roughness == pytest.approx(0.7)
    panel.auto_roughness = True
    assert panel.roughness < 0
    panel.roughness = 0.3
    assert not panel.auto_roughness
