import bpy
import numpy as np
import pytest

from texloom.bridge.scene import copies
from texloom.engines.errors import TexloomError


def copied(*objs, notes=None):
    return copies.mesh_copies(bpy.context, objs, notes)


def blocks():
    return {*bpy.data.objects, *bpy.data.meshes, *bpy.data.shape_keys, *bpy.data.curves}


def scatter(obj, material):
    """The object's own mesh, and a small cube of that material on each vertex."""
    tree = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    kinds = ("MeshCube", "SetMaterial", "InstanceOnPoints", "JoinGeometry")
    box, paint, place, join = (tree.nodes.new(f"GeometryNode{kind}") for kind in kinds)
    start, end = tree.nodes.new("NodeGroupInput"), tree.nodes.new("NodeGroupOutput")
    paint.inputs["Material"].default_value = material
    for node, socket in (
        (box, paint.inputs[0]),
        (paint, place.inputs["Instance"]),
        (start, place.inputs["Points"]),
        (start, join.inputs[0]),
        (place, join.inputs[0]),
        (join, end.inputs[0]),
    ):
        tree.links.new(node.outputs[0], socket)
    obj.modifiers.new("Scatter", "NODES").node_group = tree


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_modifiers_are_applied_and_all_is_removed_again(cube, mode):
    cube.modifiers.new("Array", "ARRAY").show_in_editmode = False
    cube.data.attributes.new("texloom_rest", "FLOAT_VECTOR", "POINT")
    cube.vertex_groups.new(name="Top").add([0], 0.5, "REPLACE")
    cube["texloom_axes"], cube.parent, cube.scale = (
        [1.0, 2.0],
        bpy.data.objects["Light"],
        (1, 2, -3),
    )
    cube.material_slots[0].link = "OBJECT"
    cube.active_material = own = bpy.data.materials.new("Own")
    bpy.ops.object.mode_set(mode=mode)
    before = blocks()
    made = copied(cube)
    (copy,) = made[cube]
    assert len(copy.data.polygons) == 12 and not copy.modifiers and not copy.users_scene
    assert copy.data.materials[:] == [own] and copy.material_slots[0].link == "DATA"
    assert {"texloom_rest", "UVMap"} <= {*copy.data.attributes.keys()}
    assert copy.vertex_groups["Top"].weight(0) == 0.5 and copy["texloom_axes"][1] == 2
    assert copy.parent == cube.parent and np.allclose(copy.matrix_world, cube.matrix_world)
    copies.removal(made)()
    assert blocks() == before and cube.mode == mode and cube.select_get()


@pytest.mark.parametrize("add", ["text_add", "metaball_add"])
def test_other_kinds_become_meshes(add):
    getattr(bpy.ops.object, add)(location=(1, 2, 3))
    obj = bpy.context.object
    obj.data.materials.append(bpy.data.materials["Material"])
    (copy,) = copied(obj)[obj]
    assert len(copy.data.polygons) > 10 and not copies.is_instance(copy, obj)
    assert copy.location[:] == (1, 2, 3) and copy.active_material == bpy.data.materials["Material"]


def test_instances_share_a_mesh_and_take_their_sources_properties(cube):
    scatter(cube, red := bpy.data.materials.new("Red"))
    cube["texloom_mine"] = 1
    own, *others = copied(cube)[cube]
    assert not copies.is_instance(own, cube) and len({one.data for one in others}) == 1
    places = {one.matrix_world.translation[:] for one in others}
    assert places == {vertex.co[:] for vertex in cube.data.vertices}
    mesh = others[0].data
    assert mesh.materials[mesh.polygons[0].material_index] == red and others[0]["texloom_mine"]

    bpy.ops.object.collection_instance_add(collection="Collection", location=(9, 0, 0))
    empty = bpy.context.object
    made = copied(empty)[empty]
    assert len(made) == 9 and all(one["texloom_mine"] and one.parent == empty for one in made)


def test_too_many_instances_are_refused(cube):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=101, y_subdivisions=101)
    scatter(grid := bpy.context.object, None)
    before = blocks()
    with pytest.raises(TexloomError, match="more than 10000 instances"):
        copied(cube, grid)
    assert blocks() == before


def test_a_rig_and_shape_keys_outlast_other_modifiers(cube):
    bpy.ops.object.armature_add()
    rig = bpy.context.object
    rig.pose.bones[0].location.x = 5
    cube.vertex_groups.new(name="Bone").add(range(8), 1, "REPLACE")
    cube.modifiers.new("Rig", "ARMATURE").object = rig
    cube.modifiers.new("Array", "ARRAY").use_relative_offset = False
    cube.shape_key_add(name="Basis")
    key = cube.shape_key_add(name="Tall")
    key.data[0].co.z, key.value = 4, 0.5
    key.keyframe_insert("value")
    before = blocks()
    made = copied(cube)
    (copy,) = made[cube]
    assert [one.object for one in copy.modifiers] == [rig]
    assert np.abs([vertex.co[:] for vertex in copy.data.vertices]).max() == 1
    keys = copy.data.shape_keys
    assert [point.co.z for point in keys.key_blocks["Tall"].data].count(4) == 2
    assert keys.key_blocks["Tall"].value == 0.5
    assert keys.animation_data.action == cube.data.shape_keys.animation_data.action
    copies.removal(made)()
    assert blocks() == before

    cube.modifiers.new("Weld", "WELD")
    key.data[0].co, notes = key.data[1].co, []
    assert copied(cube, notes=notes)[cube][0].data.shape_keys is None
    assert "shape keys" in notes[0]


@pytest.mark.parametrize("override", [False, True])
def test_linked_objects(cube, tmp_path, override):
    cube.modifiers.new("Array", "ARRAY")
    cube.shape_key_add(name="Basis")
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {cube})
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.objects = ["Cube"]
    obj = wanted.objects[0]
    bpy.context.scene.collection.objects.link(obj)
    obj = obj.override_create(remap_local_usages=True) if override else obj
    (copy,) = copied(obj)[obj]
    assert len(copy.data.polygons) == 12 and copy.active_material == obj.active_material
    assert not any(one.library or one.override_library for one in (copy, copy.data))
