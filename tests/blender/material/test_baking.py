"""Bake to Object: what was seen before is seen after."""

import bpy
import numpy as np
import photos
import pytest
import studio
from samples import save
from scene import census, feeding, pixels_of, shader_of
from shapes import add, difference, report, ruler, seen, select, with_nodes

from texloom.bridge.scene import meshes
from texloom.bridge.storage import results


@pytest.fixture(autouse=True)
def empty(fresh_file):
    bpy.data.batch_remove(list(bpy.data.objects))
    studio.daylight(elevation=25, sky=0.1)


@pytest.fixture
def hills(set_folder):
    def make(**options):
        image = str(set_folder / "Hills001_1K-PNG_Color.png")
        bpy.ops.texloom.tile(image=image, source="SET", **{"size": 3, **options})
        return bpy.context.object.active_material

    return make


def view(folder, span=3.2):
    return seen(folder, (0, 0, 0), (0.6, -1, 0.7), span, 128, lit=True, samples=4)


def assert_baked_as_seen(folder, span=3.2, **options):
    before = view(folder, span)
    bpy.ops.texloom.bake_to_object(**{"resolution": 512, **options})
    assert difference(before, view(folder, span)) < 3
    shown = [obj for obj in bpy.context.scene.objects if obj.type == "MESH" and not obj.hide_render]
    assert all(results.is_baked(obj.active_material) for obj in shown)


def smooth(obj):
    obj.data.shade_smooth()
    return obj


def posed():
    head = smooth(add("monkey"))
    head.modifiers.new("Twist", "SIMPLE_DEFORM").angle = 0
    return head


def subdivided():
    cube = add("cube", calc_uvs=False)
    cube.modifiers.new("Subdivision", "SUBSURF").levels = 2
    return smooth(cube)


@pytest.mark.parametrize("hide_repeats", [pytest.param(False, marks=pytest.mark.long), True])
@pytest.mark.parametrize(
    "make",
    [
        lambda: add("plane", rotation=(0, 0, 1)),
        lambda: add("cube", (-1, 0.2, 0.8), rotation=(1.57, 0, 0.2)),
        lambda: smooth(add("torus")),
        lambda: smooth(add("cylinder", vertices=12)),
        posed,
        subdivided,
    ],
)
def test_the_render_stays(tmp_path, hills, make, hide_repeats):
    obj = make()
    material = hills(hide_repeats=hide_repeats)
    inputs = material.node_tree.nodes["Texloom Mapping"].inputs
    inputs["Rotation"].default_value[2], inputs["Location"].default_value[0] = 0.7, 0.3
    if "Twist" in obj.modifiers:
        obj.modifiers["Twist"].angle = 1.5
    assert_baked_as_seen(tmp_path)
    assert "Cycles" not in report() and not obj.hide_render


def test_a_height_alone_becomes_a_normal_map(tmp_path, set_folder, hills):
    next(set_folder.glob("*Normal*")).unlink()
    smooth(add("uv_sphere"))
    hills()
    assert_baked_as_seen(tmp_path)
    assert "normal" in results.images_of(bpy.context.object.active_material)


def test_the_users_nodes_are_baked_by_cycles(tmp_path, hills):
    smooth(add("monkey", calc_uvs=False))
    material = hills()
    tree, inverted = material.node_tree, material.node_tree.nodes.new("ShaderNodeInvert")
    tree.links.new(feeding(material, "Base Color"), inverted.inputs["Color"])
    tree.links.new(inverted.outputs[0], shader_of(material).inputs["Base Color"])
    before = census()
    assert_baked_as_seen(tmp_path)
    assert "Cycles baked" in report() and census()[2:] == before[2:]


