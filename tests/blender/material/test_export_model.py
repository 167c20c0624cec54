"""Export Model, by round trips: each file is opened in an empty Blender, and rendered."""

import json
import struct
import zipfile
from functools import partial
from pathlib import Path

import bpy
import numpy as np
import pytest
import studio
from PIL import Image
from round_trips import ENDINGS, SOCKETS, View, difference, open_model, seen
from samples import hills, save, stones
from scene import shader_of

from texloom.bridge.datablocks import Handle
from texloom.bridge.export import formats
from texloom.bridge.images import udim
from texloom.bridge.shader.nodes import Builder
from texloom.engines.io.presets import PRESETS
from texloom.jobs import running
from texloom.jobs.session import state
from texloom.jobs.task import Chain
from texloom.operators.material.model_export import Export, export_steps

COLOR = ("Base Color",)


def export(path, **options):
    bpy.ops.texloom.export_model(filepath=str(path), **options)
    return ". ".join(state.report)


def snapshot():
    """All that an export must leave as it was."""
    kinds = "scenes objects meshes materials images armatures node_groups actions shape_keys"
    context = bpy.context
    context.view_layer.update()
    return (
        [[(b.name, b.users) for b in getattr(bpy.data, kind)] for kind in kinds.split()],
        [
            (o.mode, o.select_get(), np.array(o.matrix_world).tolist())
            for o in context.scene.objects
        ],
        [np.array(b.matrix).tolist() for o in bpy.data.objects if o.pose for b in o.pose.bones],
        [(i.filepath, i.is_dirty, len(i.packed_files)) for i in bpy.data.images],
        (context.scene.name, context.scene.frame_current, context.view_layer.objects.active),
    )


def round_trips(folder, endings=ENDINGS, sockets=COLOR, limit=4, **options):
    """Yields each ending and its report, with its file open."""
    before = snapshot()
    reports = {ending: export(folder / f"model{ending}", **options) for ending in endings}
    assert snapshot() == before
    view = View.of_scene()
    wanted = seen(view, sockets, 48, 4)
    for ending, report in reports.items():
        open_model(folder / f"model{ending}")
        found = seen(view, sockets, 48, 4)
        worst = max((difference(wanted[name], found[name]), name) for name in sockets)
        assert worst[0] < limit, (ending, worst)
        yield ending, report


def gltf_of(path):
    data = path.read_bytes()
    return json.loads(data[20 : 20 + struct.unpack("<I", data[12:16])[0]])


def load(path, is_data=False):
    image = bpy.data.images.load(str(path))
    if is_data:
        image.colorspace_settings.is_data = True
    return image


def wire(material, **sockets):
    for name, socket in sockets.items():
        material.node_tree.links.new(socket, shader_of(material).inputs[name.replace("_", " ")])


@pytest.fixture
def build(cube):
    return Builder(cube.active_material.node_tree)


@pytest.fixture
def textured(cube, build, tmp_path):
    """Someone else's material: a JPEG, packed channels, a normal map, and one Mapping."""
    maps = hills(32, 32)
    Image.fromarray(np.uint8(255 * stones(3, 32, 32))).save(tmp_path / "colour.jpg")
    packed = np.dstack([maps["height"], maps["roughness"], maps["height"] ** 2])
    vector = build.node("TexCoord").outputs["UV"]
    vector = build.node("Mapping", {"Vector": vector, "Scale": (2, 1.5, 1)}).outputs[0]
    images = [
        load(tmp_path / "colour.jpg"),
        load(save(tmp_path, "arm", packed), True),
        load(save(tmp_path, "bumps", maps["normal"]), True),
    ]
    images[1].pack()
    colour, arm, bumps = (build.node("TexImage", {0: vector}, image=i).outputs[0] for i in images)
    _, rough, metal = build.node("SeparateColor", {0: arm}).outputs
    normal = build.node("NormalMap", {"Color": bumps}).outputs[0]
    wire(cube.active_material, Base_Color=colour, Roughness=rough, Metallic=metal, Normal=normal)
    return cube


