from pathlib import Path

import bpy
import numpy as np
import psutil
import pytest
import stolen
from marked import SECRET, TEXT, finds, jpeg, mark, plug, textured, with_nodes
from samples import ground, hills, save
from scene import census, colour_node, pixels_of

from texloom.bridge.scene import usage
from texloom.bridge.storage import marks
from texloom.bridge.watermark import coverage
from texloom.jobs import session


def nest(material, image):
    """Two groups deep."""
    inner, outer = (bpy.data.node_groups.new(name, "ShaderNodeTree") for name in ("in", "out"))
    inner.nodes.new("ShaderNodeTexImage").image = image
    outer.nodes.new("ShaderNodeGroup").node_tree = inner
    material.node_tree.nodes.new("ShaderNodeGroup").node_tree = outer


def title(image):
    """A copy's name ends in a checksum."""
    return f"{image.name[:-7]} marked" if marks.is_marked(image) else image.name


def shown(material):
    return sorted(title(node.image) for node in usage.image_nodes(material.node_tree))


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
    assert finds(scope="FILE") == {marks.copies()[0].name: TEXT}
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
    assert marks.copies() == [copy]
    assert finds(image=copy.name) == {copy.name: "CD-9"}


def test_only_the_scope_is_switched_and_a_copy_is_shared(cube, load):
    image, other = load(), cube.active_material.copy()
    plug(cube.active_material, image)
    plug(other, image)
    mark(scope="MATERIAL")
    assert (shown(cube.active_material), shown(other)) == (["ground marked"], ["ground.png"])
    load("loose")
    assert 'in no material (choose One Image): "loose.png"' in mark(scope="FILE")
    assert shown(cube.active_material) == shown(other) == ["ground marked"]


@pytest.mark.slow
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
@pytest.mark.slow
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


def test_long_names_keep_their_ends(cube, load, tmp_path):
    stem = "SM_Env_OldTown_Courtyard_Wall_Section_North_Damaged_Variant_Two_"
    names = [stem + end for end in ("Front_Color", "Back_Color")]
    for name in names:
        plug(cube.active_material, load(name, ground(256)))
    normal = load(f"{stem}Front_Normal", hills()["normal"])
    assert usage.role_of(normal) == "normal"
    mark()
    assert {copy.name[-18:-7] for copy in marks.copies()} == {"Front_Color", "_Back_Color"}
    bpy.ops.texloom.save_marked(directory=str(tmp_path / "sold"))
    assert {file.stem for file in (tmp_path / "sold").iterdir()} == {*names}


def test_all_that_the_selection_shows_is_marked(cube, load):
    image, height = load(pixels=ground(256)), load("height", ground(64))
    names = ("child", "set", "input", "instanced", "particle", "collected", "elsewhere")
    wears = {name: textured(name, image) for name in names}
    objs = {name: bpy.data.objects.new(name, cube.data.copy()) for name in names}
    for name in ("child", "instanced", "particle", "collected", "elsewhere"):
        objs[name].data.materials[0] = wears[name]
    holder, child = bpy.data.objects.new("holder", None), objs["child"]
    for obj in (holder, child, objs["elsewhere"]):
        bpy.context.scene.collection.objects.link(obj)
    child.parent, holder.instance_type = holder, "COLLECTION"
    holder.instance_collection = bpy.data.collections.new("collected")
    holder.instance_collection.objects.link(objs["collected"])
    inner, setter = with_nodes(objs["set"], "GeometryNodeSetMaterial")
    setter.inputs["Material"].default_value = wears["set"]
    modifier, _ = with_nodes(child, "GeometryNodeSetMaterial")
    tree = modifier.node_group
    tree.nodes.new("GeometryNodeGroup").node_tree = inner.node_group
    tree.nodes.new("GeometryNodeObjectInfo").inputs[0].default_value = objs["instanced"]
    tree.nodes.new("GeometryNodeImageTexture").inputs[0].default_value = height
    socket = tree.interface.new_socket("Wear", socket_type="NodeSocketMaterial").identifier
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, socket).value = wears["input"]
    else:
        modifier[socket] = wears["input"]
    settings = child.modifiers.new("Dust", "PARTICLE_SYSTEM").particle_system.settings
    settings.render_type, settings.instance_object = "OBJECT", objs["particle"]
    cube.select_set(False)
    holder.select_set(True)
    report = mark()
    assert [name for name in names if shown(wears[name]) != ["ground marked"]] == ["elsewhere"]
    assert 'in no material (choose One Image): "height.png"' in report
    assert 'An export of "elsewhere" would still hold an image without this mark' in report


def test_objects_without_materials_are_called_that(cube):
    cube.data.materials.clear()
    with pytest.raises(RuntimeError, match="no materials"):
        mark()


def test_uvs_are_handed_over_only_where_they_are_plain(cube, load):
    material = cube.active_material
    node, tree = plug(material, load(pixels=ground(64))), material.node_tree

    def triangles():
        found = coverage.triangles_by_tile([(material, node.image)])
        return np.frombuffer(found.get(0, b""), np.float32).reshape(-1, 3, 2)

    assert triangles().shape == (12, 3, 2) and triangles()[..., 0].max() == 0.875
    cube.data.uv_layers.new(name="Other").uv.foreach_set("vector", np.full(48, 2.5, "f4"))
    cube.data.materials.append(None)
    cube.data.polygons[0].material_index = 1
    source = tree.nodes.new("ShaderNodeUVMap")
    source.uv_map = "Other"
    tree.links.new(source.outputs[0], node.inputs[0])
    assert np.array_equal(triangles(), np.full((10, 3, 2), 2.5))
    mapping = tree.nodes.new("ShaderNodeMapping")
    mapping.inputs["Scale"].default_value = (2, 2, 2)
    tree.links.new(source.outputs[0], mapping.inputs[0])
    tree.links.new(mapping.outputs[0], node.inputs[0])
    assert not len(triangles())
    tree.links.new(source.outputs[0], node.inputs[0])
    other = bpy.data.objects.new("other", bpy.data.meshes.new("other"))
    with_nodes(other, "GeometryNodeSetMaterial")[1].inputs["Material"].default_value = material
    assert not len(triangles())


def test_a_jpeg_stays_one_and_gltf_passes_it_through(cube, tmp_path):
    node = plug(cube.active_material, jpeg(tmp_path))
    mark()
    data = bytes(node.image.packed_file.data)
    assert data[:2] == b"\xff\xd8" and len(data) < 1.5 * (tmp_path / "ground.jpg").stat().st_size
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "sold.glb"))
    assert data in (tmp_path / "sold.glb").read_bytes()


def test_a_scan_reads_what_only_blender_decodes(cube, load, tmp_path):
    node = plug(cube.active_material, load(pixels=ground(256)))
    mark()
    (found := tmp_path / "found").mkdir()
    image = bpy.data.images.new("found", 256, 256, float_buffer=True)
    image.pixels.foreach_set(pixels_of(node.image)[::-1].ravel() ** 2.2)
    image.file_format = "HDR"
    image.save(filepath=str(found / "sky.hdr"))
    assert finds(directory=str(found)) == {"sky.hdr": TEXT}
    (found / "wall.png").write_bytes(node.image.packed_file.data)
    (found / "game.pak").write_bytes(bytes(64))
    assert finds(directory=str(found)) == {"sky.hdr": TEXT, "wall.png": TEXT}
    headline, note = session.state.report
    assert "in 2 of 2 images" in headline and "game.pak" in note