@pytest.mark.parametrize("atlas", [False, True])
def test_all_objects_and_all_their_materials(tmp_path, hills, atlas):
    left, right = (
        add("cube", size=1.2, location=(-0.8, 0, 0)),
        add("cone", (0.6,) * 3, location=(0.8, 0, 0)),
    )
    select(left, right)
    hills()
    select(left)
    left.data.materials.append(None)
    left.active_material_index = 1
    left.data.polygons.foreach_set("material_index", [0, 1] * 3)
    ruler(tmp_path, size=0.7)
    shader_of(left.active_material).inputs["Metallic"].default_value = 0.5
    select(left, right)
    assert_baked_as_seen(tmp_path, atlas=atlas)
    assert len({slot.material for obj in (left, right) for slot in obj.material_slots}) == 2 - atlas


def test_it_takes_the_selected_uv_map_and_names_it(tmp_path, hills):
    mesh = add("cube").data
    mesh.uv_layers.active = mesh.uv_layers.new(name="Clean")
    mesh.uv_layers[0].uv.foreach_set("vector", [0, 0, 1, 0, 1, 1, 0, 1] * 6)
    hills(projection="UV")
    assert_baked_as_seen(tmp_path)
    assert 'in the UV map "Clean"' in report() and len(mesh.uv_layers) == 2


@pytest.mark.parametrize(
    ("uvs", "said"), [([0, 0, 1, 0, 1, 1, 0, 1] * 6, "overlaps"), ([0.5] * 48, "is collapsed")]
)
def test_a_faulty_uv_map_is_left_alone(tmp_path, hills, uvs, said):
    mesh = add("cube").data
    mesh.uv_layers[0].uv.foreach_set("vector", uvs)
    hills()
    assert_baked_as_seen(tmp_path)
    assert f'The UV map "UVMap" of "Cube" {said}' in report()
    assert meshes.uvs_of(mesh.uv_layers["UVMap"]).ravel().tolist() == uvs
    assert mesh.uv_layers.active.name == meshes.rendered_uvs(mesh).name == "UVMap"


@pytest.mark.parametrize(("scale", "shift", "tiles"), [(2, 0, 4), (0.98, -0.03, 1)])
def test_udim_tiles_and_uvs_that_stray(tmp_path, hills, scale, shift, tiles):
    mesh = add("grid", x_subdivisions=2, y_subdivisions=2).data
    meshes.set_uvs(mesh, "UVMap", meshes.uvs_of(mesh.uv_layers[0]) * scale + shift)
    hills()
    assert_baked_as_seen(tmp_path, resolution=128)
    colour = results.images_of(bpy.context.object.active_material)["basecolor"]
    assert len(mesh.uv_layers) == 1 and len(colour.packed_files) == tiles


def test_a_linked_duplicate_keeps_its_material_and_can_be_baked_too(tmp_path, hills):
    small = add("cube", size=0.5, calc_uvs=False, location=(1.2, 0, 0))
    bpy.ops.object.duplicate(linked=True)
    large = bpy.context.object
    large.scale, large.location.x = (3, 3, 3), -0.3
    select(small, large)
    seamless = hills()
    before = view(tmp_path)
    for obj, other in (small, large), (large, small):
        select(obj)
        shown = other.active_material
        bpy.ops.texloom.bake_to_object(resolution=256)
        assert other.active_material == shown and obj.active_material != seamless
    assert difference(before, view(tmp_path)) < 2


@pytest.mark.parametrize("kind", ["text", "array", "nodes"])
def test_generated_faces_are_baked_on_a_copy(tmp_path, hills, kind):
    if kind == "text":
        bpy.ops.object.text_add(location=(-1.5, 0, 0))
        bpy.context.object.data.size = 1.8
        bpy.context.object.data.extrude = 0.2
    elif kind == "array":
        add("cube", size=1).modifiers.new("Array", "ARRAY")
    else:
        with_nodes(add("plane"), "MeshIcoSphere", "GeometryToInstance")
    original = bpy.context.object
    hills()
    assert_baked_as_seen(tmp_path)
    assert original.hide_render and bpy.context.object.name == f"{original.name} Baked"


