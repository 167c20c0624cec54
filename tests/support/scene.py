"""Looking into the Blender file under test."""

import bpy
import numpy as np
import studio

from texloom.bridge.shader import tracing
from texloom.bridge.shader.tracing import images_in


def pixels_of(image):
    """RGBA, row 0 at the top."""
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    return pixels.reshape(image.size[1], image.size[0], -1)[::-1]


def shader_of(material):
    return next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")


def colour_node(material):
    """The Image Texture node that the base colour comes from, also within a triplanar group."""
    return images_in(tracing.feeding(shader_of(material).inputs["Base Color"]))[0].node


def mapping_scale(material):
    mapping = next(node for node in material.node_tree.nodes if node.type == "MAPPING")
    return tuple(mapping.inputs["Scale"].default_value)


def census():
    kinds = (bpy.data.images, bpy.data.materials, bpy.data.node_groups, bpy.data.meshes)
    # Blender's viewer image comes and goes by itself.
    return [sorted(name for name in blocks.keys() if name != "Viewer Node") for blocks in kinds]  # noqa: SIM118


def photograph(material, socket, folder, eye=(0, 0, 5), span=2.0, side=192):
    """What a socket holds, as Cycles sees it from straight ahead. Vectors come out as they are."""
    tree, scene = material.node_tree, bpy.context.scene
    positive = tree.nodes.new("ShaderNodeVectorMath")
    positive.inputs[1].default_value = (1, 1, 1)
    tree.links.new(socket, positive.inputs[0])
    output = next(node for node in tree.nodes if node.type == "OUTPUT_MATERIAL")
    tree.links.new(positive.outputs[0], output.inputs["Surface"])
    camera = studio.camera(eye, (0, 0, 0))
    if not any(eye[:2]):
        camera.rotation_euler = (0, 0, 0) if eye[2] > 0 else (0, np.pi, 0)
    camera.data.type, camera.data.ortho_scale = "ORTHO", span
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.render.image_settings.color_depth = "32"
    scene.cycles.filter_width = 0.01
    studio.render(folder / "seen.exr", (side, side), samples=1)
    image = bpy.data.images.load(str(folder / "seen.exr"))
    seen = pixels_of(image)[..., :3] - 1
    bpy.data.images.remove(image)
    return seen


def feeding(material, name):
    """The socket that an input of the shader, or else of the Displacement node, is linked to."""
    shader = shader_of(material)
    node = shader if name in shader.inputs else material.node_tree.nodes["Texloom Displacement"]
    return node.inputs[name].links[0].from_socket
