"""Following a material's links as a renderer does: through reroutes, muted nodes and groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast

import bpy
from bpy.types import (
    Image,
    Material,
    Node,
    NodeGroupOutput,
    NodeSocket,
    ShaderNodeGroup,
    ShaderNodeMapping,
    ShaderNodeNormalMap,
    ShaderNodeTexImage,
    ShaderNodeUVMap,
)
from mathutils import Euler, Matrix

from .nodes import Constant, node_of

SPLITTERS = ("SEPARATE_COLOR", "SEPXYZ", "SEPRGB")

# What a flat square cannot show, since it depends on the mesh, the object or the view.
_OF_THE_SCENE = (
    *("VERTEX_COLOR", "ATTRIBUTE", "NEW_GEOMETRY", "AMBIENT_OCCLUSION", "BEVEL", "WIREFRAME"),
    *("FRESNEL", "LAYER_WEIGHT", "CAMERA", "LIGHT_PATH", "OBJECT_INFO", "PARTICLE_INFO"),
    *("HAIR_INFO", "POINT_INFO", "SHADERTORGB", "SCRIPT"),
)
_FLAT_COORDINATES = ("UV", "Generated", "Object")
_MOST_STEPS = 10_000  # links may form a loop


@dataclass(frozen=True)
class Socket:
    """A socket, with the group nodes that lead into its tree."""

    socket: NodeSocket
    groups: tuple[Node, ...] = ()

    @property
    def node(self) -> Node:
        return node_of(self.socket)

    @property
    def has_image(self) -> bool:
        return self.kind == "TEX_IMAGE" and self.image is not None

    @property
    def image(self) -> Image:
        """Its node's, where `has_image` is true."""
        return self.node.image  # type: ignore[attr-defined]

    @property
    def kind(self) -> str:
        """Its node's type, or "" for an input that holds its own value."""
        return self.node.type if self.socket.is_output else ""

    @property
    def value(self) -> Constant | None:
        """Of a plain value or colour. None for anything else."""
        if self.kind not in ("", "VALUE", "RGB"):
            return None
        value: Any = getattr(self.socket, "default_value", None)
        return tuple(value) if hasattr(value, "__len__") else value

    def input(self, name: str | int) -> "Socket":
        """What feeds one of its node's inputs."""
        live = [one for one in self.node.inputs if one.enabled]
        found = live[name] if isinstance(name, int) else next(s for s in live if s.name == name)
        return feeding(found, self.groups)

    def option(self, name: str) -> object:
        """One of its node's settings that are not sockets, such as a Math node's operation."""
        return getattr(self.node, name)

    def has(self, name: str) -> bool:
        return any(one.enabled and one.name == name for one in self.node.inputs)

    def inputs(self) -> list["Socket"]:
        return [feeding(one, self.groups) for one in self.node.inputs if one.enabled and self.kind]


def output_of(material: Material | None) -> Node | None:
    tree = material.node_tree if material else None
    return (tree.get_output_node("CYCLES") or tree.get_output_node("EEVEE")) if tree else None


def feeding(socket: NodeSocket, groups: tuple[Node, ...] = ()) -> Socket:
    """The output that an input gets its value from, or the input that holds that value."""
    for _ in range(_MOST_STEPS):
        link = next((one for one in socket.links if one.is_valid and not one.is_muted), None)
        if link is None:
            break
        output, node = cast(NodeSocket, link.from_socket), cast(Node, link.from_node)
        if node.mute:
            inner = [one.from_socket for one in node.internal_links if one.to_socket == output]
        elif node.type == "REROUTE":
            inner = list(node.inputs)
        elif isinstance(node, ShaderNodeGroup):
            nodes = node.node_tree.nodes if node.node_tree else ()
            ends = [n for n in nodes if isinstance(n, NodeGroupOutput) and n.is_active_output]
            inner = [s for end in ends for s in end.inputs if s.identifier == output.identifier]
            groups += (node,) * bool(inner)
        elif node.type == "GROUP_INPUT" and groups:
            inner = [s for s in groups[-1].inputs if s.identifier == output.identifier]
            groups = groups[:-1] if inner else groups
        else:
            return Socket(output, groups)
        if not inner:
            break
        socket = cast(NodeSocket, inner[0])
    return Socket(socket, groups)


