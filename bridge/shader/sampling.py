"""The left half of a material: from coordinates to one socket a map.

These nodes are made anew when the placement changes, so they are marked. All others are the user's.
"""

from collections.abc import Mapping
from typing import cast

import bpy
from bpy.types import Image, Material, Node, NodeSocket, NodeTree

from ...engines.roles import BASE_COLOR, NORMAL_ROLES, ROLES
from ..datablocks import has_property, is_unused
from ..scene.usage import ImageNode, image_nodes
from ..storage import frames, results
from ..storage import placement as placing
from . import sequences, triplanar
from .coordinates import position, real_size_uv, rest_position
from .hex_tiling import scattered
from .nodes import Builder, Group, find, node_of, set_value, tree_of

OWNED = "texloom_sampling"  # on a node: the maps that its outputs carry, as {role: output's name}
MAPPING = "Texloom Mapping"  # a Mapping node, or the triplanar group, which has the same inputs
PRIVATE = "texloom_private"  # on a node group that holds one result's images
ROW = 300

_MAPS, _UVS = "Texloom Maps", "Texloom UV"
_COLOURS = (BASE_COLOR, "emission", "orm", "other", *NORMAL_ROLES)  # the others are one number
_LEFT = -1500


def design(material: Material) -> tuple[object, ...]:
    """All that the choice of nodes depends on."""
    fit, placement = placing.fit_of(material), placing.stored(material)
    sides = (fit.deforms, relief_of(material)) if fit.is_triplanar else ()
    return fit.format, fit.is_triplanar, placement.hide_repeats, sides


def relief_of(material: Material) -> tuple[str, float, float] | None:
    """The map that sides are blended by, its mean and its deviation. None for hard edges."""
    images, edges = results.images_of(material), placing.stored(material).edges
    is_pattern = results.structure_of(material) == "pattern"
    if edges == "hard" or (edges == "auto" and is_pattern) or not images:
        return None
    role = next(one for one in ("height", BASE_COLOR, *images) if one in images)
    return role, *results.tone_of(images[role])


def add_sampling(material: Material, uv_map: str = "") -> dict[str, NodeSocket]:
    """Add the nodes, and return their sockets by role. A normal comes ready for the shader.

    With `uv_map` the maps are in that layout, as they are.
    """
    images, fit = results.images_of(material), placing.fit_of(material)
    hide_repeats = placing.stored(material).hide_repeats
    build = Builder(tree_of(material))
    vector = _add_coordinates(build, fit, uv_map)

    frame = build.node("NodeFrame", label="Textures")
    if hide_repeats or fit.is_triplanar:
        tree = _sampler(material.name, images, aspect_of(material), hide_repeats)
        tree = _triplanar(material, tree, fit.deforms) if fit.is_triplanar else tree
        node = build.group(tree, {"Vector": vector})
        node.name, node.width = MAPPING if fit.is_triplanar else _MAPS, 240
        node[OWNED] = {r: _label(r) for r in (*ROLES, "cutout") if _label(r) in node.outputs}
        _put(node, frame, _LEFT + 260, ROW)
    else:
        for row, (role, image) in enumerate(images.items()):
            node = build.node("TexImage", {"Vector": vector}, image=image, label=_label(role))
            node[OWNED] = {role: "Color", **({"cutout": "Alpha"} if role == "basecolor" else {})}
            _put(node, frame, _LEFT + 260, ROW * (1 - row))

    # The maps lie deep in a group. Solid view, the Image Editor and scripts look for them here.
    for row, (role, image) in enumerate(images.items() if fit.is_triplanar else ()):
        node = build.node("TexImage", image=image, label=f"{_label(role)} (to view)", hide=True)
        _put(node, frame, _LEFT + 260, -ROW - 40 * row)
    for row, role in enumerate(r for r in NORMAL_ROLES if r in images and not fit.is_triplanar):
        colour = sampled_sockets(build.tree)[role]
        del node_of(colour)[OWNED][role]
        place = (_LEFT + 620, -ROW * (1 + 0.7 * row))
        node = build.node("NormalMap", {"Color": colour}, uv_map=uv_map, location=place)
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
        while inner is not None and has_property(inner, PRIVATE) and is_unused(inner):
            parts = [getattr(part, "node_tree", None) for part in inner.nodes]
            bpy.data.node_groups.remove(inner)
            inner = next((part for part in parts if part and has_property(part, PRIVATE)), None)


