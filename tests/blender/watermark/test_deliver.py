import hashlib
import tempfile
from pathlib import Path

import bpy
import numpy as np
import pytest
from buttons import filled, inside
from marked import SECRET, TEXT, finds, jpeg, mark, plug, textured, with_nodes
from samples import ground, save
from scene import colour_node, pixels_of, shader_of

from texloom.bridge.export.scrubbing import scrub
from texloom.bridge.images import udim
from texloom.bridge.scene import usage
from texloom.engines.watermark.sales import ledger
from texloom.jobs import session
from texloom.jobs.running import start

MODELS = Path(__file__).parents[4] / "shared/data/models"
FORMATS = Path(__file__).parents[2] / "formats"
slow = pytest.mark.slow


def deliver(path, **arguments):
    arguments = {"password": SECRET, **arguments}
    arguments |= {} if "buyers" in arguments or "message" in arguments else {"message": TEXT}
    texts = {name: str(one) if isinstance(one, Path) else one for name, one in arguments.items()}
    bpy.ops.texloom.deliver(filepath=str(path), **texts)
    return ". ".join(session.state.report)


def everything():
    """All datablocks, what the materials show, and the selection."""
    blocks = [one for one in bpy.data.user_map() if one.name != "Viewer Node"]
    return (
        sorted((one.id_type, one.name_full, one.session_uid, [*one.keys()]) for one in blocks),
        [[node.image for node in usage.image_nodes(m.node_tree)] for m in bpy.data.materials],
        [(one.filepath_raw, len(one.packed_files), one.is_dirty) for one in bpy.data.images],
        [*bpy.context.view_layer.objects.selected],
    )


def files_in(folder):
    return sorted(f.relative_to(folder).as_posix() for f in folder.rglob("*") if f.is_file())


@pytest.fixture
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("out")


@pytest.fixture
def original(cube, tmp_path):
    plug(cube.active_material, jpeg(tmp_path))
    return (tmp_path / "ground.jpg").read_bytes()


