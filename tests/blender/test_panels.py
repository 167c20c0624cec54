"""Every panel, drawn in each state that changes what it shows."""

import bpy
import pytest
from samples import ground, save
from sidebar import EDITORS, Layout, draw
from tiles import write_roads

from texloom.engines.progress import FIRST_RUN
from texloom.jobs import icons
from texloom.jobs.job import Job
from texloom.jobs.session import state
from texloom.operators.genetic import by_eye
from texloom.operators.granite import bake
from texloom.operators.nca import rules
from texloom.worker.protocol import PreviewFrame

PROGRAM = "Color(1, 0.5, 0)"


@pytest.fixture(autouse=True)
def idle(monkeypatch):
    blank = {"job": None, "report": [], "report_level": "INFO", "reporter": "", "found_file": None}
    for name, value in (blank | {"password": "", "tile_message": ""}).items():
        monkeypatch.setattr(state, name, value)


@pytest.fixture
def settings(fresh_file):
    return bpy.context.scene.texloom


@pytest.fixture
def photo(fresh_file, photo_file):
    return bpy.data.images.load(photo_file)


@pytest.fixture
def program(settings):
    settings.gp.text = bpy.data.texts.new("Orange")
    settings.gp.text.write(PROGRAM)


def everywhere():
    """Draws in each editor, and returns the 3D view's panels."""
    view, *others = map(draw, EDITORS)
    assert all(other.keys() == view.keys() for other in others)
    return view


def job_buttons():
    """The key of the panel that each job's button is in."""
    return {
        name: key
        for key, layout in draw().items()
        for name in layout.buttons()
        if hasattr(getattr(bpy.types, name.replace("texloom.", "TEXLOOM_OT_"), None), "task")
        and not name.endswith("_import")
    }


@pytest.mark.parametrize(
    "typo",
    [
        lambda layout: layout.lable(text="A"),
        lambda layout: layout.label("A"),
        lambda layout: layout.label(txet="A"),
        lambda layout: layout.label(text=1),
        lambda layout: layout.label(icon="INFOO"),
        lambda layout: layout.prop(bpy.context.scene),
        lambda layout: layout.row().prop(bpy.context.scene, "nmae"),
        lambda layout: layout.operator("texloom.tlie"),
        lambda layout: layout.popover("TEXLOOM_PT_nothing"),
        lambda layout: setattr(layout, "enable", False),
        lambda layout: setattr(layout.operator("texloom.tile"), "wrap", "Z"),
    ],
)
def test_the_recording_layout_refuses_a_typo(typo):
    with pytest.raises((AssertionError, KeyError, ValueError)):
        typo(Layout())


@pytest.mark.parametrize("scene", ["default", "no active object", "a light", "empty"])
def test_with_nothing_to_work_on_a_button_is_grey_and_says_why(scene, settings):
    if scene == "empty":
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.materials])
    elif scene != "default":
        bpy.context.view_layer.objects.active = bpy.data.objects.get(scene[2:].title())
    panels = everywhere()
    assert "result" not in panels and panels["granite"].buttons()["texloom.granite"]
    for key, operator, reason in (
        ("tile", "tile", "Open a photo first"),
        ("match", "match_granite", "Open a photo of a slab first"),
        ("nca_regrow", "nca_regrow", "Grow a still texture first"),
        ("gp_game", "gp_hunt", "Open a photo for the prey"),
        ("mark", "deliver", "Type an order or a message"),
        ("mark_textures", "mark", "Type an order or a message"),
    ):
        assert not panels[key].buttons()[f"texloom.{operator}"] and reason in panels[key].text()
    settings.tile.source = "MATERIAL"
    assert everywhere()["tile"].buttons()["texloom.tile"] == (scene == "default")


def test_other_node_editors_have_no_texloom_tab():
    assert draw("NODE_EDITOR") and not draw("NODE_EDITOR", "GeometryNodeTree")


