"""The left half of a material: from coordinates to one socket a map.

These nodes are made anew when the placement changes, so they are marked. All others are the user's.
"""

from collections.abc import Mapping

import bpy
from bpy.types import Image, Material, Node, NodeSocket, NodeTree, ShaderNodeTexImage

from ...engines.roles import NORMAL_ROLES, ROLES
from ..datablocks import has_property
from ..storage import placement as placing
from ..storage import results
from . import sequences
from .coordinates import true_scale, uv_scale
from .hex_tiling import scattered
from .nodes import Builder, Group, find, node_of, set_value, tree_of
from .triplanar import box_blend, box_normal, box_sides

OWNED = "texloom_sampling"  # on a node: the maps that its outputs carry, as {role: output's name}
ROW = 300

_PRIVATE = "texloom_private"  # on a node group that holds one result's images
_MAPPING, _MAPS = "Texloom Mapping", "Texloom Maps"
_LEFT = -1500
_BOX_BLEND = 0.2


def design(material: Material) -> tuple[object, ...]:
    """All that the choice of nodes depends on."""
    placement = placing.stored(material)
    return placement.projection, placement.hide_repeats, placing.stored_scale(material).per_object


def add_sampling(material: Material) -> dict[str, NodeSocket]:
    """Add the nodes, and return their sockets by role. A normal comes ready for the shader."""
    images, placement = results.images_of(material), placing.stored(material)
    is_triplanar = placement.projection == "box"
    build = Builder(tree_of(material))
    vector = _add_mapping(build, is_triplanar, placing.stored_scale(material))

    frame = build.node("NodeFrame", label="Textures")
    if needs_group(material):
        tree = _sampler(material.name, images, _aspect(material), placement.hide_repeats)
        tree = _triplanar(material.name, tree, _aspect(material)) if is_triplanar else tree
        node = build.group(tree, {"Vector": vector})
        node.name, node.width = _MAPS, 240
        node[OWNED] = {r: _label(r) for r in (*ROLES, "cutout") if _label(r) in node.outputs}
        _put(node, frame, _LEFT + 260, ROW)
    else:
        for row, (role, image) in enumerate(images.items()):
            node = build.node("TexImage", {"Vector": vector}, image=image, label=_label(role))
            if is_triplanar and isinstance(node, ShaderNodeTexImage):
                node.projection, node.projection_blend = "BOX", _BOX_BLEND
            node[OWNED] = {role: "Color", **({"cutout": "Alpha"} if role == "basecolor" else {})}
            _put(node, frame, _LEFT + 260, ROW * (1 - row))

    for row, role in enumerate(r for r in NORMAL_ROLES if r in images and not is_triplanar):
        colour = sampled_sockets(build.tree)[role]
        del node_of(colour)[OWNED][role]
        node = build.node(
            "NormalMap", {"Color": colour}, location=(_LEFT + 620, -ROW * (1 + 0.7 * row))
        )
        node[OWNED] = {role: "Normal"}
    for node in build.added:
        if not has_property(node, OWNED):
            node[OWNED] = {}
    sequences.play(build.added)
    return sampled_sockets(build.tree)


def remove_sampling(tree: NodeTree) -> None:
    for node in [node for node in tree.nodes if has_property(node, OWNED)]:
        inner = getattr(node, "node_tree", None)
        tree.nodes.remove(node)
        while inner is not None and has_property(inner, _PRIVATE) and inner.users == 0:
            parts = [getattr(part, "node_tree", None) for part in inner.nodes]
            bpy.data.node_groups.remove(inner)
            inner = next((part for part in parts if part and has_property(part, _PRIVATE)), None)


def needs_group(material: Material) -> bool:
    """Plain Image Texture nodes are used wherever they can do the job."""
    placement = placing.stored(material)
    beyond_builtin = "normal" in results.images_of(material) or abs(_aspect(material) - 1) > 0.01
    return placement.hide_repeats or (placement.projection == "box" and beyond_builtin)


def set_values(material: Material) -> None:
    nodes, placement = material.node_tree.nodes, placing.stored(material)
    if _MAPS in nodes and "Turn" in nodes[_MAPS].inputs:
        set_value(nodes[_MAPS].inputs["Turn"], placement.turn)
    if _MAPPING in nodes:
        uvs, across = placing.stored_scale(material), 1 / placement.size
        scale = (across, across, across)
        if placement.projection == "uv":
            across *= 1 if uvs.per_object else uvs.metres
            scale = (across, across / _aspect(material), 1.0)
        set_value(find(nodes[_MAPPING].inputs, "Scale"), scale)


def sampled_sockets(tree: NodeTree) -> dict[str, NodeSocket]:
    owned = [node for node in tree.nodes if has_property(node, OWNED)]
    named = [(role, node.outputs, name) for node in owned for role, name in node[OWNED].items()]
    return {role: outputs[name] for role, outputs, name in named if name in outputs}


def _add_mapping(build: Builder, is_triplanar: bool, scale: placing.UVScale) -> NodeSocket:
    frame = build.node("NodeFrame", label="Mapping")
    if is_triplanar:
        vector = build.group(true_scale()).outputs[0]
    elif scale.per_object:
        vector = build.group(uv_scale(), {"Default": scale.metres}).outputs[0]
    else:
        vector = build.node("TexCoord").outputs["UV"]
    mapping = build.node("Mapping", {"Vector": vector}, name=_MAPPING)
    _put(node_of(vector), frame, _LEFT - 220, ROW)
    _put(mapping, frame, _LEFT, ROW)
    return mapping.outputs[0]


def _sampler(name: str, images: Mapping[str, Image], aspect: float, hide_repeats: bool) -> NodeTree:
    """A group from a point in the texture to every map's value there."""
    group = Group(f"{name} {'Hex Tiles' if hide_repeats else 'Maps'}")
    vector = group.input("Vector")
    if hide_repeats:
        sockets = scattered(group, images, vector, aspect)
    else:
        sockets = {}
        for role, image in images.items():
            node = group.node("TexImage", {"Vector": vector}, image=image, label=_label(role))
            sockets[role] = node.outputs["Color"]
            if role == "basecolor" and results.has_alpha(image):
                sockets["cutout"] = node.outputs["Alpha"]
    for role, socket in sockets.items():
        group.output(_label(role), socket, "color")
    group.tree[_PRIVATE] = True
    return group.finish()


def _triplanar(name: str, sampler: NodeTree, aspect: float) -> NodeTree:
    group = Group(f"{name} Box")
    sides = group.group(box_sides(), {"Vector": group.input("Vector"), "Aspect": aspect}).outputs
    extra = {"Turn": group.input("Turn", "float")} if "Turn" in sampler.interface.items_tree else {}
    samples = {side: group.group(sampler, {"Vector": sides[side], **extra}) for side in "XYZ"}
    for label in samples["X"].outputs.keys():  # noqa: SIM118 (a Blender collection yields values)
        is_normal = label in map(_label, NORMAL_ROLES)
        inputs = {side: node.outputs[label] for side, node in samples.items()}
        blend = group.group(
            box_normal() if is_normal else box_blend(), {**inputs, "Weights": sides["Weights"]}
        )
        group.output(label, blend.outputs[0], "vector" if is_normal else "color")
    group.tree[_PRIVATE] = True
    return group.finish()


def _label(role: str) -> str:
    return ROLES[role].label if role in ROLES else "Cut-out"


def _aspect(material: Material) -> float:
    width, height = results.pixel_size(material)
    return height / width


def _put(node: Node, frame: Node, x: float, y: float) -> None:
    node.parent = frame
    node.location = (x, y)