@pytest.fixture
def rigged(textured):
    """Two actions, a shape key, and a pose that is not keyed."""
    bpy.ops.object.armature_add()
    rig, cube = bpy.context.object, textured
    cube.parent, cube.modifiers.new("Rig", "ARMATURE").object = rig, rig
    cube.vertex_groups.new(name="Bone").add(range(8), 1, "REPLACE")
    cube.shape_key_add(name="Basis")
    tall = cube.shape_key_add(name="Tall")
    tall.data[0].co.z, tall.value = 3, 0
    bpy.context.scene.frame_end = 4
    for name in ("Nod", "Walk"):
        rig.animation_data_create().action = None
        for frame in (1, 4):
            rig.pose.bones[0].location.x = frame - 1
            rig.pose.bones[0].keyframe_insert("location", frame=frame)
        rig.animation_data.action.name = name
        rig.animation_data.nla_tracks.new().strips.new(name, 1, rig.animation_data.action)
        rig.animation_data.nla_tracks[-1].mute = True
    bpy.context.scene.frame_set(1)
    return rig


def test_every_map_arrives_in_its_socket_under_its_own_names(textured, tmp_path):
    textured.data.uv_layers.new(name="Lightmap", do_init=False)
    jpeg = (tmp_path / "colour.jpg").read_bytes()
    for ending, _ in round_trips(tmp_path / "out", sockets=SOCKETS[:4], limit=2):
        (obj,) = (obj for obj in bpy.data.objects if obj.type == "MESH")
        assert (obj.name, obj.active_material.name) == ("Cube", "Material"), ending
    for name in ("model.glb", "model.fbx", "model.usdz", "model_Material_basecolor.jpg"):
        assert jpeg in (tmp_path / "out" / name).read_bytes()


def test_a_texloom_material_in_a_centimetre_scene(cube, set_folder, tmp_path):
    bpy.context.scene.unit_settings.scale_length = 0.01
    cube.scale, cube.location = (-30, 20, 10), (50, 0, 0)
    bpy.ops.texloom.tile(image=str(next(set_folder.glob("*Color*"))), source="SET", size=0.5)
    for ending, report in round_trips(tmp_path / "out", sockets=SOCKETS[:4]):
        (obj,) = (obj for obj in bpy.data.objects if obj.type == "MESH")
        assert sorted(obj.dimensions) == pytest.approx([0.2, 0.4, 0.6], rel=1e-3), ending
        assert "cannot carry" in report and "Height" in report


def test_alpha_factors_and_unsaved_images(cube, build, tmp_path):
    leaf = bpy.data.images.new("Leaf", 8, 8, alpha=True)
    leaf.pixels = np.dstack([stones(3, 8, 8), np.indices((8, 8))[0] % 4 > 0]).ravel().tolist()
    grid = bpy.data.images.new("Grid", 32, 32)
    grid.generated_type = "COLOR_GRID"
    colour, alpha = build.node("TexImage", image=leaf).outputs
    inputs = {"Factor": 1, "A": colour, "B": (1, 0.5, 0.2, 1)}
    tinted = build.node("Mix", inputs, data_type="RGBA", blend_type="MULTIPLY").outputs[2]
    gloss = build.node("Invert", {"Color": build.node("TexImage", image=grid).outputs[0]})
    wire(cube.active_material, Base_Color=tinted, Alpha=alpha, Roughness=gloss.outputs[0])
    sockets = ("Base Color", "Alpha", "Roughness")
    assert not any("Baked" in report for _, report in round_trips(tmp_path, sockets=sockets))


def test_procedural_materials_are_baked(cube, build, tmp_path):
    place = build.node("TexCoord").outputs["Object"]
    noise = build.node("TexNoise", {"Vector": place, "Scale": 1, "Detail": 0}).outputs["Color"]
    wire(cube.active_material, Base_Color=noise)
    cube.scale.x = 2
    for _, report in round_trips(tmp_path, (".glb", ".obj"), resolution=64):
        assert 'Baked: "Material"' in report and bpy.data.materials.keys() == ["Material"]


def test_many_instances_share_one_bake(cube, build, tmp_path):
    wire(cube.active_material, Base_Color=build.node("TexGradient").outputs["Color"])
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=2, y_subdivisions=2, size=6)
    cube.parent = grid = bpy.context.object
    grid.instance_type, grid.show_instancer_for_render = "VERTS", False
    for _, report in round_trips(tmp_path, (".glb",), resolution=64):
        assert "Baked" in report and len(bpy.data.meshes) == 1


