import bpy
import numpy as np
import pytest
import stolen
import studio
from PIL import Image
from scene import census, colour_node, pixels_of, shader_of
from tiles import road, write_roads

from texloom.jobs import session

TEXT, SECRET = "Order 20417", "correct-horse-77"


def found(**arguments):
    bpy.ops.texloom.wfc_read(password=SECRET, **arguments)
    return [find.message for find in bpy.context.window_manager.texloom.finds]


@pytest.mark.long
@pytest.mark.slow
def test_a_material_and_its_message_in_a_render(tmp_path):
    studio.empty_scene()
    bpy.ops.mesh.primitive_plane_add(size=2)
    plane = bpy.context.object
    bpy.ops.texloom.wfc(tileset="pipes", message=TEXT, password=SECRET, size=2)
    shader = shader_of(plane.active_material)
    assert all(shader.inputs[name].is_linked for name in ("Roughness", "Metallic", "Normal"))
    render, corners = stolen.rendered(plane, tmp_path, elevation=45, samples=4)
    assert found(image=str(render), tileset="pipes", corners=corners) == [TEXT]
    assert found(image=str(render), tileset="pipes") == [TEXT]
    with pytest.raises(RuntimeError, match="carries a message"):
        bpy.ops.texloom.regenerate(seed=1)


def test_the_blend_keeps_the_set_but_not_the_secrets(cube, tmp_path):
    xml = write_roads(tmp_path)
    bpy.ops.texloom.wfc_import(filepath=str(xml))
    xml.unlink()
    bpy.context.scene.texloom.tiles.message = TEXT
    bpy.ops.texloom.wfc(message=TEXT, password=SECRET)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "it.blend"), compress=False)
    bpy.context.scene.texloom.tiles.message = ""
    saved = (tmp_path / "it.blend").read_bytes()
    assert SECRET.encode() not in saved and TEXT.encode() not in saved
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "it.blend"))
    assert found() == [TEXT]
    bpy.ops.texloom.wfc_export(filepath=str(tmp_path / "mine"))
    assert found(tileset=str(tmp_path / "mine.png")) == [TEXT]


def test_an_atlas_regenerates_and_carries_a_file(cube, tmp_path):
    Image.fromarray(np.hstack([road(arms) for arms in ("", "ns", "ne")])).save(tmp_path / "a.png")
    bpy.ops.texloom.wfc_build(image=str(tmp_path / "a.png"), kind="ATLAS", turns=True)
    assert "7 tiles of 16 pixels" in session.state.report[0]
    bpy.ops.texloom.wfc(columns=6, rows=4, zoom=2)
    before = pixels_of(colour_node(cube.active_material).image)
    bpy.ops.texloom.regenerate(seed=5)
    after = pixels_of(colour_node(cube.active_material).image)
    assert before.shape == after.shape == (128, 192, 4) and not np.array_equal(before, after)
    (tmp_path / "key.bin").write_bytes(b"\0\xff\xff")
    bpy.ops.texloom.wfc(file=str(tmp_path / "key.bin"), password=SECRET)
    assert found() == [] and '"key.bin"' in session.state.report[0]
    bpy.ops.texloom.wfc_save_found(filepath=str(tmp_path / "back.bin"))
    assert (tmp_path / "back.bin").read_bytes() == b"\0\xff\xff"


def test_a_refusal_adds_nothing():
    before = census()
    with pytest.raises(RuntimeError, match="hold 0 bytes"):
        bpy.ops.texloom.wfc(tileset="paving", columns=4, rows=4, message=TEXT)
    assert census() == before
