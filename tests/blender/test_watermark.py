from pathlib import Path

import bpy
import numpy as np
import psutil
import pytest
import stolen
from samples import ground, hills, save
from scene import census, colour_node, pixels_of, shader_of

from texloom.bridge.scene import usage
from texloom.jobs import session

TEXT, SECRET = "AB-20417", "correct-horse-77"


def mark(**arguments):
    bpy.ops.texloom.mark(**{"message": TEXT, "password": SECRET, **arguments})
    return ". ".join(session.state.report)


def finds(**arguments):
    bpy.ops.texloom.read_mark(**{"password": SECRET, **arguments})
    return {find.name: find.message for find in bpy.context.window_manager.texloom.finds}


def plug(material, image, socket="Base Color"):
    node = material.node_tree.nodes.new("ShaderNodeTexImage")
    node.image = image
    material.node_tree.links.new(node.outputs[0], shader_of(material).inputs[socket])
    return node


def nest(material, image):
    """Two groups deep."""
    inner, outer = (bpy.data.node_groups.new(name, "ShaderNodeTree") for name in ("in", "out"))
    inner.nodes.new("ShaderNodeTexImage").image = image
    outer.nodes.new("ShaderNodeGroup").node_tree = inner
    material.node_tree.nodes.new("ShaderNodeGroup").node_tree = outer


def shown(material):
    return sorted(node.image.name for node in usage.image_nodes(material.node_tree))


@pytest.fixture
def load(tmp_path):
    def load(name="ground", pixels=None, depth="8"):
        pixels = ground(384) if pixels is None else pixels
        return bpy.data.images.load(str(save(tmp_path, name, pixels, depth)))

    return load


def test_mark_read_and_switch_back(cube, load, tmp_path):
    material, image = cube.active_material, load()
    image.pack()
    plug(material, image)
    nest(material, image)
    plug(material, load("bumps"), "Roughness")
    plug(material, load("tiny", ground()[:8, :8]), "Emission Color")
    before, pixels = census(), pixels_of(image)
    report = mark()
    assert "Marked 1 image" in report
    assert 'Data Maps is off: "bumps.png"' in report and '"tiny.png" is too small' in report
    assert shown(material) == ["bumps.png", "ground marked", "ground marked", "tiny.png"]
    assert np.array_equal(pixels_of(image), pixels)

    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "sold.blend"), compress=False)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "sold.blend"))
    assert finds(image="ground marked") == {"ground marked": TEXT}
    bpy.ops.texloom.unmark()
    assert census()[0] == before[0]
    assert shown(bpy.data.materials["Material"]).count("ground.png") == 2


def test_the_password_is_kept_nowhere(cube, load, tmp_path, capfd):
    plug(cube.active_material, load())
    bpy.context.window_manager.texloom.password = SECRET
    mark()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "sold.blend"), compress=False)
    bpy.context.window_manager.texloom.password = ""
    child = psutil.Process(session.worker().pid)
    files = [tmp_path / "sold.blend", *session.worker()._folder.rglob("*")]
    assert not any(SECRET.encode() in file.read_bytes() for file in files if file.is_file())
    last = bpy.context.window_manager.operator_properties_last("texloom.mark")
    assert SECRET not in str([child.cmdline(), child.environ(), capfd.readouterr(), last.password])


def test_a_second_buyer_starts_from_the_original(cube, load):
    plug(cube.active_material, load())
    mark()
    assert "already marked" in mark(message="CD-9")
    copy = colour_node(cube.active_material).image
    assert [image for image in bpy.data.images if "marked" in image.name] == [copy]
    assert finds(image=copy.name) == {"ground marked": "CD-9"}


def test_only_the_scope_is_switched_and_a_copy_is_shared(cube, load):
    image, other = load(), cube.active_material.copy()
    plug(cube.active_material, image)
    plug(other, image)
    mark(scope="MATERIAL")
    assert (shown(cube.active_material), shown(other)) == (["ground marked"], ["ground.png"])
    load("loose")
    assert 'in no material (choose One Image): "loose.png"' in mark(scope="FILE")
    assert shown(cube.active_material) == shown(other) == ["ground marked"]


def test_deep_images_alpha_and_normals(cube, load):
    sources = [
        load("deep", ground(384, 4), "16"),
        load("bright", 20 * ground(384), "float"),
        load("slopes", hills(384, 384)["normal"]),
    ]
    sources[2].colorspace_settings.is_data = True
    nodes = [plug(cube.active_material, image) for image in sources]
    assert "Marked 3 images" in mark(data_maps=True)
    for source, node in zip(sources, nodes, strict=True):
        old, new = pixels_of(source), pixels_of(node.image)
        assert node.image.depth == source.depth
        assert node.image.colorspace_settings.name == source.colorspace_settings.name
        assert np.array_equal(old[..., 3], new[..., 3])
        assert 0 < np.abs(new - old).mean() < 0.03 * old.mean()
    assert np.abs(np.linalg.norm(2 * new[..., :3] - 1, axis=2) - 1).max() < 0.01


