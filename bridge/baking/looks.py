"""Reading a material of ours as the bake's kernel needs it. An edited one is left to Cycles."""

import math
from collections.abc import Sequence
from typing import Any

from bpy.types import Image, Material, NodeSocket

from ...engines.layout.order import Look, Wire
from ...engines.mesh.projection import BUMP
from ...engines.roles import NORMAL_ROLES, ROLES
from ..datablocks import has_property
from ..images import image_io
from ..shader import sampling, shading
from ..shader.from_material import plain_values
from ..shader.nodes import Constant, tree_of
from ..shader.principled import INPUTS
from ..shader.tracing import output_of
from ..storage import placement as placing
from ..storage import results

_CHANNELS = {"Red": 0, "Green": 1, "Blue": 2}


class _Edited(Exception):
    pass


def look_of(material: Material, prefix: str = "") -> Look | None:
    """Its inputs are named by `prefix` and their images' roles. None if it cannot be read so."""
    images, fit = results.images_of(material), placing.fit_of(material)
    if not images or (fit.format == 1 and fit.is_triplanar):
        return None
    try:
        if not _samples_plainly(material):
            return None
        wires = _wires(material, prefix)
    except _Edited:
        return None
    node: Any = tree_of(material).nodes.get(sampling.MAPPING)
    placement = placing.stored(material)
    mapping: dict[str, Any] = {}
    if node:
        location, rotation, scale = (node.inputs[n].default_value for n in (1, 2, 3))
        if any(rotation[:2]) or getattr(node, "vector_type", "POINT") != "POINT":
            return None
        mapping = {"location": location[:2], "rotation": rotation[2], "scale": scale[:2]}
    turns = [n.inputs["Turn"] for n in _own_nodes(material) if "Turn" in n.inputs]
    relief = sampling.relief_of(material) if fit.is_triplanar else None
    return Look(
        wires,
        values_of(material),
        "triplanar" if fit.is_triplanar else "uv",
        **mapping,
        turn=abs(turns[0].default_value) if turns and placement.hide_repeats else -1,
        aspect=sampling.aspect_of(material),
        means={prefix + role: results.mean_of(image) for role, image in images.items()},
        relief=relief and (prefix + relief[0], relief[1], relief[2]),
    )


def uv_map_of(material: Material) -> str:
    """The UV map that a baked material names, or ""."""
    return next((getattr(n, "uv_map", "") for n in _own_nodes(material) if n.type == "UVMAP"), "")


def values_of(material: Material) -> dict[str, Sequence[float]]:
    """The shader's plain values, by role, in linear sRGB."""
    plain: dict[str, Constant] = {"Base Color": material.diffuse_color[:], **plain_values(material)}
    values: dict[str, Sequence[float]] = {"metallic": (0,), "alpha": (1,), "specular": (0.5,)}
    values |= {"roughness": (material.roughness,), "emission": (0, 0, 0)}
    for role, name in INPUTS.items():
        if (value := plain.get(name)) is not None and role != "normal":
            values[role] = image_io.in_srgb(value[:3]) if isinstance(value, tuple) else (value,)
    if plain.get("Emission Strength") == 0:
        values["emission"] = (0, 0, 0)
    return values


def _own_nodes(material: Material) -> list[Any]:
    return [node for node in tree_of(material).nodes if has_property(node, sampling.OWNED)]


