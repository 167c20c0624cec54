"""What the material reaches from the selection."""

import bpy
import pytest
from shapes import add, report, ruler, ruler_on, select, with_nodes


@pytest.fixture(autouse=True)
def empty(fresh_file):
    bpy.data.batch_remove(list(bpy.data.objects))


def assert_shown(folder, centre=(0, -1, 0)):
    width, height, tilt = ruler_on(folder, centre, (0, -1, 0), 0.9)
    assert (width, height) == pytest.approx((0.25, 0.25), rel=0.05) and tilt < 2


@pytest.mark.parametrize("kinds", [["MeshCube"], ["MeshCube", "GeometryToInstance"]])
def test_what_geometry_nodes_make(tmp_path, kinds):
    host = add("plane", (2, 2, 2))
    with_nodes(host, *kinds)
    for _ in range(2):
        ruler(tmp_path, size=0.25)
        assert_shown(tmp_path)
    assert len(host.modifiers) == 2


def test_nodes_that_pass_the_mesh_on_get_no_modifier(tmp_path):
    host = add("cube")
    (node,) = with_nodes(host, "SetShadeSmooth")
    node.id_data.links.new(node.id_data.nodes.new("NodeGroupInput").outputs[0], node.inputs[0])
    ruler(tmp_path, size=0.25)
    assert len(host.modifiers) == 1
    assert_shown(tmp_path)


def test_a_turned_and_scaled_instance_of_a_collection(tmp_path):
    cube, parts = add("cube", size=1), bpy.data.collections.new("Parts")
    cube.users_collection[0].objects.unlink(cube)
    parts.objects.link(cube)
    bpy.ops.object.collection_instance_add(collection="Parts", rotation=(0, 1.5708, 0))
    bpy.context.object.scale = (2, 2, 3)
    ruler(tmp_path, size=0.25)
    assert "all their instances" in report()
    assert_shown(tmp_path)


def test_the_children_of_an_empty(tmp_path):
    cube, other = add("cube"), add("cube", location=(5, 0, 0))
    for child in cube, None:
        inner = child or bpy.context.object
        bpy.ops.object.empty_add()
        inner.parent = bpy.context.object
    ruler(tmp_path, size=0.25)
    assert_shown(tmp_path)
    assert other.active_material is None


@pytest.mark.parametrize("has_slot", [False, True])
def test_a_library_override_also_after_reopening(tmp_path, has_slot):
    cube = add("cube", rotation=(0, 1.5708, 0))
    if has_slot:
        cube.active_material = bpy.data.materials.new("Theirs")
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {cube})
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.objects = ["Cube"]
    bpy.context.collection.objects.link(wanted.objects[0])
    select(wanted.objects[0])
    ruler(tmp_path)
    assert "Give them library overrides" in report()
    select(wanted.objects[0].override_create(remap_local_usages=True))
    ruler(tmp_path, size=0.25)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert_shown(tmp_path)


def test_in_edit_mode_it_goes_on_the_selected_faces(tmp_path):
    cube = add("cube")
    front = next(face.index for face in cube.data.polygons if face.normal.y < -0.5)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    bpy.ops.object.mode_set(mode="OBJECT")
    cube.data.polygons[front].select = True
    bpy.ops.object.mode_set(mode="EDIT")
    ruler(tmp_path, size=0.25)
    assert cube.mode == "EDIT" and cube.active_material_index == 1
    bpy.ops.object.mode_set(mode="OBJECT")
    assert [face.material_index for face in cube.data.polygons] == [n == front for n in range(6)]
    assert cube.material_slots[0].material is None
    assert_shown(tmp_path)


@pytest.mark.parametrize("kind", ["curves_random", "metaball", "text", "volume"])
def test_other_kinds_of_object_take_it_or_are_named(tmp_path, kind):
    getattr(bpy.ops.object, f"{kind}_add")()
    ruler(tmp_path)
    assert (bpy.context.object.active_material is None) == (kind == "volume")
    assert ("is a volume object" in report()) == (kind == "volume")
    assert "No object was selected" not in report()
