"""Ways in which a texture leaves Blender: in a .glb, and in a render."""

import math
from pathlib import Path
from typing import Any

import bpy
import studio
from bpy_extras.object_utils import world_to_camera_view


def material_with(file: Path) -> Any:
    material = bpy.data.materials.new(file.stem)
    if material.node_tree is None:
        material.use_nodes = True
    tree = material.node_tree
    node = tree.nodes.new("ShaderNodeTexImage")
    node.image = bpy.data.images.load(str(file))
    tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs["Base Color"])
    return material


def plane_with(file: Path) -> Any:
    """Alone in a new scene, and selected."""
    studio.empty_scene()
    bpy.ops.mesh.primitive_plane_add(size=2)
    bpy.context.object.data.materials.append(material_with(file))
    return bpy.context.object


def rendered(plane: Any, folder: Path, elevation: float, samples: int) -> tuple[Path, list[float]]:
    """A 1024² render from so many degrees above the plane, and the plane's corners in it."""
    up = math.radians(elevation)
    studio.daylight()
    camera = studio.camera((0.2, -4 * math.cos(up), 4 * math.sin(up)), (0, 0, 0))
    studio.render(folder / "render.png", (1024, 1024), samples)
    seen = [world_to_camera_view(bpy.context.scene, camera, v.co) for v in plane.data.vertices]
    return folder / "render.png", [1024 * value for at in seen for value in (at.x, 1 - at.y)]


def through_glb(folder: Path) -> Any:
    """The scene's one image, after an export with JPEG textures and an import."""
    bpy.ops.export_scene.gltf(filepath=str(folder / "sold.glb"), export_image_format="JPEG")
    studio.empty_scene()
    bpy.ops.import_scene.gltf(filepath=str(folder / "sold.glb"))
    return next(image for image in bpy.data.images if image.packed_file)
