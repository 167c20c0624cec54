"""What Blender's own exporters ship after Mark Textures."""

import re
import zipfile
from pathlib import Path

import bpy
import pytest
from marked import TEXT, finds, jpeg, mark, plug
from samples import ground

from texloom.bridge.images import udim
from texloom.bridge.storage import marks

ops = bpy.ops
MODES = ("AUTO", "ABSOLUTE", "RELATIVE", "MATCH", "STRIP", "COPY")
WAYS = [
    *((ops.wm.obj_export, ".obj", {"path_mode": mode}) for mode in MODES),
    *((ops.export_scene.fbx, ".fbx", {"path_mode": m, "use_custom_props": True}) for m in MODES),
    (ops.export_scene.fbx, ".fbx", {"path_mode": "COPY", "embed_textures": True}),
    (ops.export_scene.gltf, ".glb", {"export_extras": True}),
    (ops.export_scene.gltf, ".gltf", {"export_format": "GLTF_SEPARATE", "export_extras": True}),
    *((ops.wm.usd_export, ending, {}) for ending in (".usda", ".usdz")),
    *((ops.texloom.export_model, ending, {}) for ending in (".obj", ".fbx", ".gltf", ".usdz")),
]


def shipped(model, before):
    """The model, the new files, and those that it names and finds."""
    files = {file for file in model.parent.rglob("*") if file.is_file()} - before | {model}
    for file in [one for one in files if one.suffix in (".mtl", ".fbx", ".gltf", ".usda")]:
        for name in re.findall(rb"[\w./:\\-]+\.(?:png|jpg)", file.read_bytes()):
            files |= {found for found in [model.parent / name.decode()] if found.is_file()}
    data = {file: file.read_bytes() for file in files}
    if model.suffix == ".usdz":
        with zipfile.ZipFile(model) as archive:
            data |= {Path(name): archive.read(name) for name in archive.namelist()}
    return data


def reads(path):
    return TEXT in finds(filepath=str(path)).values()


def check_ways(ways, folder_for, original, is_saved):
    (marked,) = udim.files_of(marks.copies()[0]).values()
    for number, (export, ending, options) in enumerate(ways):
        (folder := folder_for(number)).mkdir(exist_ok=True)
        before, model = {*folder.rglob("*")}, folder / f"model{number}{ending}"
        export(filepath=str(model), **options)
        files, way = shipped(model, before), (export.idname(), ending, options)
        assert not any(original in data for data in files.values()), way
        words = b" ".join([*files.values(), *(file.name.encode() for file in files)]).lower()
        words = words.replace(str(folder.parent).lower().encode(), b"").replace(marked.lower(), b"")
        assert not re.findall(rb".{0,9}(?:mark(?!er)|%s)" % TEXT.lower().encode(), words), way
        # The report warns of these. A path without its folder finds nothing by itself.
        needs_files = ending in (".obj", ".fbx") and "path_mode" in options
        if not needs_files or (is_saved and options["path_mode"] != "STRIP"):
            # USD encodes a packed image anew.
            is_there = any(marked in data for data in files.values())
            assert is_there or reads(model if ending == ".usdz" else folder / "textures"), way


@pytest.fixture
def folder(tmp_path_factory, monkeypatch):
    """Under a name that tells of no mark. The OBJ exporter looks in the current folder."""
    folder = tmp_path_factory.mktemp("shop")
    monkeypatch.chdir(folder)
    return folder


def test_an_obj_ships_the_saved_files(cube, folder):
    plug(cube.active_material, jpeg(folder))
    original = (folder / "ground.jpg").read_bytes()
    bpy.context.scene.texloom.mark.message = TEXT
    assert "OBJ and FBX exports lack these until you press Save Marked Files" in mark()
    ways = [WAYS[0], WAYS[5], WAYS[13]]
    check_ways(ways, lambda _: folder, original, False)
    bpy.ops.texloom.save_marked(directory=str(folder / "saved"))
    check_ways(ways, lambda number: folder / f"out{number}", original, True)
    bpy.ops.texloom.drop_originals()
    assert bpy.data.images["ground"].packed_file


@pytest.mark.slow
@pytest.mark.parametrize("is_on_disk", [False, True])
@pytest.mark.parametrize("source", ["file", "jpeg", "packed", "unpacked", "granite"])
def test_no_way_ships_the_original(cube, folder, load, source, is_on_disk):
    if source == "granite":
        bpy.ops.texloom.granite(width=512, height=512, size=0.1, projection="UV")
    elif source == "file":
        (folder / "ground.png").write_bytes(Path(load(pixels=ground(256)).filepath).read_bytes())
        plug(cube.active_material, bpy.data.images.load(str(folder / "ground.png")))
    else:
        image = plug(cube.active_material, jpeg(folder)).image
        if source != "jpeg":
            image.pack()
    if is_on_disk:
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / "shop.blend"))
    bpy.context.scene.texloom.mark.message = TEXT
    for message in ("the last", TEXT):
        mark(message=message)
        if source in ("unpacked", "granite") and is_on_disk:
            bpy.ops.file.unpack_all(method="USE_LOCAL")
    (copy,) = marks.copies()
    assert marks.is_untouched(copy)
    (original,) = udim.files_of(marks.original_of(copy)).values()
    check_ways(WAYS, lambda _: folder, original, False)
    bpy.ops.texloom.save_marked(directory=str(folder / "saved"))
    check_ways(WAYS, lambda number: folder / f"out{number}", original, True)


@pytest.mark.slow
def test_gltf_s_unused_images_leave_the_originals_out(cube, folder):
    plug(cube.active_material, jpeg(folder))
    mark()
    add_on = bpy.context.preferences.addons.new()
    add_on.module = "texloom"
    try:
        bpy.ops.export_scene.gltf(filepath=str(folder / "all.glb"), export_unused_images=True)
    finally:
        bpy.context.preferences.addons.remove(add_on)
    assert (folder / "ground.jpg").read_bytes() not in (folder / "all.glb").read_bytes()