@pytest.mark.parametrize(
    "ending", ["glb", *(pytest.param(one, marks=slow) for one in ("gltf", "obj", "fbx", "usdz"))]
)
def test_a_model_is_marked_from_the_originals_and_recorded(original, out, tmp_path, ending):
    mark(message="the last")
    before, book = everything(), tmp_path / "sales.db"
    report = deliver(out / f"chair.{ending}", buyer="Ada", order="17", ledger=book)
    assert "Marked 1 image" in report and everything() == before
    (sale,) = ledger.sales_in(book)
    files = {name: (out / name).read_bytes() for name in files_in(out)}
    assert sale.files == {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    assert not any(original in data or TEXT.encode() in data for data in files.values())
    assert {*finds(filepath=str(out / f"chair.{ending}"), ledger=str(book)).values()} == {TEXT}
    assert "Ada, order 17" in bpy.context.window_manager.texloom.finds[0].sale


@slow
@pytest.mark.parametrize("ending", ["obj", "blend"])
def test_each_buyer_of_a_table_gets_a_folder(original, out, tmp_path, ending):
    (table := tmp_path / "buyers.csv").write_text("buyer,order\n../Ada,A-1\nBob,B-2\n")
    deliver(out / f"chair.{ending}", buyers=table, ledger=tmp_path / "sales.db")
    assert sorted(one.name for one in out.iterdir()) == ["Bob", "_Ada"]
    assert [one.buyer for one in ledger.sales_in(tmp_path / "sales.db")] == ["../Ada", "Bob"]
    for folder, message in ("_Ada", "A-1"), ("Bob", "B-2"):
        if ending == "blend":
            bpy.ops.wm.open_mainfile(filepath=str(out / folder / "chair.blend"))
        where = {"scope": "FILE"} if ending == "blend" else {"directory": str(out / folder)}
        assert {*finds(**where).values()} == {message}


def test_a_blend_holds_the_selection_and_no_secret(cube, original, load, out, tmp_path):
    plug(cube.active_material, load("bumps", ground(64)[::-1]), "Roughness")
    settings = bpy.context.scene.texloom
    settings.mark.message, settings.mark.buyer, settings.ledger = TEXT, "Lovelace", "//sales.db"
    target = cube.driver_add("location", 0).driver.variables.new().targets[0]
    target.id_type, target.id, target.data_path = "SCENE", bpy.context.scene, "frame_current"
    mark(message="the last")
    before = everything()
    assert 'Data Maps is off: "bumps.png"' in deliver(out / "chair.blend")
    assert everything() == before
    data = (out / "chair.blend").read_bytes()
    secrets = (TEXT, SECRET, "Lovelace", "sales.db", tmp_path.name, "texloom_")
    assert original not in data and not [one for one in secrets if one.encode() in data]
    bpy.ops.wm.open_mainfile(filepath=str(out / "chair.blend"))
    assert bpy.data.objects.keys() == bpy.context.scene.objects.keys() == ["Cube"]
    assert all(image.packed_file for image in bpy.data.images if image.source != "VIEWER")
    assert finds(scope="FILE") == {"ground.jpg": TEXT}


@slow
def test_a_blend_has_no_way_back_to_the_unmarked_texture(cube, out, tmp_path):
    bpy.ops.texloom.tile(image=str(save(tmp_path, "photo", ground(512))))
    cube.select_set(True)
    seen = pixels_of(colour_node(cube.active_material).image)
    deliver(out / "wall.blend")
    assert b"photo.png" not in (out / "wall.blend").read_bytes()
    bpy.ops.wm.open_mainfile(filepath=str(out / "wall.blend"))
    material = bpy.data.objects["Cube"].active_material
    assert 0 < np.abs(pixels_of(colour_node(material).image) - seen).mean() < 0.02
    assert not any(block.keys() for block in (material, *bpy.data.images))


@slow
def test_nor_has_that_of_an_older_file(out):
    bpy.ops.wm.open_mainfile(filepath=str(FORMATS / "format-1-messages.blend"))
    bpy.ops.object.select_all(action="SELECT")
    deliver(out / "old.blend")
    data = (out / "old.blend").read_bytes()
    assert not [key for key in (b"_recipe", b"_mark\0") if b"texloom" + key in data]
    assert b" marked" not in data


@slow
def test_a_blend_has_a_rig_s_spare_actions_and_the_mesh_being_edited(cube, original, out):
    cube.parent = rig = bpy.data.objects.new("Rig", bpy.data.armatures.new("Rig"))
    bpy.context.scene.collection.objects.link(rig)
    rig.select_set(True)
    bpy.data.actions.new("Walk").use_fake_user = True
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.subdivide()
    deliver(out / "rig.blend")
    assert cube.mode == "EDIT"
    bpy.ops.wm.open_mainfile(filepath=str(out / "rig.blend"))
    assert bpy.data.actions["Walk"].use_fake_user and len(bpy.data.meshes["Cube"].polygons) == 24


@slow
@pytest.mark.parametrize("ending", ["glb", "blend"])
def test_an_earlier_buyer_s_mark_never_goes_out(cube, original, load, out, ending):
    mark(message="the last")
    bpy.ops.texloom.drop_originals()
    plug(cube.active_material, load("glow", ground(384)[::-1]), "Emission Color")
    shader_of(cube.active_material).inputs["Emission Strength"].default_value = 1
    with pytest.raises(RuntimeError, match='already marked with "the last"'):
        deliver(out / f"chair.{ending}")
    assert not files_in(out)


@slow
@pytest.mark.parametrize("linked", ["materials", "meshes", "objects"])
def test_a_blend_takes_linked_data_tiles_and_nodes_in(cube, load, out, tmp_path, linked):
    for number in (1001, 1002):
        save(tmp_path, f"skin.{number}", np.rot90(ground(384), number))
    bpy.ops.image.open(filepath=str(tmp_path / "skin.1001.png"), use_udim_detecting=True)
    plug(cube.active_material, next(one for one in bpy.data.images if one.source == "TILED"))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        setattr(wanted, linked, ["Material" if linked == "materials" else "Cube"])
    cube, (block,) = bpy.data.objects["Cube", None], getattr(wanted, linked)
    deep = textured("deep", load("deep", 4 * ground(384), "float"))
    if linked == "objects":
        bpy.context.scene.collection.objects.link(block)
        block.select_set(True)
    else:
        setattr(cube, "data" if linked == "meshes" else "active_material", block)
    with_nodes(cube, "GeometryNodeSetMaterial")[1].inputs["Material"].default_value = deep
    before = everything()
    assert "Marked 2 images" in deliver(out / "all.blend") and everything() == before
    assert tempfile.gettempdir().encode() not in (out / "all.blend").read_bytes()
    bpy.ops.wm.open_mainfile(filepath=str(out / "all.blend"))
    assert not bpy.data.libraries and [*finds(scope="FILE").values()] == [TEXT] * 3


@slow
@pytest.mark.parametrize("ending", ["glb", "blend"])
def test_an_original_that_is_also_a_data_map_never_goes_out(cube, original, out, tmp_path, ending):
    twin = bpy.data.images.load(str(tmp_path / "ground.jpg"))
    twin.colorspace_settings.is_data = True
    tree = cube.active_material.node_tree
    normals, node = (
        tree.nodes.new("ShaderNodeNormalMap"),
        plug(cube.active_material, twin, "Normal"),
    )
    tree.links.new(normals.outputs[0], node.outputs[0].links[0].to_socket)
    tree.links.new(node.outputs[0], normals.inputs["Color"])
    before = everything()
    try:
        deliver(out / f"chair.{ending}", ledger=tmp_path / "sales.db")
    except RuntimeError as error:
        assert "unmarked original" in str(error)
        assert not files_in(out) and not (tmp_path / "sales.db").exists()
    else:  # glTF holds the file once
        assert ending == "glb" and original not in (out / "chair.glb").read_bytes()
    assert everything() == before


@pytest.mark.parametrize(
    ("name", "arguments", "reason"),
    [
        ("a.stl", {}, "names no format.*blend"),
        ("a.glb", {"message": ""}, "empty"),
        ("a.glb", {"buyers": "/none.csv", "buyer": "Ada"}, "one or the other"),
        ("a.glb", {"ledger": __file__}, "not a Texloom ledger"),
        ("a.glb", {}, "othing"),
        ("a.blend", {}, "nothing to mark"),
    ],
)
def test_a_refusal_leaves_nothing(out, name, arguments, reason):
    before = everything()
    with pytest.raises(RuntimeError, match=reason):
        deliver(out / name, **arguments)
    assert everything() == before and not files_in(out)


def test_the_open_file_and_the_ledger_are_never_replaced(original, out):
    bpy.ops.wm.save_as_mainfile(filepath=str(out / "shop.blend"))
    for name, arguments in ("shop.blend", {}), ("a.glb", {"ledger": out / "a.glb"}):
        with pytest.raises(RuntimeError, match="would be lost"):
            deliver(out / name, **arguments)


@slow
@pytest.mark.parametrize("ending", ["glb", "blend"])
def test_a_stop_at_any_step_leaves_all_as_it_was(original, out, tmp_path, ending):
    mark(message="the last")
    before, seen = everything(), set()

    def stop_at_a_new_step(operator):
        job = start(operator.task(bpy.context))
        while not (is_done := job.step()) and job.headline in seen:
            pass
        seen.add(job.headline)
        job.stop("Cancelled")
        return is_done

    paths = {"filepath": str(out / f"a.{ending}"), "ledger": str(out / "sales.db")}
    while not inside("deliver", stop_at_a_new_step, message=TEXT, **paths):
        assert everything() == before and not files_in(out)
    assert len(seen) > 3 and everything() == before and not files_in(out)


@slow
@pytest.mark.parametrize("ending", ["glb", "fbx", "obj"])
def test_a_preset_s_files_are_marked_too(original, out, ending):
    deliver(out / f"chair.{ending}", preset="UNREAL")
    (colour,) = out.glob("T_*_BC.*")
    assert finds(image=str(colour)) == {colour.name: TEXT}


@slow
def test_export_model_gives_the_original_of_a_baked_map(out):
    bpy.ops.texloom.granite(width=512, height=512, size=0.5, hide_repeats=True)
    report = deliver(out / "sold" / "slab.obj", resolution=512)
    assert "Export Model with the same settings" in report
    kept = []
    for folder in ("first", "second"):
        bpy.ops.texloom.export_model(filepath=str(out / folder / "slab.obj"), resolution=512)
        kept.append({file.name: file.read_bytes() for file in (out / folder).glob("*.png")})
    assert kept[0] == kept[1]
    (name,) = [one for one in kept[0] if kept[0][one] != (out / "sold" / one).read_bytes()]
    old, new = (pixels_of(bpy.data.images.load(str(out / f / name))) for f in ("first", "sold"))
    assert np.sqrt(np.mean((old - new)[..., :3] ** 2)) < 10 ** (-37.5 / 20)


@slow
@pytest.mark.skipif(not MODELS.exists(), reason="needs ../shared")
@pytest.mark.parametrize("ending", ["glb", "fbx", "blend"])
def test_the_chair(out, ending):
    bpy.ops.import_scene.gltf(filepath=str(next(MODELS.glob("chair/*.gltf"))))
    originals = [udim.data_of(one, 0) for one in bpy.data.images if "diff" in one.name]
    deliver(out / f"chair.{ending}")
    assert originals[0] not in (out / f"chair.{ending}").read_bytes()
    opener = {"glb": bpy.ops.import_scene.gltf, "fbx": bpy.ops.import_scene.fbx}
    bpy.ops.wm.read_homefile(use_empty=True)
    opener.get(ending, bpy.ops.wm.open_mainfile)(filepath=str(out / f"chair.{ending}"))
    assert [*finds(scope="FILE").values()] == [TEXT]


def test_the_button_takes_one_buyer_or_the_table():
    settings = bpy.context.scene.texloom
    settings.mark.message, settings.mark.buyers, settings.ledger = "A", "//all.csv", "//sales.db"
    assert filled("deliver").items() >= {("message", "A"), ("buyers", ""), ("ledger", "//sales.db")}
    settings.mark.sold_to = "TABLE"
    assert filled("deliver").items() >= {("message", ""), ("buyers", "//all.csv")}


def test_what_memory_left_behind_a_name_or_a_path_is_wiped(cube, tmp_path):
    image = bpy.data.images.new("a long name of Ann's", 4, 4)
    image.filepath_raw = "//a/long/path/to/Ann/skin.png"
    image.filepath_raw, image.name = "//skin.png", "skin"
    bpy.data.libraries.write(str(tmp_path / "a.blend"), {image, cube}, fake_user=True)
    data = bytearray((tmp_path / "a.blend").read_bytes())
    at = data.index(b"//skin.png\0")
    data[at + 900 : at + 904] = b"/Ann"
    scrub(data)
    assert b"/Ann" not in data and b"Ann's" not in data
    (tmp_path / "a.blend").write_bytes(data)
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "a.blend")) as (held, wanted):
        wanted.images, wanted.objects = held.images, held.objects
    assert wanted.images[0].filepath_raw.endswith("skin.png")
    assert len(wanted.objects[0].data.polygons) == 6