def test_udim_tiles_become_materials(cube, build, tmp_path):
    files = {n: save(tmp_path, f"t{n}", stones(3, 16, 16) / (n - 1000)) for n in (1001, 1002)}
    image = udim.pack("Skin", {n: path.read_bytes() for n, path in files.items()}, ".png")
    node = build.node("TexImage", image=image, extension="EXTEND")
    wire(cube.active_material, Base_Color=node.outputs[0])
    for corner in cube.data.uv_layers[0].uv[12:]:
        corner.vector.x += 1
    for ending, _ in round_trips(tmp_path / "out", (".glb", ".fbx")):
        assert bpy.data.materials.keys() == ["Material 1001", "Material 1002"]
        assert files[1002].read_bytes() in (tmp_path / f"out/model{ending}").read_bytes()


def test_polished_granite_has_a_coat_only_in_gltf(cube, tmp_path):
    bpy.ops.texloom.granite(width=64, height=64, size=2, projection="UV")
    view = View.of_scene()
    wanted = seen(view, ("Normal", "Coat Normal"), 48, 4)
    for ending, report in round_trips(tmp_path, (".glb", ".fbx")):
        found, inputs = seen(view, wanted, 48, 4), shader_of(bpy.data.materials[0]).inputs
        if ending == ".glb":
            assert max(difference(wanted[name], found[name]) for name in wanted) < 2
            assert inputs["Coat Weight"].default_value == 1
        else:
            assert difference(wanted["Coat Normal"], found["Normal"]) < 2 and "polish" in report
            assert not inputs["Roughness"].is_linked and inputs["Roughness"].default_value < 0.05
    material = gltf_of(tmp_path / "model.glb")["materials"][0]
    assert "occlusionTexture" in material and "KHR_texture_transform" not in str(material)


def test_curves_instances_and_children(textured, tmp_path):
    group = bpy.data.collections.new("Group")
    textured.rotation_euler.z = 0.6
    group.objects.link(textured.copy())
    bpy.ops.object.text_add(location=(0, -3, 0))
    text = bpy.context.object
    text.data.size = 3
    text.data.materials.append(textured.active_material)
    bpy.ops.object.collection_instance_add(collection="Group", location=(4, 0, 0))
    root = bpy.context.object
    root.scale.x = 2  # which shears the turned cube
    for child in (text, textured, bpy.data.objects["Light"]):
        child.parent, child.matrix_parent_inverse = root, root.matrix_basis.inverted()
    bpy.data.objects["Light"].hide_render = True
    for _, report in round_trips(tmp_path, (".glb", ".fbx", ".usdz")):
        assert sum(obj.type == "MESH" for obj in bpy.data.objects) == 3
        assert 'not a model: "Light"' in report


def test_animation_outlasts_the_change_of_unit(textured, tmp_path):
    scene = bpy.context.scene
    scene.unit_settings.scale_length, scene.frame_end = 0.01, 3
    for frame in (3, 1):
        textured.location.x = 50 * (frame - 1)
        textured.keyframe_insert("location", frame=frame)
    for ending, _ in round_trips(tmp_path, (".glb", ".fbx", ".usdz")):
        (obj,) = (obj for obj in bpy.data.objects if obj.type == "MESH")
        bpy.context.scene.frame_set(9)
        assert obj.matrix_world.translation.x == pytest.approx(1, abs=1e-3), ending


def test_a_rig_keeps_its_bones_actions_and_shape_keys(rigged, tmp_path):
    for ending, report in round_trips(tmp_path):
        (obj,) = (o for o in bpy.data.objects if o.type == "MESH" and o.name != "Icosphere")
        if ending == ".obj":
            assert "no rigs" in report
            continue
        assert obj.find_armature().data.bones.keys() == ["Bone"], ending
        assert "Tall" in obj.data.shape_keys.key_blocks
        bpy.context.scene.frame_set(9)
        assert View.of_scene().centre.x == pytest.approx(3, abs=0.01), ending
        actions = str(bpy.data.actions.keys())
        assert (
            "one animation" in report
            if ending == ".usdz"
            else "Nod" in actions and "Walk" in actions
        )


@pytest.mark.parametrize("mode", ["EDIT", "POSE"])
def test_the_mode_and_an_unkeyed_pose_stay(rigged, cube, tmp_path, mode):
    bpy.context.view_layer.objects.active = cube if mode == "EDIT" else rigged
    cube.select_set(mode == "EDIT")
    rigged.select_set(mode == "POSE")
    bpy.ops.object.mode_set(mode=mode)
    rigged.pose.bones[0].location.x = 7
    before = snapshot()
    for ending in ENDINGS:
        export(tmp_path / f"a{ending}")
        assert snapshot() == before, ending
    assert len(gltf_of(tmp_path / "a.glb")["skins"]) == 1


