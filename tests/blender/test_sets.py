import bpy
import numpy as np
import pytest
from PIL import Image
from samples import hills, save, stones
from scene import census, pixels_of, shader_of

from texloom.bridge.masks import MaskPainting
from texloom.bridge.results import images_of, sources_of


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


def test_what_is_no_set_is_refused(photo_file):
    before = census()
    with pytest.raises(RuntimeError, match="No other maps"):
        bpy.ops.texloom.tile(image=photo_file, source="SET")
    with pytest.raises(RuntimeError, match="no images"):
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
