"""What the materials' nodes really give, seen through Cycles."""

import bpy
import numpy as np
import photos
import pytest
import studio
from samples import hills, save, slope_agreement
from scene import census, feeding, photograph
from shapes import seen as view


@pytest.fixture
def plane(cube):
    bpy.data.objects.remove(cube)
    bpy.ops.mesh.primitive_plane_add(size=2)
    return bpy.context.object


def tile_hills(folder, **options):
    bpy.ops.texloom.tile(image=str(folder / "Hills001_1K-PNG_Color.png"), source="SET", **options)
    return bpy.context.object.active_material


def echo(seen, lag):
    grey = seen[..., 0]
    return np.corrcoef(grey[:, lag:].ravel(), grey[:, :-lag].ravel())[0, 1]


@pytest.mark.parametrize("hide_repeats", [False, True])
def test_normals_match_the_height_also_from_a_directx_file(plane, set_folder, hide_repeats):
    material = tile_hills(set_folder, size=1.5, hide_repeats=hide_repeats)
    height, normal = (
        photograph(material, feeding(material, n), set_folder) for n in ("Height", "Normal")
    )
    assert min(slope_agreement(height[..., 0], normal)) > 0.85


@pytest.mark.parametrize("hide_repeats", [pytest.param(False, marks=pytest.mark.long), True])
@pytest.mark.parametrize(
    "eye", [(5, 0, 0), (-5, 0, 0), (0, 5, 0), (0, -5, 0), (0, 0, 5), (0, 0, -5)]
)
def test_box_normals_are_right_on_every_side_of_a_scaled_cube(cube, set_folder, eye, hide_repeats):
    cube.scale, cube.rotation_euler = (1, 2, 3), (0, 0, np.pi / 2)
    material = tile_hills(set_folder, size=2, projection="BOX", hide_repeats=hide_repeats)
    height, normal = (
        photograph(material, feeding(material, name), set_folder, eye, 1.9, 128)
        for name in ("Height", "Normal")
    )
    bpy.context.view_layer.update()
    in_view = normal @ np.array(bpy.context.scene.camera.matrix_world.to_3x3())
    assert min(slope_agreement(height[..., 0], in_view)) > 0.85
    steepness = (2 * hills()["normal"][..., :2]).std(axis=(0, 1))
    assert in_view[..., :2].std(axis=(0, 1)) == pytest.approx(steepness, rel=0.08)


def test_hiding_repeats_keeps_the_contrast_and_loses_the_repeat(plane, tmp_path):
    bpy.ops.texloom.tile(image=str(photos.path_of("gravel")), size=0.25)
    material = plane.active_material
    plain = photograph(material, feeding(material, "Base Color"), tmp_path, side=256)
    material.texloom.hide_repeats = True
    hidden = photograph(material, feeding(material, "Base Color"), tmp_path, side=256)
    assert echo(plain, 32) > 0.9 and abs(echo(hidden, 32)) < 0.05
    assert hidden.mean() == pytest.approx(plain.mean(), rel=0.04)
    assert hidden.std() == pytest.approx(plain.std(), rel=0.04)


def test_the_hexagons_have_no_edges(plane, tmp_path):
    wave = 0.5 + 0.2 * np.sin(np.arange(64) * 2 * np.pi / 64)
    bpy.ops.texloom.tile(
        image=str(save(tmp_path, "wave", np.tile(wave[:, None], (64, 1, 1)))), hide_repeats=True
    )
    material = plane.active_material
    seen = photograph(material, feeding(material, "Base Color"), tmp_path, side=500)[5:-5, 5:-5, 0]
    assert max(np.abs(np.diff(seen, axis=axis)).max() for axis in (0, 1)) < 0.1 * np.ptp(seen)


@pytest.mark.parametrize("projection", ["UV", "BOX"])
def test_an_oblong_texture_has_its_size_in_metres_on_unlike_objects(
    plane, photo_file, tmp_path, projection
):
    plane.scale = (3, 3, 3)
    bpy.ops.mesh.primitive_plane_add(size=20, location=(0, 0, -1))
    plane.select_set(True)
    bpy.ops.texloom.tile(image=photo_file, size=0.5, projection=projection)
    for obj in plane, bpy.context.object:
        plane.hide_render, material = obj != plane, obj.active_material
        seen = photograph(material, feeding(material, "Base Color"), tmp_path, side=256)
        assert echo(seen, 64) > 0.9 and echo(seen.swapaxes(0, 1), 48) > 0.9
        assert echo(seen, 32) < 0.3


@pytest.mark.parametrize("is_bumped", [False, True])
def test_the_largest_materials_fit_cycles_stack(cube, tmp_path, set_folder, is_bumped):
    cube.modifiers.new("Twist", "SIMPLE_DEFORM")
    if is_bumped:
        next(set_folder.glob("*Normal*")).unlink()
        tile_hills(set_folder, hide_repeats=True, edges="BLEND")
    else:
        bpy.ops.texloom.granite(width=32, height=32, hide_repeats=True, edges="BLEND")
    studio.daylight()
    assert view(tmp_path, (0, 0, 0), (0, -1, 0), 1, 16, lit=True)[..., :3].mean() > 0.2


def test_switching_back_and_forth_leaves_no_groups_of_its_own(cube, set_folder):
    own = tile_hills(set_folder).texloom
    for _ in range(2):
        own.hide_repeats, own.projection = True, "BOX"
        before = census()
        bpy.ops.texloom.regenerate(seed=len(before[2]))
        assert census() == before
        own.hide_repeats, own.projection = False, "UV"
    assert all(name.startswith(("Texloom", "glTF")) for name in bpy.data.node_groups.keys())  # noqa: SIM118
    assert feeding(cube.active_material, "Normal").node.type == "NORMAL_MAP"
