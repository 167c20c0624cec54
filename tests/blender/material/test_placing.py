"""Which projection an object gets, and that a repeat is level and has its size."""

import bpy
import numpy as np
import photos
import pytest
from samples import slope_agreement
from scene import census, feeding, photograph
from shapes import add, difference, faces_of, report, ruler, ruler_on, seen, select

from texloom.bridge.scene.usage import image_nodes
from texloom.bridge.shader import sampling
from texloom.bridge.storage import placement, results


@pytest.fixture(autouse=True)
def empty(fresh_file):
    bpy.data.batch_remove(list(bpy.data.objects))


def assert_true_size(obj, folder, size=0.25, span=1.0, faces=slice(None)):
    for centre, normal in faces_of(obj)[faces]:
        width, height, tilt = ruler_on(folder, centre, normal, span)
        assert (width, height) == pytest.approx((size, size), rel=0.05)
        assert tilt < 2 or abs(normal.z) > 0.99


def cube_of_level_uvs():
    """Each wall's V points up."""
    cube = add("cube")
    for face in cube.data.polygons:
        flat = [axis for axis in range(3) if not face.normal[axis]]
        for loop, vertex in zip(face.loop_indices, face.vertices, strict=True):
            cube.data.uv_layers[0].uv[loop].vector = [
                cube.data.vertices[vertex].co[a] for a in flat
            ]
    return cube


def collapsed():
    ball = add("uv_sphere")
    for corner in ball.data.uv_layers[0].uv:
        corner.vector = (0.3, corner.vector.y)
    return ball


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: add("plane"), 'UV projection on "Plane": its UVs are a fair unwrap'),
        (cube_of_level_uvs, "UV projection"),
        (lambda: add("plane", rotation=(np.pi / 2, 0, 1)), "UV projection"),
        (lambda: add("plane", rotation=(0, np.pi / 2, 0)), "courses on their side"),
        (lambda: add("cube"), 'Triplanar projection on "Cube": its UVs would lay courses'),
        (lambda: add("cube", (1, 1, 3)), "stretched"),
        (lambda: add("plane", (3, 1, 1)), "stretched"),
        (lambda: add("cylinder"), "stretched"),
        (lambda: add("monkey", calc_uvs=False), "no UV map"),
        (collapsed, "collapsed"),
        (bpy.ops.object.text_add, "generated"),
    ],
)
def test_auto_says_what_it_chose_and_why(tmp_path, make, said):
    make()
    ruler(tmp_path)
    assert said in report()
    assert placement.fit_of(bpy.context.object.active_material).is_triplanar != said.startswith(
        "UV"
    )


@pytest.mark.parametrize("edges", ["HARD", "BLEND"])
def test_a_scaled_mirrored_and_turned_box_has_level_courses_of_true_size(tmp_path, edges):
    cube = add("cube", (-2, 1, 0.7), rotation=(np.pi / 2, 0, 0.5))  # as an OBJ comes in
    ruler(tmp_path, size=0.25, edges=edges)
    assert_true_size(cube, tmp_path)
    cube.scale = (-0.8, 3, 1.5)
    assert_true_size(cube, tmp_path, faces=slice(0, 6, 2))


def test_slanted_faces_have_their_true_size_also_when_shaded_smooth(tmp_path):
    roof = add("cone", vertices=6, radius1=6, radius2=3, depth=4)
    bpy.ops.object.shade_smooth()
    ruler(tmp_path, size=0.25, edges="HARD")
    assert_true_size(roof, tmp_path, faces=slice(4))


def test_courses_run_round_a_column_without_a_break(tmp_path):
    add("cylinder", vertices=64, radius=1, depth=4, location=(3, 1, 0))
    bpy.ops.object.shade_smooth_by_angle()
    ruler(tmp_path, size=0.5, edges="HARD")
    red = seen(tmp_path, (3, 1, 0), (1, -0.5, 0), 1.4)[..., 0]
    assert np.abs(np.diff(red, axis=1)).max() < 0.35 * np.ptp(red)


