"""Files as people bring them. Each must give the engines what its clean form gives."""

import struct
import zlib

import bpy
import numpy as np
import odd_files
import OpenEXR
import photos
import pytest
from PIL import Image
from samples import save, stones
from scene import census, colour_node, pixels_of, shader_of

from texloom.bridge.images import pixels
from texloom.bridge.storage import results
from texloom.engines.io.files import reachable
from texloom.engines.recipe import Recipe
from texloom.engines.tiling.settings import TileSettings
from texloom.jobs import session, upright
from texloom.jobs.call import Call
from texloom.worker.buffers import read_input

FORMATS = photos.SHARED / "formats"


def as_sent(image, monkeypatch):
    """The map that every engine would get."""
    sent = []
    monkeypatch.setattr(session.worker(), "submit", lambda *order: sent.append(order[2]))
    call = Call(Recipe("tile", TileSettings()), {"basecolor": image}, {}, "")
    while not sent:
        call.step()
    source = read_input(sent[0]["basecolor"], [])[0]
    call.close(kill=False)
    return source


@pytest.mark.parametrize("name", odd_files.NAMES)
@pytest.mark.parametrize("is_packed", [False, True])
def test_an_odd_file_is_its_clean_form(name, is_packed, tmp_path, monkeypatch):
    path, clean, tolerance = odd_files.write(name, tmp_path)
    image = bpy.data.images.load(str(path))
    if is_packed:
        image.pack()
        path.unlink()
    sent = as_sent(image, monkeypatch)
    assert np.abs(sent.values - clean).mean() <= tolerance
    assert sent.focal_length == odd_files.focal_length(name)


def test_every_png_is_what_another_decoder_sees(monkeypatch):
    paths = sorted(FORMATS.glob("pngsuite/*.png"))
    assert len(paths) > 10
    for path in paths:
        source = as_sent(bpy.data.images.load(str(path)), monkeypatch)
        assert odd_files.apart_from_pillow(source, path) < 1.01 / 255, path.name


def test_a_photo_that_a_material_shows_keeps_that_look(cube, tmp_path, monkeypatch):
    image = bpy.data.images.load(str(odd_files.write("turned 6.jpg", tmp_path)[0]))
    cube.active_material.node_tree.nodes.new("ShaderNodeTexImage").image = image
    assert np.array_equal(as_sent(image, monkeypatch).values, pixels_of(image)[..., :3])


@pytest.mark.parametrize("name", ["turned 6.jpg", "turned 6.heic", "p3.png"])
def test_the_mouse_tools_show_what_the_engines_see(name, tmp_path):
    path, clean, _ = odd_files.write(name, tmp_path)
    shown = upright.stand_in(bpy.data.images.load(str(path)))
    assert upright.size_of(shown) == (128, 96)
    assert np.abs(pixels.as_seen(shown)[::-1, :, :3] - clean).mean() < 0.01


@pytest.mark.parametrize("has_preview", [False, True])
@odd_files.develops_raw
def test_a_raw_file_is_never_its_preview(has_preview, tmp_path, monkeypatch):
    clean = odd_files.write_dng(tmp_path / "a.dng", has_preview)
    image = bpy.data.images.load(str(tmp_path / "a.dng"))
    assert np.abs(as_sent(image, monkeypatch).values - clean).mean() < 0.02


def test_a_format_that_nothing_reads_is_named(tmp_path):
    (tmp_path / "a.png").write_bytes(b"\xabKTX 20\xbb" + bytes(200))
    with pytest.raises(RuntimeError, match="cannot read the KTX file"):
        bpy.ops.texloom.tile(image=str(tmp_path / "a.png"))


@pytest.mark.parametrize("space", ["Linear Rec.709", "ACEScg"])
def test_an_exported_exr_says_its_colour_space(space, cube, tmp_path):
    image = bpy.data.images.load(str(save(tmp_path, "a", stones(), "half")))
    image.colorspace_settings.name = space
    bpy.ops.texloom.tile(image=image.name, method="MIRROR")
    bpy.ops.texloom.export_maps(directory=str(tmp_path), prefix="out")
    path = str(tmp_path / "out_basecolor.exr")
    wanted = {"Linear Rec.709": "lin_rec709_scene", "ACEScg": "lin_ap1_scene"}[space]
    assert OpenEXR.File(path).header()["colorInteropID"] == wanted
    if bpy.app.version >= (5, 0):
        assert bpy.data.images.load(path).colorspace_settings.name == space


@pytest.mark.parametrize(("least", "is_clear"), [(1.0, False), (0.5, True)])
def test_a_result_is_transparent_only_if_its_photo_is(least, is_clear, cube, tmp_path):
    photo = np.dstack([stones(), np.linspace(least, 1, 128) * np.ones((96, 1))])
    bpy.ops.texloom.tile(image=str(save(tmp_path, "a", photo)), transparency="KEEP")
    assert shader_of(cube.active_material).inputs["Alpha"].is_linked == is_clear
    bpy.ops.texloom.bake_to_object(resolution=64)
    assert shader_of(cube.active_material).inputs["Alpha"].is_linked == is_clear