@pytest.mark.parametrize("packed", [False, True])
def test_udim_tiles(cube, tmp_path, packed):
    flat = np.full((64, 64, 3), 0.5, "f4")
    for number, pixels in {1001: ground(384), 1002: flat, 1012: ground(400)[::-1]}.items():
        save(tmp_path, f"skin.{number}", pixels)
    bpy.ops.image.open(filepath=str(tmp_path / "skin.1001.png"), use_udim_detecting=True)
    node = plug(cube.active_material, next(i for i in bpy.data.images if i.source == "TILED"))
    if packed:
        node.image.pack()
    assert '1002" is too flat' in mark()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "sold.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "sold.blend"))
    copy = colour_node(bpy.data.materials["Material"]).image
    assert tuple(copy.size) == (384, 384)
    assert [tile.number for tile in copy.tiles] == [1001, 1002, 1012]
    assert finds(image=copy.name) == {f"{copy.name} {n}": TEXT for n in (1001, 1012)}
    bpy.ops.texloom.save_marked(directory=str(tmp_path / "out"))
    assert len(list((tmp_path / "out").glob("*.10??.png"))) == 3


def test_linked_materials_get_stand_ins(cube, load, tmp_path):
    plug(cube.active_material, load())
    nest(cube.active_material, load("nested"))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.meshes = ["Cube"]
    cube = bpy.data.objects["Cube"]
    cube.data = wanted.meshes[0]
    linked, before = cube.active_material, census()
    assert linked.library and "Marked 2 images" in mark()
    assert shown(cube.active_material) == ["ground marked", "nested marked"]
    assert shown(linked) == ["ground.png", "nested.png"]
    bpy.ops.texloom.unmark()
    assert cube.active_material == linked and census() == before


def test_a_texloom_material_stays_marked_when_its_nodes_are_rebuilt(cube, tmp_path):
    bpy.ops.texloom.granite(width=512, height=512, size=0.1)
    mark()
    cube.active_material.texloom.hide_repeats = True
    assert sum("marked" in name for name in set(shown(cube.active_material))) == 1
    bpy.ops.texloom.export_maps(directory=str(tmp_path), prefix="g")
    assert finds(image=str(tmp_path / "g_basecolor.png")) == {"g_basecolor.png": TEXT}


def test_removing_the_originals_leaves_only_the_copies(cube, load):
    plug(cube.active_material, load())
    mark()
    bpy.ops.texloom.drop_originals()
    assert finds(scope="FILE") == {"ground": TEXT}
    assert [i.name for i in bpy.data.images if i.source != "VIEWER"] == ["ground"]


def test_a_folder_is_scanned_and_nothing_stays_behind(cube, load, tmp_path):
    plug(cube.active_material, load(pixels=ground(256)))
    mark()
    bpy.ops.texloom.save_marked(directory=str(tmp_path / "deeper"))
    (tmp_path / "broken.png").write_text("no image")
    before = census()
    assert finds(directory=str(tmp_path)) == {str(Path("deeper/ground.png")): TEXT}
    assert "broken.png" in session.state.report[1] and census() == before


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [({"message": ""}, "empty"), ({}, "too flat"), ({"image": "none.png"}, "no image or file")],
)
def test_a_refusal_changes_nothing(cube, arguments, reason):
    plug(cube.active_material, bpy.data.images.new("grey", 256, 256))
    before = census()
    with pytest.raises(RuntimeError, match=reason):
        mark(**arguments)
    assert census() == before


@pytest.mark.long
def test_the_mark_outlives_a_glb_and_a_render(tmp_path):
    plane = stolen.plane_with(save(tmp_path, "ground", ground(1024)))
    mark()
    render, corners = stolen.rendered(plane, tmp_path, elevation=30, samples=4)
    assert finds(image=str(render), corners=corners) == {render.name: TEXT}
    image = stolen.through_glb(tmp_path)
    assert image.file_format == "JPEG" and finds(image=image.name) == {image.name: TEXT}


def test_the_next_buyers_files_replace_the_last(cube, load, tmp_path):
    plug(cube.active_material, load())
    for buyer in "AB":
        mark(message=buyer)
        bpy.ops.texloom.save_marked(directory=str(tmp_path / "sold"))
    assert finds(directory=str(tmp_path / "sold")) == {"ground.png": "B"}


def test_unsaved_paint_is_marked_and_warned_of(cube):
    image = bpy.data.images.new("painted", 512, 512)
    image.pixels.foreach_set(ground(channels=4).ravel())
    plug(cube.active_material, image)
    assert "unsaved paint" in mark() and image.is_dirty
