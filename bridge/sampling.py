"""The left half of a material: from coordinates to one socket a map.

These nodes are made anew when the placement changes, so they are marked. All others are the user's.
"""

from typing import Any

from ..engines.roles import ROLES
from . import placement as placing
from . import results
from .coordinates import true_scale, uv_scale
from .nodes import Builder, find

OWNED = "texloom_sampling"  # on a node: the maps that its outputs carry, as {role: output's name}
MAPPING = "Texloom Mapping"

ROW = 300
_LEFT = -1250
_BOX_BLEND = 0.2


def design(material: Any) -> tuple[object, ...]:
    """All that the choice of nodes depends on."""
    return placing.stored(material).projection, placing.stored_scale(material).per_object


def add_sampling(material: Any) -> dict[str, Any]:
    """Add the nodes, and return their sockets by role."""
    tree, images = material.node_tree, results.images_of(material)
    build = Builder(tree)
    boxed = placing.stored(material).projection == "box"
    frame = build.node("NodeFrame", label="Mapping")
    scale = placing.stored_scale(material)
    if boxed:
        vector = build.group(true_scale()).outputs[0]
    elif scale.per_object:
        vector = build.group(uv_scale(), {"Default": scale.metres}).outputs[0]
    else:
        vector = build.node("TexCoord").outputs["UV"]
    mapping = build.node("Mapping", {"Vector": vector}, name=MAPPING)
    _put(vector.node, frame, _LEFT - 220, ROW)
    _put(mapping, frame, _LEFT, ROW)

    frame = build.node("NodeFrame", label="Textures")
    for row, (role, image) in enumerate(images.items()):
        node = build.node("TexImage", {"Vector": mapping.outputs[0]}, image=image)
        node.label = ROLES[role].label
        if boxed:
            node.projection, node.projection_blend = "BOX", _BOX_BLEND
        node[OWNED] = {role: "Color", **({"cutout": "Alpha"} if row == 0 else {})}
        _put(node, frame, _LEFT + 260, ROW * (1 - row))
    for node in build.added:
        if OWNED not in node:
            node[OWNED] = {}
    return sampled_sockets(tree)


def set_scale(material: Any) -> None:
    mapping = material.node_tree.nodes.get(MAPPING)
    if mapping is None:
        return
    placement, uvs = placing.stored(material), placing.stored_scale(material)
    width, height = results.pixel_size(material)
    across = 1 / placement.size
    if placement.projection == "uv":
        across *= 1 if uvs.per_object else uvs.metres
        scale = (across, across * width / height, 1.0)
    else:
        scale = (across, across, across * width / height)
    find(mapping.inputs, "Scale").default_value = scale


def sampled_sockets(tree: Any) -> dict[str, Any]:
    owned = [node for node in tree.nodes if OWNED in node]
    return {role: node.outputs[name] for node in owned for role, name in node[OWNED].items()}


def _put(node: Any, frame: Any, x: float, y: float) -> None:
    node.parent = frame
    node.location = (x, y)
