"""A sold model as it turns up again: lit in someone's game, or unwrapped anew and rebaked."""

import math
from pathlib import Path
from typing import Any

import bpy
import numpy as np
import photos
import stolen
import studio
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Matrix, Vector
from PIL import Image

MODELS = {
    "chair": "chair/plastic_monobloc_chair_01_1k.gltf",
    "spot": "spot/spot_triangulated.obj",
    "ship": "ship/dutch_ship_medium_1k.gltf",
}


def opened(path: Path) -> list[Any]:
    """Its meshes, selected and alone in a new scene."""
    studio.empty_scene()
    if path.suffix == ".obj":  # spot, which comes without a material
        bpy.ops.wm.obj_import(filepath=str(path))
        bpy.ops.object.shade_smooth()
        bpy.context.object.active_material = stolen.material_with(next(path.parent.glob("*.png")))
    else:
        bpy.ops.import_scene.gltf(filepath=str(path))
    return [obj for obj in bpy.context.selected_objects if obj.type == "MESH"]


def screenshot(objs: list[Any], path: Path, rng: np.random.Generator, samples: int = 16) -> Any:
    """1080p and JPEG 85, on gravel, with the model half the frame's height. Gives the camera."""
    scene = bpy.context.scene
    points = [obj.matrix_world @ v.co for obj in objs for v in list(obj.data.vertices)[::7]]
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    middle, size = (low + high) / 2, float(np.linalg.norm(high - low))
    bpy.ops.mesh.primitive_plane_add(size=5 * size, location=(*middle[:2], low[2]))
    bpy.context.object.active_material = stolen.material_with(photos.path_of("gravel"))
    around, up = rng.uniform(0, 360), math.radians(rng.uniform(8, 35))
    studio.daylight(rng.uniform(30, 65), around + 90 + rng.uniform(-70, 70), 0.45, 2)
    flat = math.cos(up) * np.array([math.cos(math.radians(around)), math.sin(math.radians(around))])
    scene.render.resolution_x, scene.render.resolution_y = 1920, 1080
    lens, distance, aside = rng.uniform(28, 60), 3 * size, rng.uniform(-0.2, 0.2, 3) * size
    for _ in range(4):
        eye = middle + distance * np.array([*flat, math.sin(up)])
        camera = studio.camera(tuple(eye), tuple(middle + aside), lens)
        bpy.context.view_layer.update()
        distance *= np.ptp([world_to_camera_view(scene, camera, p).y for p in points]) / 0.5
    camera.data.clip_end = 100 * size
    look = ("Standard", "AgX", "Filmic")[rng.integers(3)]
    seen = np.array([world_to_camera_view(scene, camera, point).xy for point in points])
    (left, bottom), (right, top) = seen.min(axis=0) - 0.02, seen.max(axis=0) + 0.02
    # To save time, the ground away from the model gets one sample.
    studio.render(path.with_suffix(".png"), (960, 540), 1, look)
    with Image.open(path.with_suffix(".png")) as ground:
        picture = ground.resize((1920, 1080))
    scene.render.use_border, scene.render.image_settings.color_mode = True, "RGBA"
    scene.render.border_min_x, scene.render.border_max_x = left, right
    scene.render.border_min_y, scene.render.border_max_y = bottom, top
    studio.render(path.with_suffix(".png"), (1920, 1080), samples, look)
    with Image.open(path.with_suffix(".png")) as model:
        Image.alpha_composite(picture, model).convert("RGB").save(path, quality=85)
    return camera


def misplaced(matrix: Matrix, objs: list[Any], rng: np.random.Generator) -> Matrix:
    """Turned by 2° about any axis, and moved by 2% of its distance in any direction."""
    axis, way = (Vector(one).normalized() for one in rng.normal(size=(2, 3)))
    distance = (matrix.translation - objs[0].matrix_world.translation).length
    turned = matrix @ Matrix.Rotation(math.radians(2), 4, axis)
    return Matrix.Translation(0.02 * distance * way) @ turned


def rebake(objs: list[Any], path: Path, side: int) -> None:
    """As one moved, turned and scaled mesh, with Smart UV Project's layout and one JPEG."""
    bpy.context.view_layer.objects.active = objs[0]
    if len(objs) > 1:
        bpy.ops.object.join()
    obj, image = bpy.context.object, bpy.data.images.new("baked", side, side)
    old = obj.data.uv_layers[0].name
    obj.data.uv_layers.active = obj.data.uv_layers.new(name="new")
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.remove_doubles(threshold=1e-6)
    bpy.ops.uv.smart_project(island_margin=0.0005)
    bpy.ops.object.mode_set(mode="OBJECT")
    for material in obj.data.materials:
        nodes = material.node_tree.nodes
        nodes.active = nodes.new("ShaderNodeTexImage")
        nodes.active.image = image
    bpy.context.scene.render.engine, bpy.context.scene.cycles.samples = "CYCLES", 1
    bpy.ops.object.bake(type="DIFFUSE", pass_filter={"COLOR"}, margin=2)
    image.file_format = "JPEG"
    image.save(filepath=str(path.with_suffix(".jpg")), quality=85)
    obj.data.uv_layers.remove(obj.data.uv_layers[old])
    obj.data.materials.clear()
    obj.active_material = stolen.material_with(path.with_suffix(".jpg"))
    obj.matrix_world = Matrix.LocRotScale((3, 1, 2), None, (2.5,) * 3) @ obj.matrix_world
    obj.matrix_world = Matrix.Rotation(0.6, 4, "Z") @ obj.matrix_world
    bpy.ops.export_scene.gltf(filepath=str(path), use_selection=True)