@pytest.mark.parametrize("is_filled", [False, True], ids=["blank", "filled"])
def test_every_choice_and_switch_draws(is_filled, settings, photo, program):
    groups = [getattr(settings, p.identifier) for p in settings.bl_rna.properties if p.is_runtime]
    groups = [group for group in groups if isinstance(group, bpy.types.PropertyGroup)]
    own = [(group, p) for group in groups for p in group.bl_rna.properties if p.is_runtime]
    for group, p in own if is_filled else ():
        if p.identifier in ("image", "photo", "mask", "flow", "area") and p.type == "POINTER":
            setattr(group, p.identifier, photo)
        elif p.identifier in ("message", "file", "directory"):
            setattr(group, p.identifier, "something")
    for group, p in own:
        if p.type == "ENUM" or (p.type == "BOOLEAN" and not p.is_array):
            before = getattr(group, p.identifier)
            choices = p.enum_items.keys() if p.type == "ENUM" else [not before]
            for value in {*choices} - {before}:
                setattr(group, p.identifier, value)
                draw()
            setattr(group, p.identifier, before)


def test_seamless_photo_follows_its_source_and_mode(settings, set_folder):
    panel = settings.tile
    panel.source = "SET"
    assert "Open one map of the set first" in everywhere()["tile"].text()
    panel.image = bpy.data.images.load(str(next(set_folder.glob("*Color*"))))
    drawn = everywhere()["tile"]
    assert "Roughness" in drawn.text() and drawn.buttons()["texloom.tile"]
    assert "width" not in drawn.fields()
    panel.source, panel.mode, panel.corners = "PHOTO", "GROW", (0, 0, 1, 0, 1, 1, 0, 1)
    panels = everywhere()
    assert {"width", "height"} <= {*panels["tile"].fields()}
    assert panels["tile"].calls("operator")[-1]["text"] == "Grow"
    assert "texloom.clear_corners" in panels["correct"].buttons()
    panel.source = "MATERIAL"
    assert "Using Material" in everywhere()["tile"].text()


def test_the_image_editor_offers_its_own_image(photo):
    draw("IMAGE_EDITOR")
    next(a for a in bpy.context.screen.areas if a.type == "IMAGE_EDITOR").spaces[0].image = photo
    assert "Using stones.png" in draw("IMAGE_EDITOR")["tile"].text()
    assert "Open a photo first" in draw("VIEW_3D")["tile"].text()


def test_a_result_brings_the_material_panel(settings, cube, photo):
    bpy.ops.texloom.nca_grow(width=32, height=32, steps=2)
    cube.active_material.texloom.hide_repeats, settings.nca.area = True, photo
    panels = everywhere()
    assert {"size", "projection", "turn", "displacement"} <= {*panels["result"].fields()}
    assert {"texloom.regenerate_dialog", "texloom.export_maps"} <= {*panels["result"].buttons()}
    assert panels["nca_regrow"].buttons()["texloom.nca_regrow"]
    assert panels["layout"].buttons()["texloom.bake_to_object"]
    assert "wm.context_set_enum" in panels["nca"].buttons()  # Show in Viewport

    bpy.ops.texloom.bake_to_object(resolution=32)
    panels = everywhere()
    assert "baked already" in panels["layout"].text() and not panels["result"].fields()
    bpy.data.objects.remove(cube)
    assert "Select an object" in everywhere()["layout"].text()
    bpy.data.batch_remove(list(bpy.data.images))
    assert [*everywhere()["result"].buttons()] == ["texloom.export_model", "texloom.mark_asset"]


@pytest.mark.parametrize("ends_early", [False, True])
def test_a_running_job_shows_in_its_own_panel_only(ends_early, program):
    buttons = job_buttons()
    job = state.job = Job(lambda reason: None)
    job.fraction, job.headline, job.compiling, job.ends_early = 0.25, "Busy", True, ends_early
    assert len(buttons) >= 16
    for operator, key in buttons.items():
        state.reporter = operator.replace("texloom.", "TEXLOOM_OT_")
        panels = draw()
        bars = {own: one.calls("progress") for own, one in panels.items() if one.calls("progress")}
        assert bars == {key: [{"factor": 0.25, "text": "Busy"}]}, operator
        assert panels[key].buttons()["texloom.cancel"] and FIRST_RUN in panels[key].text()
    state.reporter = "TEXLOOM_OT_gp_evolve"
    assert ("texloom.finish" in everywhere()["gp_goal"].buttons()) == ends_early