def mapping_scale(material: Material) -> tuple[float, float, float]:
    """What the placement asks of the Mapping node."""
    fit = placing.fit_of(material)
    across = fit.unit / placing.stored(material).size
    if fit.is_triplanar and fit.format == 1:
        return across, across, across
    u, v = (1, 1) if fit.is_triplanar else (fit.u_span, fit.v_span)
    return across * u, across * v / aspect_of(material), 1.0


def set_values(material: Material, scale: tuple[float, ...]) -> None:
    nodes, fit = material.node_tree.nodes, placing.fit_of(material)
    for name in (_MAPS, MAPPING):
        if name in nodes and "Turn" in nodes[name].inputs:
            set_value(nodes[name].inputs["Turn"], placing.stored(material).turn)
    if _UVS in nodes:
        set_value(nodes[_UVS].inputs["Span"], (fit.u_span, fit.v_span, 1))
    if MAPPING in nodes:
        set_value(find(nodes[MAPPING].inputs, "Scale"), scale)


def sampled_sockets(tree: NodeTree) -> dict[str, NodeSocket]:
    owned = [node for node in tree.nodes if has_property(node, OWNED)]
    named = [(role, node.outputs, name) for node in owned for role, name in node[OWNED].items()]
    return {role: outputs[name] for role, outputs, name in named if name in outputs}


def own_image_nodes(tree: NodeTree) -> list[ImageNode]:
    """Those of the sampling, in its groups too."""
    owners = [(one, cast(Node, one)) for one in image_nodes(tree)]
    return [
        one
        for one, node in owners
        if has_property(node, OWNED) or has_property(cast(NodeTree, node.id_data), PRIVATE)
    ]


def _add_coordinates(build: Builder, fit: placing.Fit, uv_map: str) -> NodeSocket:
    frame = build.node("NodeFrame", label="Mapping")
    if uv_map:
        last = build.node("UVMap", uv_map=uv_map)
    elif fit.is_triplanar:
        last = build.group(rest_position() if fit.deforms else position())
    else:
        spans = {}
        for row, name in enumerate(frames.span_names(fit.family)):
            node = build.node("Attribute", attribute_type="OBJECT", attribute_name=name)
            _put(node, frame, _LEFT - 420, ROW - 200 * row)
            spans["UV"[row]] = node.outputs["Vector"]
        uvs = build.group(real_size_uv(), spans)
        uvs.name = _UVS
        _put(uvs, frame, _LEFT - 220, ROW)
        last = build.node("Mapping", {"Vector": uvs.outputs[0]}, name=MAPPING)
    _put(last, frame, _LEFT, ROW)
    return last.outputs[0]


def _sampler(name: str, images: Mapping[str, Image], aspect: float, hide_repeats: bool) -> NodeTree:
    """A group from a point in the texture to every map's value there."""
    group = Group(f"{name} {'Hex Tiles' if hide_repeats else 'Maps'}")
    vector = group.input("Vector")
    sockets = (
        scattered(group, images, vector, aspect) if hide_repeats else _plain(group, images, vector)
    )
    for role, socket in sockets.items():
        group.output(_label(role), socket, "color" if role in _COLOURS else "float")
    group.tree[PRIVATE] = True
    return group.finish()


def _triplanar(material: Material, sampler: NodeTree, deforms: bool) -> NodeTree:
    group, relief = Group(f"{material.name} Triplanar"), relief_of(material)
    normals = [_label(role) for role in NORMAL_ROLES]
    triplanar.projected(
        group, sampler, normals, deforms, relief and (_label(relief[0]), *relief[1:])
    )
    group.tree.interface.items_tree["Rotation"].subtype = "EULER"
    group.tree[PRIVATE] = True
    # The exporter would follow every path through the projection, which takes hours.
    plain = _plain(group, results.images_of(material), None)
    for role in plain.keys() & NORMAL_ROLES:
        plain[role] = group.node("NormalMap", {"Color": plain[role]}).outputs[0]
    return group.finish({_label(role): socket for role, socket in plain.items()})


def _plain(
    group: Group, images: Mapping[str, Image], vector: NodeSocket | None
) -> dict[str, NodeSocket]:
    sockets, inputs = {}, {"Vector": vector} if vector else {}
    for role, image in images.items():
        node = group.node("TexImage", inputs, image=image, label=_label(role))
        sockets[role] = node.outputs["Color"]
        if role == "basecolor" and results.has_alpha(image):
            sockets["cutout"] = node.outputs["Alpha"]
    return sockets


def _label(role: str) -> str:
    return ROLES[role].label if role in ROLES else "Cut-out"


def aspect_of(material: Material) -> float:
    width, height = results.pixel_size(material)
    return height / width


def _put(node: Node, frame: Node, x: float, y: float) -> None:
    node.parent = frame
    node.location = (x, y)