def upstream(start: Socket) -> Iterator[Socket]:
    """Every output that it depends on, depth first, but for images' coordinates."""
    waiting, seen = [start], set[Socket]()
    while waiting:
        one = waiting.pop()
        if one.kind and one not in seen:
            seen.add(one)
            yield one
            waiting += [] if one.kind == "TEX_IMAGE" else reversed(one.inputs())


def images_in(start: Socket) -> list[Socket]:
    return [one for one in upstream(start) if one.has_image]


def needs_the_scene(one: Socket) -> bool:
    if one.kind == "TEX_COORD":
        return one.socket.name not in _FLAT_COORDINATES
    if one.kind and isinstance(one.node, ShaderNodeNormalMap):
        return one.node.space != "TANGENT"
    return one.kind in _OF_THE_SCENE


def inverse_of(source: Socket) -> Socket | None:
    """x, if this is 1 - x."""
    is_minus = source.kind == "MATH" and source.option("operation") == "SUBTRACT"
    return (
        source.input(1)
        if (is_minus or source.kind == "INVERT") and source.input(0).value == 1
        else None
    )


def factors_of(source: Socket) -> list[Socket]:
    """The two colours, if this is their product."""
    kind = source.kind
    is_mix = kind == "MIX_RGB" or (kind == "MIX" and source.option("data_type") == "RGBA")
    if is_mix and source.option("blend_type") == "MULTIPLY" and source.input(0).value == 1:
        return [source.input(1), source.input(2)]
    return []


def name_of(one: Socket) -> str:
    return f'"{one.image.name if one.has_image else one.node.label or one.node.name}"'


def default_uv_map(material: Material) -> str:
    """The name of the UV map that a node with no name gets, if its objects agree on it."""
    meshes = [mesh for mesh in bpy.data.meshes if material in mesh.materials.values()]
    names = {layer.name for mesh in meshes for layer in mesh.uv_layers if layer.active_render}
    return names.pop() if len(names) == 1 else ""


def coordinates_of(
    image: Socket, default_uvs: str
) -> tuple[str | tuple[str, str] | Socket, Matrix]:
    """Where an image's coordinates start, and what Mapping nodes do to them on the way.

    The start is a UV map's name, or else a socket.
    """
    source, own = image.input("Vector"), cast(ShaderNodeTexImage, image.node).texture_mapping
    matrix = _mapping(own.vector_type, own.translation[:], own.rotation[:], own.scale[:])
    while source.kind and isinstance(source.node, ShaderNodeMapping):
        if source.node.vector_type not in ("POINT", "TEXTURE"):
            break
        values = [source.input(name).value for name in ("Location", "Rotation", "Scale")]
        parts = [value for value in values if isinstance(value, tuple)]
        if len(parts) < len(values):
            break
        matrix @= _mapping(source.node.vector_type, *parts)
        source = source.input("Vector")
    if not source.kind or (source.kind == "TEX_COORD" and source.socket.name == "UV"):
        return default_uvs, matrix
    if source.kind == "TEX_COORD":
        return ("TEX_COORD", source.socket.name), matrix
    if isinstance(source.node, ShaderNodeUVMap):
        return source.node.uv_map or default_uvs, matrix
    return source, matrix


def _mapping(
    vector_type: str, location: Sequence[float], rotation: Sequence[float], scale: Sequence[float]
) -> Matrix:
    matrix = Matrix.LocRotScale(location[:3], Euler(rotation[:3]), scale[:3])
    return matrix.inverted_safe() if vector_type == "TEXTURE" else matrix