def test_an_engines_files(textured, tmp_path):
    export(tmp_path / "a/Cube.fbx", preset="UNREAL")
    export(tmp_path / "b/Cube.usdz", preset="UNITY")
    names = [sorted(path.name for path in (tmp_path / folder).iterdir()) for folder in "ab"]
    assert names == [
        ["Cube.fbx", *(f"T_Cube_Material_{end}" for end in ("BC.jpg", "N.png", "ORM.png"))],
        [
            "Cube.usdz",
            *(f"Cube_Material_{end}" for end in ("BaseMap.jpg", "MaskMap.png", "Normal.png")),
        ],
    ]
    flipped, given = tmp_path / "a/T_Cube_Material_N.png", tmp_path / "bumps.png"
    greens = [np.asarray(Image.open(path), int)[..., 1] for path in (flipped, given)]
    assert (sum(greens) == 255).all() and flipped.read_bytes() in (
        tmp_path / "a/Cube.fbx"
    ).read_bytes()
    with zipfile.ZipFile(tmp_path / "b/Cube.usdz") as archive:
        assert given.read_bytes() in map(archive.read, archive.namelist())


@pytest.mark.parametrize("ending", ENDINGS)
def test_odd_names(textured, tmp_path, ending):
    textured.name, textured.active_material.name = "壁 / wall", "../Ziegel größe #1"
    path = tmp_path / "für dich" / f"模型 v1.2{ending.replace('glb', 'GLB')}"
    export(path)
    assert path.is_file() and all(one.is_file() for one in path.parent.iterdir())
    open_model(path)
    assert (
        len({tuple(image.size) for image in bpy.data.images} - {(32, 32)})
        == 0
        < len(bpy.data.images)
    )
    if ending in (".glb", ".gltf", ".fbx"):
        assert bpy.data.objects["壁 / wall"].active_material.name == "../Ziegel größe #1"


def test_bad_input_gets_one_line(textured, tmp_path):
    (tmp_path / "file").touch()
    before = snapshot()
    for name, words in (("a.stl", "names no format"), ("file/a.glb", "Choose another folder")):
        with pytest.raises(RuntimeError, match=words):
            export(tmp_path / name)
    assert snapshot() == before
    (tmp_path / "bumps.png").unlink()
    with pytest.raises(RuntimeError, match=r'"bumps\.png" is missing'):
        export(tmp_path / "a.glb")
    textured.select_set(False)
    with pytest.raises(RuntimeError, match="Nothing is selected"):
        export(tmp_path / "a.glb")
    bpy.data.objects["Camera"].select_set(True)
    with pytest.raises(RuntimeError, match="has no faces"):
        export(tmp_path / "a.glb")
    assert not list(tmp_path.glob("a.*"))


def test_an_image_in_use_is_never_replaced(textured, tmp_path):
    export(tmp_path / "a.gltf")
    export(tmp_path / "a.gltf")  # its images are the same, and in place
    used = load(save(tmp_path, "a_Material_roughness", stones()))
    data = Path(used.filepath).read_bytes()
    with pytest.raises(RuntimeError, match="would be lost"):
        export(tmp_path / "a.obj")
    assert Path(used.filepath).read_bytes() == data and not (tmp_path / "a.obj").exists()


def test_a_failing_exporter_or_esc_leaves_nothing(rigged, cube, tmp_path, monkeypatch):
    before, folder = snapshot(), tmp_path / "out"
    held = [Handle.of("objects", obj) for obj in (rigged, cube)]
    for count in (1, 2, 3):
        steps = partial(export_steps, Export(held, folder / "a.glb", PRESETS["default"], 0, []))
        job = running.start(Chain(steps))
        for _ in range(count):
            job.step()
        job.stop("Cancelled")
        assert snapshot() == before and not folder.exists()

    def write_half(kind, scene, path):
        path.write_bytes(b"glTF")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(formats, "write", write_half)
    with pytest.raises(RuntimeError, match="space"):
        export(folder / "a.glb")
    assert snapshot() == before and not list(folder.iterdir())


@pytest.mark.parametrize("override", [False, True])
def test_linked_objects_keep_their_names(textured, tmp_path, override):
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {textured})
    studio.empty_scene()
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.objects = ["Cube"]
    bpy.context.scene.collection.objects.link(obj := wanted.objects[0])
    (obj.override_create(remap_local_usages=True) if override else obj).select_set(True)
    for _ in round_trips(tmp_path / "out", (".glb", ".fbx")):
        assert bpy.data.objects["Cube"].active_material.name == "Material"
