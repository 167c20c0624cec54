"""Baking what a material's nodes give for one role, with Cycles, on a square of its main image."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from typing import Any, cast

import bpy
from bpy.types import (
    Image,
    Material,
    Node,
    NodeSocket,
    NodeTree,
    Object,
    ShaderNodeGroup,
    ShaderNodeNormalMap,
    ShaderNodeTexImage,
    ShaderNodeTree,
    ShaderNodeUVMap,
)
from mathutils import Vector

from ..datablocks import local_copy, temporary
from ..images import image_io
from .nodes import Builder, Input, find, targets_of, tree_of
from .principled import MIXERS, Surface, socket_for, strength_of
from .tracing import Socket, coordinates_of, default_uv_map, feeding, images_in, output_of

_SQUARE = ((0, 0), (1, 0), (1, 1), (0, 1))
_BAKE_UVS = "Texloom Bake"


def bake(
    material: Material, role: str, lead: Socket, image: Image, from_bump: bool = False
) -> None:
    """Into `image`, where the image of `lead` would fill it. Raises RuntimeError if Cycles cannot.

    Each shader of a copy is made to emit that role's value, so that mixed shaders mix it.
    """
    surface = Surface.of(material)
    with ExitStack() as cleanup:
        copy, trees = private_copy(material, cleanup)
        uv_maps = {n.uv_map for tree in trees for n in tree.nodes if isinstance(n, ShaderNodeUVMap)}
        default_uvs = default_uv_map(material)
        start, matrix = coordinates_of(lead, default_uvs)
        aligned = {
            (one.node.id_data.name, one.node.name)
            for one in _all_images(material)
            if coordinates_of(one, default_uvs) == (start, matrix)
        }
        for tree, name in trees.items():
            for node in list(tree.nodes):
                if (name, node.name) in surface.forced:
                    _set(tree, node.inputs[0], surface.forced[name, node.name])
                elif (name, node.name) in aligned and isinstance(node, ShaderNodeTexImage):
                    node.projection, own = "FLAT", node.texture_mapping
                    own.translation, own.rotation, own.scale = (0, 0, 0), (0, 0, 0), (1, 1, 1)
                    uvs = Builder(tree).node("UVMap", uv_map=_BAKE_UVS)
                    tree.links.new(uvs.outputs[0], cast(Node, node).inputs["Vector"])
                if isinstance(node, ShaderNodeNormalMap):
                    node.uv_map = _BAKE_UVS
        emit(copy, trees, role, from_bump)
        set_target(copy, image)
        # Other textures keep their size against the main image.
        corners = [matrix.inverted_safe() @ Vector((*corner, 0)) for corner in _SQUARE]
        square = _square(copy, {name: corners for name in {"UVMap", *uv_maps} if name}, cleanup)
        run_cycles([square], "EMIT", _BAKE_UVS, 0)


def private_copy(material: Material, cleanup: ExitStack) -> tuple[Material, dict[NodeTree, str]]:
    """A copy that may be rewired; and its trees, each with its original's name."""
    copy = cleanup.enter_context(temporary(local_copy(material)))
    trees = _private_trees(tree_of(copy), material.node_tree.name, cleanup)
    for tree in trees:
        for node in [node for node in tree.nodes if isinstance(node, ShaderNodeTexImage)]:
            _keep_straight(tree, node, cleanup)
    return copy, trees


def emit(copy: Material, trees: Iterable[NodeTree], role: str, from_bump: bool = False) -> None:
    """Make a private copy emit one role's value."""
    for tree in trees:
        _show_role(tree, role, from_bump)
    output = output_of(copy)
    if role == "height" and not from_bump:
        _set(tree_of(copy), output.inputs["Surface"], output.inputs["Displacement"])
    _set(tree_of(copy), output.inputs["Displacement"], None)


def set_target(material: Material, image: Image) -> None:
    target = Builder(tree_of(material)).node("TexImage", image=image)
    target.select, material.node_tree.nodes.active = True, target


def _all_images(material: Material) -> list[Socket]:
    return [one for socket in output_of(material).inputs for one in images_in(feeding(socket))]


def _private_trees(tree: NodeTree, name: str, cleanup: ExitStack) -> dict[NodeTree, str]:
    """The tree and copies of all groups in it, each with its original's name."""
    trees, copies, waiting = {tree: name}, dict[NodeTree, ShaderNodeTree](), [tree]
    while waiting:
        for node in waiting.pop().nodes:
            if isinstance(node, ShaderNodeGroup) and (group := node.node_tree):
                if group not in copies:
                    copies[group] = cleanup.enter_context(temporary(local_copy(group)))
                    trees[copies[group]] = group.name
                    waiting.append(copies[group])
                node.node_tree = copies[group]
    return trees


def _keep_straight(tree: NodeTree, node: ShaderNodeTexImage, cleanup: ExitStack) -> None:
    """Cycles multiplies an image's colour by an alpha that nothing reads."""
    image = node.image
    if image is None or not image_io.has_alpha(image):
        return
    if image.source == "FILE" and image.alpha_mode == "STRAIGHT" and not image.is_dirty:
        node.image = cleanup.enter_context(temporary(image.copy()))
        node.image.alpha_mode = "CHANNEL_PACKED"  # which also keeps the colour under clear pixels
        return
    colour, alpha = (cast(Node, node).outputs[name] for name in ("Color", "Alpha"))
    targets = targets_of(colour, muted=False)
    read = Builder(tree).vector("MULTIPLY_ADD", alpha, (1e-9,) * 3, colour)
    for socket in targets:
        tree.links.new(read, socket)


