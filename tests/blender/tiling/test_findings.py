"""What a job finds in a snapshot is offered in the tools, and is the user's only once confirmed."""

import io
from types import FunctionType, SimpleNamespace

import bpy
import numpy as np
import pytest
from buttons import WithoutEventLoop, class_of, filled
from PIL import Image
from samples import save, snapshot
from scene import census, colour_node, pixels_of
from sidebar import draw

from texloom.engines.recipe import Recipe
from texloom.engines.tiling.settings import TileSettings
from texloom.jobs.task import Made
from texloom.properties import findings

CORNERS = (30.5, 10, 100, 10, 128, 96, 0, 96)


@pytest.fixture
def panel(fresh_file):
    return bpy.context.scene.texloom.tile


@pytest.fixture
def photo(panel, photo_file):
    """As after a job that has found corners, and clutter in the top left."""
    image, clutter, file = bpy.data.images.load(photo_file), np.zeros((24, 32), bool), io.BytesIO()
    clutter[:6, :8] = True
    Image.fromarray(clutter).convert("L").save(file, "PNG")
    files, facts = {"clutter": file.getvalue()}, {"corners": CORNERS, "aspect": 0.75}
    panel.image, recipe = image, Recipe("tile", TileSettings())
    findings.remember(panel, Made({}, {"basecolor": image}, recipe, files, facts=facts))
    return image


def use(tool, key="RET", work=lambda operator: None):
    """Opens the tool in the largest area, and leaves it by this key."""
    kind, context = class_of(tool), WithoutEventLoop()
    methods = {name: one for name, one in vars(kind).items() if isinstance(one, FunctionType)}
    operator = type(tool, kind.__bases__[:1], methods)()  # only Blender can make an Operator
    area = max(bpy.context.screen.areas, key=lambda area: area.width * area.height)
    with bpy.context.temp_override(area=area):
        assert operator.invoke(context, None) == {"RUNNING_MODAL"}
        work(operator)
        return operator.modal(context, SimpleNamespace(type=key, value="PRESS"))


def drag(operator):
    operator._points[0] = (20, 5)


def said(editor="VIEW_3D"):
    return draw(editor)["correct"].text()


@pytest.mark.slow
def test_a_snapshots_findings_confirmed_unchanged_give_the_same_picture(panel, cube, tmp_path):
    panel.image = bpy.data.images.load(str(save(tmp_path, "wall", snapshot())))
    bpy.ops.texloom.tile(image="wall.png")
    first = pixels_of(colour_node(cube.active_material).image)
    assert panel.found.photo == panel.image and said() == "Corners were found A mask was found"
    assert use("pick_corners") == use("paint_mask") == {"FINISHED"}
    assert pixels_of(panel.mask)[210:250, 230:280].all() and not said()
    own = {name: filled("tile")[name] for name in ("image", "corners", "aspect", "mask")}
    bpy.ops.texloom.tile(**own)
    assert np.abs(pixels_of(colour_node(cube.active_material).image) - first).mean() < 0.004


def test_they_are_offered_and_no_job_takes_them(panel, photo):
    before = census()
    assert said() == "Corners were found A mask was found"
    assert use("pick_corners", "ESC") == use("paint_mask", "ESC") == {"CANCELLED"}
    assert said() == "Corners were found A mask was found" and census() == before
    assert filled("tile").items() >= {("corners", (0,) * 8), ("aspect", 0), ("mask", "")}


def test_confirmed_corners_keep_their_aspect_until_they_move(panel, photo):
    for _ in range(2):
        use("pick_corners")
        assert (panel.corners[:], panel.aspect) == (CORNERS, 0.75)
    assert said() == "A mask was found"
    use("pick_corners", work=drag)
    assert (panel.corners[:], panel.aspect) == ((20, 5, *CORNERS[2:]), 0)
    panel.aspect = 2
    use("pick_corners")
    bpy.ops.texloom.clear_corners()
    assert panel.aspect == 2 and "Corners" in said()


def test_the_confirmed_mask_is_the_one_new_image(panel, photo):
    use("paint_mask", work=lambda tool: tool._painting.stroke((0.9, 0.1), (0.9, 0.1), 0.05))
    mask = pixels_of(panel.mask)[..., 0]
    assert mask[:24, :32].all() and mask[86, 115] and not mask[24:70].any()
    assert (
        census()[0] == ["Render Result", "stones Mask", "stones.png"]
        and said() == "Corners were found"
    )


def test_another_photo_forgets_them(panel, photo):
    use("pick_corners")
    use("paint_mask")
    other = bpy.data.images.new("Other", 64, 64)
    wanted = {("corners", (0,) * 8), ("aspect", 0), ("mask", "")}
    assert filled("tile", image="Other").items() >= wanted
    assert filled("tile", image=photo.name)["corners"] == CORNERS
    panel.image = other
    assert filled("tile").items() >= wanted
    panel.image = photo
    assert not said() and not any(panel.found.corners) and not panel.found.photo


def test_they_go_with_the_active_image(panel, photo):
    panel.image = None
    assert not said("IMAGE_EDITOR")
    editor = next(one for one in bpy.context.screen.areas if one.type == "IMAGE_EDITOR").spaces[0]
    editor.image = bpy.data.images.new("Other", 64, 64)
    assert not said("IMAGE_EDITOR")
    editor.image = photo
    assert "Corners were found" in said("IMAGE_EDITOR")
    use("pick_corners")
    assert (panel.image, panel.corners[:]) == (photo, CORNERS) and "mask" in said()


def test_a_later_job_replaces_what_it_has_searched_for(panel, photo):
    bpy.ops.texloom.tile(image=photo.name, corners=CORNERS, find_clutter=False)
    assert said() == "Corners were found"
    bpy.ops.texloom.tile(image=photo.name, find_slant=False, find_clutter=False)
    assert not said() and not panel.found.photo


def test_undo_brings_the_offer_back(panel, photo):
    before = census()
    bpy.ops.ed.undo_push(message="Found")
    use("paint_mask")
    bpy.ops.ed.undo_push(message="Painted")
    bpy.context.scene.texloom.tile.image = bpy.data.images.new("Other", 64, 64)
    bpy.ops.ed.undo_push(message="Another photo")
    bpy.ops.ed.undo()
    assert said() == "Corners were found"
    bpy.ops.ed.undo()
    assert said() == "Corners were found A mask was found" and census() == before