@pytest.mark.parametrize("name", ["p3.png", "p3.heic"])
def test_a_converted_photo_comes_back_as_srgb(name, cube, tmp_path):
    path, clean, _ = odd_files.write(name, tmp_path)
    bpy.ops.texloom.maps(image=str(path))
    made = results.images_of(cube.active_material)["basecolor"]
    assert made.colorspace_settings.name == "sRGB"
    assert np.abs(pixels_of(made)[..., :3] - clean).mean() < 0.005


def test_udim_tiles_give_their_first(cube):
    image = bpy.data.images.load(str(FORMATS / "materialx/grid_udim/grid.1001.png"))
    image.source = "TILED"
    bpy.ops.texloom.tile(image=image.name, width=64, height=64)
    assert "the first was used" in session.state.report[1]
    assert tuple(colour_node(cube.active_material).image.size) == (64, 64)


OPERATORS = {
    "tile": lambda path: bpy.ops.texloom.tile(image=path),
    "maps": lambda path: bpy.ops.texloom.maps(image=path),
    "granite": lambda path: bpy.ops.texloom.match_granite(like=path),
    "mark": lambda path: bpy.ops.texloom.mark(image=path, message="A"),
    "read": lambda path: bpy.ops.texloom.read_mark(image=path),
    "build": lambda path: bpy.ops.texloom.wfc_build(image=path),
    "read tiles": lambda path: bpy.ops.texloom.wfc_read(image=path),
    "flow": lambda path: bpy.ops.texloom.nca_grow(flow=path, width=16, height=16, steps=2),
    "evolve": lambda path: bpy.ops.texloom.gp_evolve(like=path, generations=1, population=2),
    "hunt": lambda path: bpy.ops.texloom.gp_hunt(image=path, rounds=1),
}


@pytest.mark.parametrize("operator", OPERATORS)
def test_a_broken_file_gets_one_message_from_every_feature(operator, tmp_path):
    whole = tmp_path / "whole.jpg"
    Image.fromarray((255 * stones()).astype(np.uint8)).save(whole)
    png = save(tmp_path, "whole", stones()).read_bytes()
    huge = b"IHDR" + struct.pack(">II", 40000, 40000) + png[24:29]
    cases = {
        "empty.png": (b"", "empty"),
        "cut.jpg": (whole.read_bytes()[:1500], "damaged"),
        "cut.png": (png[: len(png) // 2], "damaged"),
        "huge.png": (png[:12] + huge + struct.pack(">I", zlib.crc32(huge)) + png[33:], "limit"),
        "missing.png": (None, "no image or file|missing|Cannot open"),
    }
    before = census()
    for name, (data, message) in cases.items():
        if data is not None:
            (tmp_path / name).write_bytes(data)
        with pytest.raises(RuntimeError, match=message):
            OPERATORS[operator](str(tmp_path / name))
    assert census() == before


@pytest.mark.parametrize("operator", OPERATORS)
def test_a_movie_is_named_as_such(operator, photo_file):
    movie = bpy.data.images.load(photo_file)
    movie.source = "MOVIE"
    with pytest.raises(RuntimeError, match="is a movie"):
        OPERATORS[operator](movie.name)


@pytest.mark.long
@pytest.mark.parametrize("operator", OPERATORS)
def test_one_pixel_and_nan_give_a_result_or_a_message(operator, tmp_path):
    spoilt = stones()
    spoilt[::7, ::5] = np.nan, np.inf, -np.inf
    for path in (save(tmp_path, "dot", stones()[:1, :1]), save(tmp_path, "nan", spoilt, "float")):
        try:
            OPERATORS[operator](str(path))
        except RuntimeError as error:
            assert "bug" not in str(error) and "Traceback" not in str(error)
        made = [one for one in bpy.data.images if "texloom_recipe" in one]
        assert all(np.isfinite(pixels_of(one)).all() for one in made)


def test_a_path_past_windows_limit_in_other_scripts(cube, tmp_path):
    folder = tmp_path.joinpath(*["Текстуры 石 " + "x" * 60] * 4)
    reachable(folder).mkdir(parents=True)
    for name in "丘_Color", "丘_Roughness":
        save(reachable(folder), name, stones())
    bpy.ops.texloom.tile(image=str(folder / "丘_Color.png"), source="SET")
    bpy.ops.texloom.export_maps(directory=str(folder / "out"))
    assert len(list(reachable(folder / "out").iterdir())) == 2


@pytest.mark.parametrize("name", ["a.tif", "a.webp", "a.dds", "DXT1.dds"])
def test_a_cut_file_is_refused_though_blender_shows_a_part(name, tmp_path):
    path, picture = tmp_path / name, Image.fromarray((255 * stones(4)).astype(np.uint8))
    picture.save(path, **{"pixel_format": "DXT1"} if "DXT1" in name else {})
    assert bpy.ops.texloom.maps(image=str(path)) == {"FINISHED"}
    cut = path.with_stem("cut")
    cut.write_bytes(path.read_bytes()[: -path.stat().st_size // 3])
    with pytest.raises(RuntimeError, match=r"cut short|cannot read the"):
        bpy.ops.texloom.maps(image=str(cut))
