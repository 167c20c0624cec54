"""Blenders that are not set up as ours is."""

import os
import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
import psutil
import pytest
import studio
from cycles_bake import baked
from PIL import Image
from samples import save, stones
from scene import census, shader_of

import texloom
from texloom.bridge.storage import results
from texloom.engines.imaging.colour import to_linear
from texloom.jobs import session

STUDIO = """ocio_profile_version: 2
roles: {reference: work, scene_linear: work, rendering: work, default: work, data: utility,
  default_byte: paint, default_float: work, default_sequencer: paint, color_picking: paint,
  texture_paint: work}
displays: {Monitor: [!<View> {name: Plain, colorspace: paint}]}
colorspaces:
  - !<ColorSpace> {name: work}
  - !<ColorSpace> {name: utility, isdata: true}
  - !<ColorSpace>
    name: paint
    to_scene_reference: !<ExponentWithLinearTransform> {gamma: 2.4, offset: 0.055}
"""
ELSEWHERE = """
import bpy, sys, texloom
texloom.register()
bpy.ops.texloom.tile(image=sys.argv[1], width=256, height=256, estimate=True, hide_repeats=True)
bpy.ops.texloom.mark(message="A")
maps = bpy.data.objects["Cube"].active_material["texloom_images"]
spaces = [maps[role].colorspace_settings.name for role in ("basecolor", "normal")]
print("SPACES", *spaces, flush=True)
"""


def every_engine(photo):
    """Each is run in turn on the selected objects, and yields its material."""
    small = {"width": 32, "height": 32}
    for run in (
        lambda: bpy.ops.texloom.tile(image=photo, estimate=True, hide_repeats=True),
        lambda: bpy.ops.texloom.granite(projection="BOX", **small),
        lambda: bpy.ops.texloom.wfc(tileset="paving", columns=3, rows=3),
        lambda: bpy.ops.texloom.nca_grow(rule="mud", steps=40, **small),
        lambda: bpy.ops.texloom.gp_render(program="Brownian(3, Vec2(0, 0))", output="NODES"),
    ):
        assert run() == {"FINISHED"}
        yield bpy.context.object.active_material


def test_a_second_blender_with_a_studios_colours_works_beside_this_one(photo_file, tmp_path):
    (tmp_path / "studio.ocio").write_text(STUDIO)
    with subprocess.Popen(
        [sys.executable, "-c", ELSEWHERE, photo_file],
        env={**os.environ, "OCIO": str(tmp_path / "studio.ocio")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as other:
        bpy.ops.texloom.tile(image=photo_file)
        said = other.communicate(timeout=200)[0]
    assert "SPACES paint utility" in said, said
    assert bpy.ops.texloom.regenerate(seed=1) == {"FINISHED"}


@pytest.mark.skipif(bpy.app.version < (5, 0), reason="the working space is fixed before 5.0")
def test_in_acescg_a_colour_stays_that_colour(cube):
    bpy.ops.wm.set_working_color_space(working_space="ACEScg", convert_colors=False)
    try:
        bpy.ops.texloom.gp_render(program="UniformColor(1, 0, 0)", output="NODES")
        found = to_linear(baked(cube.active_material, 16, 16))[8, 8]
    finally:
        bpy.ops.wm.set_working_color_space(working_space="Linear Rec.709", convert_colors=False)
    assert found == pytest.approx((0.613, 0.070, 0.021), abs=0.005)


@pytest.mark.parametrize("language", ["DEFAULT", "fr_FR"])
@pytest.mark.long
def test_in_edit_mode_and_in(language, cube, photo_file):
    view = bpy.context.preferences.view
    try:
        view.language, view.use_translate_new_dataname = language, True
    except TypeError:
        pytest.skip("this build of Blender has no translations")
    try:
        bpy.ops.object.mode_set(mode="EDIT")
        for material in every_engine(photo_file):
            assert shader_of(material).inputs["Base Color"].is_linked
        bpy.ops.texloom.tile(image=photo_file, estimate=True)
        cube.active_material.texloom.projection = "BOX"
        bpy.ops.texloom.bake_to_object(resolution=64)
        assert results.is_baked(cube.active_material) and cube.mode == "EDIT"
    finally:
        view.language = "DEFAULT"


def test_a_file_renders_the_same_without_texloom(photo_file, tmp_path):
    def render():
        studio.render(tmp_path / "it.png", (100, 24), 2)
        with Image.open(tmp_path / "it.png") as picture:
            return np.asarray(picture)

    studio.empty_scene()
    bpy.ops.mesh.primitive_plane_add(size=1, location=(-2, 0, 0))
    for number, _ in enumerate(every_engine(photo_file)):
        bpy.ops.mesh.primitive_plane_add(size=1, location=(number - 1, 0, 0))
    studio.daylight()
    studio.camera((0, -1, 7), (0, 0, 0))
    before = render()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "it.blend"))
    Path(photo_file).unlink()
    texloom.unregister()
    try:
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "it.blend"))
        assert np.array_equal(render(), before) and before.std() > 10
    finally:
        texloom.register()


@pytest.mark.long
@pytest.mark.parametrize("count", [20, pytest.param(200, marks=pytest.mark.slow)])
def test_many_jobs_leave_nothing_behind(count, tmp_path):
    def traces(jobs):
        for seed in range(jobs):
            bpy.ops.texloom.regenerate(seed=seed)
        own, worker = psutil.Process(), psutil.Process(session.worker().pid)
        files = sorted(session.worker()._folder.rglob("*"))
        counts = census(), files, len(own.children(recursive=True)), worker.num_threads()
        return counts, np.array([one.memory_info().rss / 1e6 for one in (own, worker)])

    photo = save(tmp_path, "stones", stones(3, 80, 80))  # too small to be searched for a slant
    bpy.ops.texloom.tile(image=str(photo), width=64, height=64, shadows=False)
    (counts, memory), (later_counts, later_memory) = traces(10), traces(count)
    assert later_counts == counts and (later_memory - memory).max() < 10


@pytest.mark.long
def test_results_become_assets_with_previews_and_a_catalogue(photo_file, tmp_path):
    materials = [material.name for material in every_engine(photo_file)]
    with pytest.raises(RuntimeError, match="Save the file"):
        bpy.ops.texloom.mark_asset()
    theirs = "VERSION 1\n11111111-2222-4333-8444-555555555555:Texloom/Granite:Mine\n"
    (tmp_path / "blender_assets.cats.txt").write_text(theirs)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "it.blend"))
    for _ in range(2):
        bpy.ops.texloom.mark_asset(all=True)
    bpy.ops.wm.save_mainfile()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "it.blend"))
    text = (tmp_path / "blender_assets.cats.txt").read_text()
    shelves = dict(line.split(":")[:2] for line in text.splitlines()[1:])
    assert text.startswith(theirs) and len(text.splitlines()) == 6
    found = [shelves[bpy.data.materials[name].asset_data.catalog_id] for name in materials]
    assert found == [
        f"Texloom/{one}" for one in ("Photos", "Granite", "Tiles", "Living", "Evolved")
    ]
    assert all(
        np.std(bpy.data.materials[n].preview.image_pixels_float[:][::4]) > 0.01 for n in materials
    )