def test_instances_of_one_mesh_each_keep_their_size(tmp_path, hills):
    line, points = with_nodes(add("plane"), "MeshLine", "InstanceOnPoints")
    tree = line.id_data
    line.inputs["Count"].default_value, line.inputs["Offset"].default_value = 3, (0.7, 0, 0)
    sizes = tree.nodes.new("FunctionNodeRandomValue")
    tree.links.new(tree.nodes.new("GeometryNodeMeshCube").outputs[0], points.inputs["Instance"])
    tree.links.new(next(one for one in sizes.outputs if one.enabled), points.inputs["Scale"])
    ruler(tmp_path, size=0.5)
    assert_baked_as_seen(tmp_path)


def test_children_that_are_hidden_or_have_no_area_are_named_and_left(hills):
    shown, hidden, flat, excluded = (
        add("cube", scale) for scale in [(1, 1, 1), (1, 1, 1), (0, 0, 0), (1, 1, 1)]
    )
    bpy.ops.object.empty_add()
    for child in shown, hidden, flat, excluded:
        child.parent = bpy.context.object
    hidden.hide_set(True)
    excluded.users_collection[0].objects.unlink(excluded)
    hills()
    bpy.ops.texloom.bake_to_object(resolution=32)
    assert results.is_baked(shown.active_material) and not any(
        "Baked" in o.name for o in bpy.data.objects
    )
    assert all(f'"{obj.name}"' in report().partition("Left out")[2] for obj in (hidden, flat))


def test_a_density_chooses_the_size(hills):
    add("plane", size=3)
    hills()
    bpy.ops.texloom.bake_to_object(density=40)
    assert results.pixel_size(bpy.context.object.active_material) == (128, 128)
    assert "43 texels a metre" in report()


def test_no_seam_shows_at_the_third_mip_level(tmp_path):
    smooth(add("ico_sphere", subdivisions=3, calc_uvs=False))
    ruler(tmp_path, size=4, edges="BLEND")
    before = seen(tmp_path, (0, 0, 0), (1, -1, 0.3), 2)
    bpy.ops.texloom.bake_to_object(resolution=1024)
    results.images_of(bpy.context.object.active_material)["basecolor"].scale(128, 128)
    errors = np.abs(seen(tmp_path, (0, 0, 0), (1, -1, 0.3), 2) - before)[before[..., 3] > 0.99]
    assert errors.mean() < 2 / 255 and np.percentile(errors, 90) < 3 / 255


def test_the_edges_of_a_cut_out_are_as_bright_as_the_rest(tmp_path):
    solid = photos.load("gravel")[:128, :128] > 0.5
    add("plane")
    image = save(tmp_path, "fence", np.float32((0.1, 0.65, 0.1, 1)) * solid)
    bpy.ops.texloom.tile(image=str(image), transparency="KEEP", size=0.7)
    bpy.ops.texloom.bake_to_object(resolution=256)
    pixels = pixels_of(results.images_of(bpy.context.object.active_material)["basecolor"])
    edges = pixels[(pixels[..., 3] > 0.2) & (pixels[..., 3] < 0.9)]
    assert len(edges) > 1000 and edges[:, 1].mean() == pytest.approx(0.65, abs=0.03)


def test_it_says_what_it_lacks_and_leaves_nothing(hills):
    cube = add("cube")
    with pytest.raises(RuntimeError, match="no Texloom material"):
        bpy.ops.texloom.bake_to_object()
    hills()
    before = census()
    with pytest.raises(RuntimeError, match="the limit is 16384"):
        bpy.ops.texloom.bake_to_object(density=100_000)
    assert census() == before
    bpy.ops.texloom.bake_to_object(resolution=32)
    with pytest.raises(RuntimeError, match="baked already"):
        bpy.ops.texloom.bake_to_object()
    assert cube.active_material.node_tree.nodes["UV Map"].uv_map == "UVMap"
