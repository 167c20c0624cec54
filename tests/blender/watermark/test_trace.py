import math

import bpy
import games
import numpy as np
import pytest
import stolen
import studio
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from PIL import Image
from samples import ground, save

from texloom.bridge.watermark import lined_up, traced
from texloom.engines.watermark.sales import ledger
from texloom.jobs.session import state

TEXT = "AB-20417"


def monkey(texture):
    bpy.ops.mesh.primitive_monkey_add(rotation=(0.2, 0, 0.3))
    bpy.ops.object.shade_smooth()
    bpy.context.object.active_material = stolen.material_with(texture)
    return bpy.context.object


@pytest.fixture
def sale(tmp_path):
    """The scene is the buyer's afterwards."""
    studio.empty_scene()
    texture, book = save(tmp_path, "skin", 0.3 + 0.4 * ground(384)), tmp_path / "sales.db"
    monkey(texture)
    ledger.record(book, [ledger.Sale(f"AB-1{n:04}", f"Innocent {n}") for n in range(200)])
    secrets = {"password": "open sesame", "ledger": str(book)}
    bpy.ops.texloom.deliver(filepath=str(tmp_path / "a.glb"), message=TEXT, buyer="Ann", **secrets)
    return games.opened(tmp_path / "a.glb"), texture, secrets


def finds():
    return [(one.message, "Ann" in one.sale) for one in bpy.context.window_manager.texloom.finds]


def test_a_screenshot_from_a_camera_that_is_off(sale, tmp_path):
    objs, texture, secrets = sale
    studio.daylight(sun=2)
    camera = studio.camera((1.5, -6, 1), (0.3, 0, 0))
    studio.render(tmp_path / "shot.png", (480, 320), 8)
    Image.open(tmp_path / "shot.png").convert("RGB").save(tmp_path / "shot.jpg", quality=85)
    rough = games.misplaced(camera.matrix_world.copy(), objs, np.random.default_rng(0))
    studio.empty_scene()
    monkey(texture).select_set(False)
    with pytest.raises(RuntimeError, match="no plain camera"):
        bpy.ops.texloom.trace(image=str(tmp_path / "shot.jpg"), **secrets)
    studio.camera((0, 0, 1), (0, 0, 0)).matrix_world = rough
    page = tmp_path / "proof.html"
    bpy.ops.texloom.trace(image=str(tmp_path / "shot.jpg"), report_path=str(page), **secrets)
    assert finds() == [(TEXT, True)] and TEXT in page.read_text(encoding="utf-8")
    bpy.context.scene.camera.rotation_euler.z += math.pi
    with pytest.raises(RuntimeError, match="hardly sees the model"):
        bpy.ops.texloom.trace(image=str(tmp_path / "shot.jpg"), **secrets)
    assert not finds()


@pytest.mark.slow
def test_a_rebaked_model_and_a_texture(sale, tmp_path):
    objs, texture, secrets = sale
    (tmp_path / "ripped.png").write_bytes(bpy.data.images[0].packed_file.data)
    games.rebake(objs, tmp_path / "rebaked.glb", 512)
    studio.empty_scene()
    monkey(texture)
    bpy.ops.texloom.trace(filepath=str(tmp_path / "rebaked.glb"), **secrets)
    assert finds() == [(TEXT, True)]
    bpy.ops.texloom.mark(message="AB-10007", password="open sesame")  # its original is used
    bpy.ops.texloom.trace(kind="TEXTURE", image=str(tmp_path / "ripped.png"), **secrets)
    assert finds() == [(TEXT, True)]
    bpy.ops.texloom.trace(filepath=str(tmp_path / "rebaked.glb"), **{**secrets, "password": "x"})
    assert not finds() and "Not enough evidence" in state.report[0]


def test_removing_the_lined_up_camera_restores_the_scene():
    scene, own = bpy.context.scene, studio.camera((3, -5, 2), (0, 0, 0))
    areas = [area for screen in bpy.data.screens for area in screen.areas]
    space = next(area.spaces.active for area in areas if area.type == "VIEW_3D")
    before = own, scene.render.resolution_x, len(bpy.data.cameras)
    for width in (40, 50):
        lined_up.look_through(scene, space, bpy.data.images.new("shot", width, 30))
        assert scene.camera != own and scene.render.resolution_x == width
    bpy.ops.texloom.remove_camera()
    assert (scene.camera, scene.render.resolution_x, len(bpy.data.cameras)) == before
    assert not space.lock_camera


def test_another_find_clears_the_answer_and_a_bare_ledger_is_beside_the_file():
    settings, state.reporter = bpy.context.scene.texloom, "TEXLOOM_OT_trace"
    settings.tracer.image, settings.ledger = bpy.data.images.new("shot", 8, 8), "sales.db"
    assert (state.reporter, settings.ledger) == ("", "//sales.db")


@pytest.mark.parametrize(
    ("size", "settings"),
    [
        ((640, 360), {"shift_x": 0.1, "shift_y": -0.2}),
        ((300, 500), {"lens": 24}),
        ((640, 360), {"sensor_fit": "VERTICAL", "shift_y": 0.1}),
        ((640, 360), {"type": "ORTHO"}),
    ],
)
def test_the_camera_projects_as_blenders_does(size, settings):
    scene, obj = bpy.context.scene, studio.camera((3, -5, 2), (0, 0, 0))
    scene.render.resolution_x, scene.render.resolution_y = size
    for name, value in settings.items():
        setattr(obj.data, name, value)
    camera = traced.camera_of(bpy.context, size)
    points = np.random.default_rng(0).uniform(-1, 1, (9, 3))
    theirs = np.array([world_to_camera_view(scene, obj, Vector(one)).xy for one in points])
    ours = camera.project(camera.to_own(points))
    assert np.abs(ours - (theirs * (1, -1) + (0, 1)) * size).max() < 0.7