@pytest.mark.parametrize(
    ("level", "icon"), [("INFO", "CHECKMARK"), ("WARNING", "INFO"), ("ERROR", "ERROR")]
)
def test_a_report_shows_in_its_own_panel_only(level, icon, program):
    state.report_level, state.report = level, ["Headline", "A note that is long. " * 5]
    for operator, key in job_buttons().items():
        state.reporter = operator.replace("texloom.", "TEXLOOM_OT_")
        shown = [
            (own, label["icon"])
            for own, layout in draw().items()
            for label in layout.calls("label")
            if label["text"] == "Headline"
        ]
        assert shown == [(key, icon)], operator
    assert state.report[1].strip() in everywhere()[key].text()


def test_a_preview_gives_way_to_its_error_and_to_the_job(monkeypatch):
    assert "Preparing the preview" in draw()["granite"].text()
    monkeypatch.setattr(icons, "named", lambda name: 2 if name == icons.JOB else 1)  # 0 if headless
    assert draw()["granite"].calls("template_icon")[0]["icon_value"] == 1
    monkeypatch.setattr(bake.preview, "error", "No stone")
    assert "No stone" in draw()["granite"].text()
    state.job, state.reporter = Job(lambda reason: None), "TEXLOOM_OT_granite"
    state.job.compiling, state.job.preview_frame = True, PreviewFrame(1, 1, bytes(4))
    drawn = draw()["granite"]
    assert drawn.calls("template_icon")[0]["icon_value"] == 2 and FIRST_RUN not in drawn.text()


def test_your_own_tiles_and_rules(settings, tmp_path):
    settings.tiles.preset = settings.nca.preset = settings.nca.graft_preset = "OWN"
    panels = everywhere()
    assert not panels["tiles"].buttons()["texloom.wfc"]
    assert not panels["nca"].buttons()["texloom.nca_grow"]
    bpy.ops.texloom.wfc_import(filepath=str(write_roads(tmp_path)))
    settings.tiles.columns, settings.tiles.rows, settings.tiles.message = 6, 4, "Hello"
    drawn = everywhere()["tiles"]
    assert drawn.buttons()["texloom.wfc"] and {"subset", "zoom", "password"} <= {*drawn.fields()}
    assert "6×4 tiles, 96×64 pixels" in drawn.text() and "message takes 5" in drawn.text()
    settings.tiles.subset = "Nowhere"
    assert "not known to wrap" in draw()["tiles"].text()
    state.found_file = "key.bin", b"1"
    assert "texloom.wfc_save_found" in draw()["tiles_read"].buttons()


def test_with_no_torch_training_points_to_the_preferences(monkeypatch):
    monkeypatch.setattr(rules, "has_torch", lambda: False)
    buttons = everywhere()["nca_train"].buttons()
    assert buttons["preferences.addon_show"] and not buttons["texloom.nca_train"]


def test_the_grid_and_the_game(settings):
    by_eye.show_grid([PROGRAM] * 4)
    settings.by_eye.picked[1] = True
    settings.game.population, settings.game.played = "some", 3
    panels = everywhere()
    assert len(panels["gp_by_eye"].calls("template_icon")) == 4
    assert "Breed Favourites" in [one.get("text") for one in panels["gp_by_eye"].calls("operator")]
    assert "Rounds played: 3" in panels["gp_game"].text()
    settings.by_eye.history = "damaged"
    assert draw()["gp_by_eye"].calls("label")[0]["icon"] == "ERROR"


def test_marks_and_finds(settings, tmp_path):
    for length, fits in (1, True), (20, True), (1000, False):
        settings.mark.message = "a" * length
        assert draw()["mark"].buttons()["texloom.deliver"] == fits
        assert draw()["mark_textures"].buttons()["texloom.mark"] == fits
    settings.mark.sold_to = "TABLE"
    assert "Pick a table of buyers" in everywhere()["mark"].text()
    settings.reader.scope = "MODEL"
    assert "Pick a file" in everywhere()["read"].text()
    bpy.ops.texloom.mark(image=str(save(tmp_path, "ground", ground())), message="Ada")
    assert "still holds the unmarked originals" in everywhere()["mark_textures"].text()
    window = bpy.context.window_manager.texloom
    find, row, state.reporter = window.finds.add(), Layout(), "TEXLOOM_OT_read_mark"
    assert everywhere()["read"].calls("template_list")
    bpy.types.TEXLOOM_UL_finds.draw_item(None, bpy.context, row, window, find, 0, window, "find")
    assert row.fields() == ["message"]
    window.finds.clear()