def _samples_plainly(material: Material) -> bool:
    """Whether the sampling nodes are as they were made, but for the Mapping node's values."""
    images = results.images_of(material)
    for node in _own_nodes(material):
        if not any(socket.is_linked for socket in node.outputs):
            continue
        feeders = [link.from_node for socket in node.inputs for link in socket.links]
        inner = getattr(node, "node_tree", None)
        is_cut_off = any(
            socket.name in ("Vector", "Color") and not _source(socket) for socket in node.inputs
        )
        if node.mute or is_cut_off or not all(has_property(n, sampling.OWNED) for n in feeders):
            return False
        if inner and inner.name.startswith("Texloom UV Scale"):  # of format 1
            return False
        if node.type == "NORMAL_MAP" and (
            node.inputs["Strength"].default_value != 1
            or getattr(node, "space", "") != "TANGENT"
            or getattr(node, "uv_map", "") != uv_map_of(material)
        ):
            return False
    nodes: list[Any] = list(sampling.own_image_nodes(tree_of(material)))
    borders = ("REPEAT", "EXTEND") if uv_map_of(material) else ("REPEAT",)
    options = {(node.interpolation, node.extension in borders, node.projection) for node in nodes}
    return (
        options == {("Linear", True, "FLAT")}
        and {node.image for node in nodes} == {*images.values()}
        and all(_is_plain(image, role) for role, image in images.items())
    )


def _is_plain(image: Image, role: str) -> bool:
    space = image.colorspace_settings
    if image.source != "FILE" or space.is_data != ROLES[role].is_data:
        return False
    return space.is_data or space.name == image_io.srgb_name() or image.file_format == "OPEN_EXR"


def _wires(material: Material, prefix: str) -> dict[str, Wire]:
    tree, output = tree_of(material), output_of(material)
    sampled = {socket: role for role, socket in sampling.sampled_sockets(tree).items()}
    surface = output and _source(output.inputs["Surface"])
    if not output or not surface or surface.node.type != "BSDF_PRINCIPLED":
        raise _Edited

    def wire(role: str, socket: NodeSocket) -> Wire:
        node: Any = socket.node
        inner = [sampled.get(one) for one in map(_source, node.inputs) if one]
        if socket in sampled:
            own = sampled[socket]
            own, channel = ("basecolor", 3) if own == "cutout" else (own, -1)
            is_alike = (own in NORMAL_ROLES) == (role in NORMAL_ROLES)
            if is_alike and (channel == 3 or ROLES[own].is_data == ROLES[role].is_data):
                return Wire(prefix + own, channel)
        elif node.type == "BUMP" and inner == ["height"] and role == "normal":
            depth = BUMP * placing.stored(material).size / placing.fit_of(material).unit
            strength, distance = (node.inputs[n].default_value for n in ("Strength", "Distance"))
            if strength == 1 and not node.invert and math.isclose(distance, depth, rel_tol=1e-3):
                return Wire(prefix + "height", is_bump=True)
        elif role not in NORMAL_ROLES and ROLES[role].is_data:
            if node.type == "SEPARATE_COLOR" and inner == ["orm"] and node.mode == "RGB":
                return Wire(prefix + "orm", _CHANNELS[socket.identifier])
            if node.type == "INVERT" and inner == ["gloss"] and node.inputs[0].default_value == 1:
                return Wire(prefix + "gloss", is_inverted=True)
        raise _Edited

    linked = {one.name: found for one in surface.node.inputs if (found := _source(one))}
    roles = {name: role for role, name in INPUTS.items()}
    if "Coat Normal" in linked:
        roles |= {"Normal": "cleavage", "Coat Normal": "normal"}
    if linked.keys() - roles.keys():
        raise _Edited
    wires = {roles[name]: wire(roles[name], socket) for name, socket in linked.items()}
    for role, socket in shading.side_inputs(tree).items():
        if found := _source(socket):
            wires[role] = wire(role, found)
    moved = _source(output.inputs["Displacement"])
    is_ours = "height" in wires and moved and moved.node == shading.side_inputs(tree)["height"].node
    if moved and not (is_ours and material.displacement_method == "DISPLACEMENT"):
        raise _Edited
    return wires


def _source(socket: NodeSocket) -> NodeSocket | None:
    """The output that feeds it, past any reroutes."""
    for _ in range(1000):
        link = next((one for one in socket.links if one.is_valid and not one.is_muted), None)
        if link is None or link.from_node.type != "REROUTE":
            break
        socket = link.from_node.inputs[0]
    if link and link.from_node.mute:
        raise _Edited
    return link.from_socket if link else None