def _show_role(tree: NodeTree, role: str, from_bump: bool) -> None:
    build = Builder(tree)
    for link in list(tree.links):  # a colour may stand for a shader
        source, target = link.from_socket, link.to_socket
        if source and target and target.type == "SHADER" and source.type != "SHADER":
            tree.links.new(build.node("BsdfDiffuse", {"Color": source}).outputs[0], target)
    nodes = [node for node in tree.nodes if not node.mute]
    for node in nodes:
        if node.type == "BUMP" and role == "normal":
            _replace(tree, node, cast(NodeSocket, _given(node.inputs["Normal"], _flat(build))))
        elif node.type in ("BUMP", "DISPLACEMENT") and role == "height":
            sign = -1 if getattr(node, "invert", False) else 1
            level = build.math("MULTIPLY_ADD", _given(node.inputs["Height"]), sign, sign < 0)
            _replace(tree, node, level)
        elif node.type == "MIX_SHADER" and role != "alpha":
            # What is clear has no colour to mix in.
            for index in (1, 2):
                if any(k.from_node.type == "BSDF_TRANSPARENT" for k in node.inputs[index].links):
                    _set(tree, node.inputs[0], float(index == 1))
    for node in nodes:
        is_shader = node.outputs and node.outputs[0].type == "SHADER"
        if is_shader and node.type not in (*MIXERS, "GROUP", "GROUP_INPUT", "REROUTE"):
            _replace(tree, node, _emission(build, node, "normal" if from_bump else role, from_bump))
        elif node.type == "ADD_SHADER" and role != "emission":
            # A glow adds nothing to the other maps.
            for side in node.inputs:
                if any(link.from_node.get("glow") for link in side.links):
                    _set(tree, side, None)
            if all(side.is_linked for side in node.inputs) and role != "basecolor":
                links = [next(iter(side.links or ())) for side in node.inputs]
                sides = {n + 1: cast(NodeSocket, k.from_socket) for n, k in enumerate(links)}
                _replace(tree, node, build.node("MixShader", sides).outputs[0])


def _emission(build: Builder, shader: Node, role: str, is_height: bool) -> NodeSocket:
    socket = socket_for(shader, role) if role != "height" else 0.0
    is_normal = role == "normal" and not is_height
    value = _given(socket, _flat(build) if is_normal else None)
    if is_normal:
        value = build.vector("MULTIPLY_ADD", build.vector("NORMALIZE", value), *[(0.5,) * 3] * 2)
    elif role not in ("basecolor", "emission"):
        # A colour becomes a number as it does on its way into the shader.
        value = build.math("ADD", value if not isinstance(value, tuple) else 0.5, 0)
    strength = _given(strength_of(shader) or 0.0) if role == "emission" else 1.0
    node = build.node("Emission", {"Color": value, "Strength": strength})
    node["glow"] = shader.type == "EMISSION"
    return node.outputs[0]


def _flat(build: Builder) -> NodeSocket:
    return build.join(0, 0, 1)


def _given(socket: Input, unlinked: Input | None = None) -> Input:
    """The output that feeds an input, or its value."""
    links = [link for link in getattr(socket, "links", ()) if not link.is_muted]
    if links:
        return links[0].from_socket
    if unlinked is not None:
        return unlinked
    value: Any = getattr(socket, "default_value", socket)
    return tuple(value) if hasattr(value, "__len__") else value


def _set(tree: NodeTree, socket: NodeSocket, value: Input | None) -> None:
    """To a number, to what feeds another input, or to nothing."""
    for link in list(socket.links or ()):
        tree.links.remove(link)
    if value is not None:
        Builder(tree).feed(socket, _given(value))


def _replace(tree: NodeTree, node: Node, output: NodeSocket) -> None:
    for socket in targets_of(find(node.outputs, 0), muted=False):
        tree.links.new(output, socket)


def _square(material: Material, uv_maps: dict[str, list[Vector]], cleanup: ExitStack) -> Object:
    mesh = cleanup.enter_context(temporary(bpy.data.meshes.new(_BAKE_UVS)))
    square = cleanup.enter_context(temporary(bpy.data.objects.new(_BAKE_UVS, mesh)))
    mesh.from_pydata([(*corner, 0) for corner in _SQUARE], [], [(0, 1, 2, 3)])
    mesh.materials.append(material)
    for name, corners in {**uv_maps, _BAKE_UVS: [*map(Vector, _SQUARE)]}.items():
        if uvs := mesh.uv_layers.new(name=name):
            uvs.data.foreach_set("uv", [value for corner in corners for value in corner[:2]])
    return square


def run_cycles(objs: Sequence[Object], kind: str, uv_map: str, margin: int) -> None:
    """Bake into each material's target, in a scene of their own. It raises RuntimeError."""
    with temporary(bpy.data.scenes.new(_BAKE_UVS)) as scene:
        try:
            scene.render.engine = "CYCLES"  # type: ignore[assignment]  # unknown to the stubs
        except TypeError:
            raise RuntimeError("Cycles is turned off") from None
        scene.cycles.samples, scene.cycles.use_denoising = 1, False
        scene.frame_current = bpy.context.scene.frame_current
        layer = scene.view_layers[0]
        for obj in objs:
            scene.collection.objects.link(obj)
        layer.update()
        for obj in objs:
            obj.select_set(True, view_layer=layer)
        chosen = {"active_object": objs[0], "object": objs[0], "selected_objects": list(objs)}
        with bpy.context.temp_override(scene=scene, view_layer=layer, **chosen):  # type: ignore[arg-type]
            bpy.ops.object.bake(type=kind, margin=margin, margin_type="EXTEND", uv_layer=uv_map)  # type: ignore[arg-type]
