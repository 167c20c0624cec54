"""Blender's own File > Export, on a material that follows the UVs."""

import bpy
import numpy as np
import pytest
from scene import pixels_of, shader_of
from shapes import add, difference, seen, select

from texloom.bridge.shader.tracing import feeding, images_in

EXPORTS = {
    "glb": (
        lambda f: bpy.ops.export_scene.gltf(filepath=f),
        lambda f: bpy.ops.import_scene.gltf(filepath=f),
    ),
    "fbx": (
        lambda f: bpy.ops.export_scene.fbx(filepath=f, path_mode="COPY", embed_textures=True),
        lambda f: bpy.ops.import_scene.fbx(filepath=f),
    ),
    "obj": (
        lambda f: bpy.ops.wm.obj_export(filepath=f),
        lambda f: bpy.ops.wm.obj_import(filepath=f),
    ),
}


@pytest.mark.parametrize("ending", EXPORTS)
@pytest.mark.parametrize("kind", ["set", pytest.param("granite", marks=pytest.mark.long)])
def test_each_map_arrives_in_its_socket_at_its_size(set_folder, ending, kind):
    bpy.data.batch_remove(list(bpy.data.objects))
    planes = add("plane", location=(-1.1, 0, 0)), add("plane", size=1, location=(1, 0, 0))
    select(*planes)
    if kind == "set":
        image = str(set_folder / "Hills001_1K-PNG_Color.png")
        bpy.ops.texloom.tile(image=image, source="SET", estimate=True, size=0.8)
    else:
        bpy.ops.texloom.granite(width=128, height=96, size=0.8, scale=10, finish="FLAMED")
    planes[1].scale = (2, 1.5, 1)
    own = shader_of(planes[0].active_material).inputs
    maps = {
        name: pixels_of(images_in(feeding(own[name]))[0].image)[..., 1]
        for name in ("Base Color", "Roughness", "Normal")
    }
    before = seen(set_folder, (0, 0, 0), (0, -0.01, 1), 4.2)
    path, (export, load) = str(set_folder / "out" / f"planes.{ending}"), EXPORTS[ending]
    (set_folder / "out").mkdir()
    if ending == "obj":  # which takes no packed image
        bpy.ops.wm.save_as_mainfile(filepath=str(set_folder / "planes.blend"))
        bpy.ops.file.unpack_all(method="WRITE_LOCAL")
    export(path)
    bpy.ops.wm.read_homefile(use_empty=True)
    load(path)
    for material in bpy.data.materials:
        shader = shader_of(material)
        for name, wanted in maps.items():
            (found,) = images_in(feeding(shader.inputs[name]))
            assert np.abs(pixels_of(found.image)[..., 1] - wanted).max() < 0.01
        # Blender's FBX exporter takes every Mapping node for one of type Texture.
        for node in material.node_tree.nodes if ending == "fbx" else ():
            if node.type == "MAPPING":
                node.vector_type = "POINT"
    assert difference(before, seen(set_folder, (0, 0, 0), (0, -0.01, 1), 4.2)) < 2


def test_a_triplanar_material_does_not_stall_the_gltf_exporter(cube, tmp_path):
    bpy.ops.texloom.granite(width=32, height=32, hide_repeats=True)
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "cube.glb"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "cube.glb"))
    assert shader_of(bpy.data.materials[0]).inputs["Base Color"].is_linked