@pytest.mark.parametrize("make", [lambda: add("plane"), cube_of_level_uvs])
@pytest.mark.parametrize("scale", [(2, 2, 2), (3, 1, 1)])
@pytest.mark.parametrize("is_applied", [pytest.param(False, marks=pytest.mark.long), True])
def test_uvs_keep_their_size_when_the_object_is_scaled(tmp_path, make, scale, is_applied):
    obj = make()
    ruler(tmp_path, size=0.25)
    obj.scale = scale
    if is_applied:
        bpy.ops.object.transform_apply()
    assert_true_size(obj, tmp_path, faces=slice(2))


def test_a_scaled_duplicate_shares_the_material_at_true_size(tmp_path):
    first = add("plane")
    ruler(tmp_path, size=0.25)
    bpy.ops.object.duplicate()
    second = bpy.context.object
    second.scale, second.location.x = (3, 2, 1), 10
    for obj in first, second:
        assert_true_size(obj, tmp_path)
    assert first.active_material == second.active_material


def test_the_texture_stays_when_the_object_moves_and_its_transform_is_applied(tmp_path):
    head = add("monkey", (1, 1.5, 1), rotation=(0.3, 0.2, 0))
    ruler(tmp_path, size=0.5)
    before = seen(tmp_path, (0, 0, 0), (0, -1, 0), 2)
    head.location.x, head.rotation_euler.z = 5, np.pi / 2
    assert difference(before, seen(tmp_path, (5, 0, 0), (1, 0, 0), 2)) < 1
    bpy.ops.object.transform_apply()
    assert difference(before, seen(tmp_path, (5, 0, 0), (1, 0, 0), 2)) < 1


def test_fit_levels_the_courses_again(tmp_path):
    cube = add("cube")
    ruler(tmp_path, size=0.25)
    cube.rotation_euler.y = np.pi / 2
    assert ruler_on(tmp_path, (0, -1, 0), (0, -1, 0), 1)[2] > 88
    bpy.ops.texloom.fit()
    assert_true_size(cube, tmp_path, faces=slice(2))


def turn_by_shape_key(obj):
    obj.shape_key_add()
    key = obj.shape_key_add()
    for point in key.data:
        point.co = (3 - point.co.y, point.co.x, point.co.z)
    key.value = 0
    return key


@pytest.mark.parametrize("is_rigged_first", [False, True])
def test_the_texture_stays_on_a_mesh_that_deforms(tmp_path, is_rigged_first):
    head = add("ico_sphere")
    key = turn_by_shape_key(head) if is_rigged_first else None
    ruler(tmp_path, size=0.5, edges="BLEND")
    before = seen(tmp_path, (0, 0, 0), (0, -1, 0), 2)
    (key or turn_by_shape_key(head)).value = 1
    assert difference(before, seen(tmp_path, (3, 0, 0), (1, 0, 0), 2)) < 1


@pytest.mark.parametrize(
    ("eye", "how"),
    [
        *((5 * sign * axis, "mirrored") for axis in np.eye(3) for sign in (1, -1)),
        *((eye, how) for eye in [(5, 0, 0), (0, 0, -5)] for how in ("mirrored later", "deformed")),
    ],
)
def test_normals_light_rightly_on_every_side(set_folder, eye, how):
    cube = add("cube", (-1, 2, 1) if how == "mirrored" else (1, 1, 1))
    bpy.ops.texloom.tile(image=str(set_folder / "Hills001_1K-PNG_Color.png"), source="SET", size=2)
    if how == "deformed":
        turn_by_shape_key(cube).value, cube.location.x = 1, -3
    cube.scale.z *= -1 if how == "mirrored later" else 1
    material = cube.active_material
    height, normal = (
        photograph(material, feeding(material, name), set_folder, tuple(eye), 1.9, 128)
        for name in ("Height", "Normal")
    )
    bpy.context.view_layer.update()
    in_view = normal @ np.array(bpy.context.scene.camera.matrix_world.to_3x3())
    assert min(slope_agreement(height[..., 0], in_view)) > 0.85


