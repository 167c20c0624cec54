"""Marking and reading through the operators, and scenes to mark."""

import bpy
from samples import ground, save
from scene import shader_of

from texloom.jobs import session

TEXT, SECRET = "AB-20417", "correct-horse-77"


def mark(**arguments):
    bpy.ops.texloom.mark(**{"message": TEXT, "password": SECRET, **arguments})
    return ". ".join(session.state.report)


def finds(**arguments):
    bpy.ops.texloom.read_mark(**{"password": SECRET, **arguments})
    return {find.name: find.message for find in bpy.context.window_manager.texloom.finds}


def plug(material, image, socket="Base Color"):
    node = material.node_tree.nodes.new("ShaderNodeTexImage")
    node.image = image
    material.node_tree.links.new(node.outputs[0], shader_of(material).inputs[socket])
    return node


def textured(name, image):
    material = bpy.data.materials["Material"].copy()
    material.name = name
    for node in [node for node in material.node_tree.nodes if node.type == "TEX_IMAGE"]:
        material.node_tree.nodes.remove(node)
    plug(material, image)
    return material


def jpeg(folder, name="ground", side=256):
    from PIL import Image

    path = folder / f"{name}.jpg"
    Image.open(save(folder, "for the jpeg", ground(side))).save(path, quality=90)
    (folder / "for the jpeg.png").unlink()
    return bpy.data.images.load(str(path))


def with_nodes(obj, kind):
    """A modifier, and in it a node of that kind, through which the geometry goes."""
    tree = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    start, node, end = map(tree.nodes.new, ("NodeGroupInput", kind, "NodeGroupOutput"))
    tree.links.new(start.outputs[0], node.inputs[0])
    tree.links.new(node.outputs[0], end.inputs[0])
    modifier = obj.modifiers.new("Nodes", "NODES")
    modifier.node_group = tree
    return modifier, node
