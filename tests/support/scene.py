"""Looking into the Blender file under test."""

import bpy
import numpy as np


def pixels_of(image):
    """RGBA, row 0 at the top."""
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    return pixels.reshape(image.size[1], image.size[0], -1)[::-1]


def shader_of(material):
    return next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")


def colour_node(material):
    return shader_of(material).inputs["Base Color"].links[0].from_node


def mapping_scale(material):
    mapping = next(node for node in material.node_tree.nodes if node.type == "MAPPING")
    return tuple(mapping.inputs["Scale"].default_value)


def census():
    kinds = (bpy.data.images, bpy.data.materials, bpy.data.node_groups, bpy.data.meshes)
    return [sorted(blocks.keys()) for blocks in kinds]
