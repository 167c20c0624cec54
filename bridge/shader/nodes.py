"""Building shader nodes from code that reads like the formula, and laying them out."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Literal, TypeVar, cast

import bpy
from bpy.types import Material, Node, NodeSocket, NodeTree

from ..datablocks import is_editable

Constant = float | tuple[float, ...]
Input = NodeSocket | Constant

SocketKind = Literal["float", "vector", "color"]

_KINDS = {"float": "NodeSocketFloat", "vector": "NodeSocketVector", "color": "NodeSocketColor"}
_SHARED = "texloom_group"
_COLUMN = 220
_Key = TypeVar("_Key", bound=str | int)  # a socket's name or position


class Builder:
    """Adds nodes to a tree. An input is given either a socket to link or a value."""

    def __init__(self, tree: NodeTree) -> None:
        self.tree = tree
        self.added: list[Node] = []

    def node(
        self, kind: str, inputs: Mapping[_Key, Input] | None = None, **options: object
    ) -> Node:
        node = self.tree.nodes.new(kind if kind.startswith("Node") else f"ShaderNode{kind}")
        node.select = False
        for option, value in options.items():
            setattr(node, option, value)
        for name, value in (inputs or {}).items():
            self.feed(find(node.inputs, name), value)
        self.added.append(node)
        return node

    def feed(self, socket: NodeSocket, value: Input) -> None:
        if isinstance(value, NodeSocket):
            self.tree.links.new(value, socket)
        else:
            set_value(socket, value)

    def math(self, operation: str, *operands: Input) -> NodeSocket:
        return self.node("Math", dict(enumerate(operands)), operation=operation).outputs[0]

    def vector(self, operation: str, *operands: Input) -> NodeSocket:
        """Vector Math. SCALE takes its factor second."""
        node = self.node("VectorMath", dict(enumerate(operands)), operation=operation)
        return find(node.outputs, 0)

    def split(self, vector: Input) -> list[NodeSocket]:
        return list(self.node("SeparateXYZ", {0: vector}).outputs)

    def join(self, *parts: Input) -> NodeSocket:
        return self.node("CombineXYZ", dict(enumerate(parts))).outputs[0]

    def group(self, tree: NodeTree, inputs: Mapping[_Key, Input] | None = None) -> Node:
        return self.node("Group", inputs, node_tree=tree, width=180)


class Group(Builder):
    """A new node group."""

    def __init__(self, name: str) -> None:
        super().__init__(bpy.data.node_groups.new(name, "ShaderNodeTree"))
        self._inputs = self.node("NodeGroupInput")
        self._outputs: dict[str, Input] = {}

    def input(self, label: str, kind: SocketKind = "vector") -> NodeSocket:
        self.tree.interface.new_socket(label, in_out="INPUT", socket_type=_KINDS[kind])
        return self._inputs.outputs[label]

    def output(self, label: str, socket: Input, kind: SocketKind = "vector") -> None:
        self.tree.interface.new_socket(label, in_out="OUTPUT", socket_type=_KINDS[kind])
        self._outputs[label] = socket

    def finish(self, for_exporters: Mapping[str, Input] | None = None) -> NodeTree:
        """`for_exporters` go to a first, inactive output. The glTF exporter reads that one."""
        if for_exporters:
            self.node("NodeGroupOutput", for_exporters, label="For Exporters")
        self.node("NodeGroupOutput", self._outputs, is_active_output=True)
        _arrange(self.tree, self.added)
        return self.tree


def shared_group(name: str) -> Callable[[Callable[[Group], None]], Callable[[], NodeTree]]:
    """Turn a function that fills a group into one that returns the file's one copy of it.

    Saved files keep their copy, so a group whose design changes needs a new name.
    """

    def decorate(fill: Callable[[Group], None]) -> Callable[[], NodeTree]:
        def get() -> NodeTree:
            for tree in bpy.data.node_groups:
                if tree.get(_SHARED) == name and is_editable(tree):
                    return tree
            group = Group(name)
            fill(group)
            group.tree[_SHARED] = name
            return group.finish()

        return get

    return decorate


def tree_of(material: Material) -> NodeTree:
    """Of a material that is known to use nodes."""
    return cast(NodeTree, material.node_tree)


def node_of(socket: NodeSocket) -> Node:
    return cast(Node, socket.node)


def targets_of(output: NodeSocket, muted: bool = True) -> list[NodeSocket]:
    """The inputs that it is linked to, with or without those behind muted links."""
    return [cast(NodeSocket, k.to_socket) for k in output.links if muted or not k.is_muted]


def set_value(socket: NodeSocket, value: Constant) -> None:
    socket.default_value = value  # type: ignore[attr-defined]  # only its subclasses have one


def find(sockets: Iterable[NodeSocket], name: str | int) -> NodeSocket:
    """A socket by name or place, among those that the node's mode uses."""
    live = [socket for socket in sockets if socket.enabled]
    return live[name] if isinstance(name, int) else next(s for s in live if s.name == name)


def _arrange(tree: NodeTree, nodes: list[Node]) -> None:
    """Columns from left to right, each node just before the first that needs it."""
    readers = defaultdict(list)
    for link in tree.links:
        readers[link.from_node.name].append(link.to_node.name)
    column: dict[str, int] = {}
    for node in reversed(nodes):
        column[node.name] = max((column[name] + 1 for name in readers[node.name]), default=0)
    filled: dict[int, int] = defaultdict(int)
    for node in nodes:
        node.width = 180
        node.location = (-_COLUMN * column[node.name], -filled[column[node.name]])
        filled[column[node.name]] += 290 if node.type in ("TEX_IMAGE", "GROUP") else 210