def test_a_pattern_gets_hard_edges_and_a_blend_keeps_the_contrast(tmp_path):
    ball = add("uv_sphere")
    bpy.ops.object.shade_smooth()
    ruler(tmp_path)
    assert sampling.relief_of(ball.active_material) is None
    bpy.ops.texloom.tile(image=str(photos.path_of("gravel")), size=0.6)
    assert sampling.relief_of(ball.active_material)
    blended = seen(tmp_path, (0, 0, 0), (1, -1, 1), 0.5, 192)[..., 0]
    ball.active_material.texloom.edges = "HARD"
    hard = seen(tmp_path, (0, 0, 0), (1, -1, 1), 0.5, 192)[..., 0]
    assert blended.std() > 0.9 * hard.std() and np.abs(blended - hard).mean() > 0.01


@pytest.mark.parametrize("projection", ["UV", "BOX"])
def test_size_is_in_the_scenes_units(tmp_path, projection):
    bpy.context.scene.unit_settings.scale_length = 0.01
    plane = add("plane", size=200)
    ruler(tmp_path, size=25, projection=projection)
    assert_true_size(plane, tmp_path, 25, 100)
    assert plane.active_material.texloom.size == pytest.approx(25)
    for given in {}, {"size": 50}:
        bpy.ops.texloom.granite(width=32, height=32, **given)
        assert placement.stored(plane.active_material).size == 0.5
    stone = bpy.context.scene.texloom.granite
    assert stone.size_in_units == pytest.approx(50)
    stone.size_in_units = 80
    assert stone.size == pytest.approx(0.8)


@pytest.mark.parametrize("make", [lambda: add("plane", size=10), lambda: add("cube", (5, 1, 1))])
def test_an_appended_material_has_its_size_on_a_new_object(tmp_path, make):
    add("plane")
    ruler(tmp_path, size=0.25)
    bpy.data.libraries.write(str(tmp_path / "a.blend"), {bpy.context.object.active_material})
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "a.blend")) as (stored, wanted):
        wanted.materials = stored.materials
    obj = make()
    obj.active_material = wanted.materials[0]
    assert_true_size(obj, tmp_path, faces=slice(2))


def test_twins_share_their_settings_and_the_users_copy_does_not(tmp_path):
    objs = add("plane"), add("plane", size=7), add("cube")
    select(*objs)
    ruler(tmp_path)
    own = objs[0].active_material.copy()
    select(objs[1])
    objs[1].active_material.texloom.size = 3
    assert len({obj.active_material for obj in objs}) == 3
    assert [obj.active_material.texloom.size for obj in objs] == [3] * 3 and own.texloom.size == 1


def test_regenerating_one_variant_renews_all_and_leaves_nothing(square_file):
    plane, cube = add("plane"), add("cube")
    select(cube, plane)
    bpy.ops.texloom.tile(image=square_file)
    before = census()
    select(plane)
    bpy.ops.texloom.regenerate(width=128, height=128)
    assert census() == before and results.pixel_size(cube.active_material) == (128, 128)


def test_edits_to_the_mapping_outlast_every_setting(tmp_path):
    plane = add("plane")
    ruler(tmp_path)
    material = plane.active_material
    tree = material.node_tree
    inputs = tree.nodes["Texloom Mapping"].inputs
    inputs["Rotation"].default_value[2], inputs["Scale"].default_value[0] = 1.5, 6
    for frame in 1, 11:
        inputs["Location"].default_value[0] = frame
        inputs["Location"].keyframe_insert("default_value", index=0, frame=frame)
    next(image_nodes(tree)).interpolation = "Closest"
    steps = ("hide_repeats", True), ("projection", "BOX"), ("edges", "BLEND"), ("projection", "UV")
    for number, (name, value) in enumerate((*steps, ("hide_repeats", False))):
        setattr(material.texloom, name, value)
        bpy.context.scene.frame_set(frame := (11, 1)[number % 2])
        inputs = tree.nodes["Texloom Mapping"].inputs
        assert inputs["Location"].default_value[0] == frame
        assert inputs["Rotation"].default_value[2] == 1.5
        assert inputs["Scale"].default_value[0] == pytest.approx(
            3 * inputs["Scale"].default_value[1]
        )
        assert {node.interpolation for node in image_nodes(tree)} == {"Closest"}
