import bpy
import numpy as np
import pytest
from command import read_files
from measures import wrap_step
from samples import quantised, save, stones
from scene import census, colour_node, feeding, mapping_scale, pixels_of, shader_of

from texloom.engines.maps import Map
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings


def test_the_selected_object_wears_what_the_engine_made(cube, photo_file):
    assert bpy.ops.texloom.tile(image=photo_file, seed=5) == {"FINISHED"}
    node = colour_node(cube.active_material)
    assert node.image.packed_file and node.projection == "FLAT"
    assert not shader_of(cube.active_material).inputs["Alpha"].is_linked
    source = quantised(stones(), "8")
    made = tile({"a": Map(source)}, TileSettings(seed=5)).maps["a"].pixels
    np.testing.assert_allclose(pixels_of(node.image)[..., :3], made, atol=1.1 / 255)
    np.testing.assert_allclose(pixels_of(bpy.data.images["stones.png"])[..., :3], source, atol=1e-6)


def test_no_two_nodes_lie_on_each_other(cube, photo_file):
    bpy.ops.texloom.tile(image=photo_file)
    nodes = [node for node in cube.active_material.node_tree.nodes if node.type != "FRAME"]
    for a in nodes:
        for b in nodes[nodes.index(a) + 1 :]:
            left, right = sorted((a, b), key=lambda node: node.location.x)
            assert (
                right.location.x - left.location.x > left.width
                or abs(a.location.y - b.location.y) > 150
            )


@pytest.mark.parametrize("depth", ["8", "16", "half", "float"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_channels_and_depth_survive_blender(cube, tmp_path, channels, depth):
    path = save(tmp_path, "in", quantised(stones(channels), depth), depth)
    bpy.ops.texloom.tile(image=str(path))
    bpy.ops.texloom.export_maps(directory=str(tmp_path), prefix="out")
    before, after = read_files(path, tmp_path / f"out_basecolor{path.suffix}")
    assert after.dtype == before.dtype and after.shape == before.shape
    assert np.array_equal(after[30:-30, 30:-30], before[30:-30, 30:-30])
    shown = [
        pixels_of(i)[30:-30, 30:-30]
        for i in (bpy.data.images[path.name], colour_node(cube.active_material).image)
    ]
    np.testing.assert_allclose(*shown, atol=1e-6)
    assert shader_of(cube.active_material).inputs["Alpha"].is_linked == (channels in (2, 4))


@pytest.mark.parametrize("is_float", [False, True])
def test_unsaved_paint_is_used(cube, is_float):
    image = bpy.data.images.new("painted", 128, 96, alpha=True, float_buffer=is_float)
    image.pixels.foreach_set(stones(4)[::-1].ravel())
    bpy.ops.texloom.tile(image="painted")
    made = pixels_of(colour_node(cube.active_material).image)
    np.testing.assert_allclose(made[30:-30, 30:-30], pixels_of(image)[30:-30, 30:-30], atol=1e-6)
    assert wrap_step(made, 1) <= 1.3


def test_the_source_defaults_to_the_materials_photo_also_the_second_time(cube, photo_file):
    node = cube.active_material.node_tree.nodes.new("ShaderNodeTexImage")
    node.image = bpy.data.images.load(photo_file)
    bpy.ops.texloom.tile(width=64, height=48)
    bpy.ops.texloom.tile()
    assert tuple(colour_node(cube.active_material).image.size) == (128, 96)


def test_an_object_without_uvs_gets_box_projection(cube, square_file):
    bpy.ops.mesh.primitive_ico_sphere_add(calc_uvs=False)
    bare = bpy.context.object
    bpy.ops.object.text_add()
    text = bpy.context.object
    for obj in cube, bare:
        obj.select_set(True)
    bpy.ops.texloom.tile(image=square_file, projection="UV")
    assert cube.active_material.texloom.projection == "UV"
    assert bare.active_material.texloom.projection == "BOX"
    assert text.active_material == bare.active_material
    cube.active_material.texloom.size = 3
    assert bare.active_material.texloom.size == 3
    assert colour_node(bare.active_material).image == colour_node(cube.active_material).image


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_the_size_is_in_metres(cube, photo_file, mode):
    cube.scale = (3, 3, 3)  # a 6 m face is a quarter of the UV map wide
    bpy.context.view_layer.update()
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.texloom.tile(image=photo_file, size=2, projection="UV")
    assert mapping_scale(cube.active_material) == pytest.approx((12, 16, 1))
    cube.active_material.texloom.size = 4
    assert mapping_scale(cube.active_material) == pytest.approx((6, 8, 1))


def test_changing_the_projection_keeps_the_users_nodes(cube, square_file):
    bpy.ops.texloom.tile(image=square_file, projection="UV")
    material, tree = cube.active_material, cube.active_material.node_tree
    own = tree.nodes.new("ShaderNodeInvert")
    tree.links.new(colour_node(material).outputs["Color"], own.inputs["Color"])
    count = len(tree.nodes)
    for projection, kind in ("BOX", "GROUP"), ("UV", "TEX_IMAGE"):
        material.texloom.projection = projection
        source = own.inputs["Color"].links[0].from_socket
        assert source == feeding(material, "Base Color") and source.node.type == kind
    assert len(tree.nodes) == count


def test_it_is_one_undo_step(photo_file):
    bpy.data.images.load(photo_file).use_fake_user = True
    bpy.ops.ed.undo_push(message="before")
    before = census()
    bpy.ops.texloom.tile("EXEC_DEFAULT", True, image="stones.png")
    made = pixels_of(colour_node(bpy.data.objects["Cube"].active_material).image)
    bpy.ops.ed.undo()
    assert census() == before
    bpy.ops.ed.redo()
    assert np.array_equal(
        pixels_of(colour_node(bpy.data.objects["Cube"].active_material).image), made
    )


@pytest.mark.parametrize("selected", [True, False])
def test_it_is_identical_after_save_and_reopen(cube, photo_file, tmp_path, selected):
    cube.select_set(selected)
    bpy.ops.texloom.tile(image=photo_file)
    made = pixels_of(colour_node(bpy.data.materials["stones Seamless"]).image)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert np.array_equal(pixels_of(colour_node(bpy.data.materials["stones Seamless"]).image), made)
    bpy.ops.texloom.regenerate()
    assert np.array_equal(pixels_of(colour_node(bpy.data.materials["stones Seamless"]).image), made)


def test_bad_input_is_reported_and_leaves_nothing(tmp_path, photo_file):
    (tmp_path / "page.png").write_text("<html>")
    bpy.data.images.new("flat", 64, 64)
    bpy.data.images.new("udim", 64, 64, tiled=True)
    bpy.data.images.load(photo_file).filepath = str(tmp_path / "gone.png")
    before = census()
    for image, cause in (
        ("", "There is no photo"),
        ("nowhere.jpg", "no image or file"),
        (str(tmp_path / "page.png"), "not an image"),
        ("flat", "flat colour"),
        ("udim", "not saved|flat colour"),
        ("stones.png", "is missing"),
        (str(save(tmp_path, "dot", stones(3, 1, 1))), "dot.png is too small"),
    ):
        with pytest.raises(RuntimeError, match=cause) as refusal:
            bpy.ops.texloom.tile(image=image)
        assert "Traceback" not in str(refusal.value)
        assert census() == before
