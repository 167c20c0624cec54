"""Which images materials use, through any depth of node groups, and for what."""

from collections.abc import Iterable, Iterator
from typing import Protocol, cast

from bpy.types import (
    Image,
    Material,
    Node,
    NodeTree,
)

from ...engines.io.naming import lone_role
from ...engines.roles import BASE_COLOR
from ..images.image_io import full_name


class ImageNode(Protocol):
    """A node of any type that holds an image."""

    image: Image


def image_nodes(tree: NodeTree | None) -> Iterator[ImageNode]:
    waiting, seen = [tree] if tree else [], {tree}
    while waiting:
        for node in waiting.pop().nodes:
            if getattr(node, "image", None) is not None:
                yield cast(ImageNode, node)
            elif (group := getattr(node, "node_tree", None)) is not None and group not in seen:
                seen.add(group)
                waiting.append(group)


def roles_in(materials: Iterable[Material]) -> dict[Image, str]:
    """Each image once, as colour, as a normal map or as "other" data."""
    uses: dict[Image, set[str]] = {}
    for material in materials:
        for node in image_nodes(material.node_tree):
            uses.setdefault(node.image, set()).update(_uses(cast(Node, node)))
    return {image: role_of(image, used) for image, used in uses.items()}


def role_of(image: Image, uses: Iterable[str] = ()) -> str:
    """A data map is often left as sRGB by mistake, so what it feeds counts too."""
    uses, named = set(uses), lone_role(full_name(image))
    if "normal" in uses or (named == "normal" and BASE_COLOR not in uses):
        return "normal"
    is_data = uses == {"other"} or (not uses and named != BASE_COLOR)
    return "other" if is_data or image.colorspace_settings.is_data else BASE_COLOR


def _uses(image_node: Node) -> Iterator[str]:
    """What its links end in, as far as its own tree tells."""
    waiting, seen = [image_node], {image_node}
    while waiting:
        for link in (link for output in waiting.pop().outputs for link in output.links):
            node = link.to_node
            if node.type == "NORMAL_MAP" and link.to_socket.type == "RGBA":
                yield "normal"
            elif node.type in ("BUMP", "DISPLACEMENT", "VECTOR_DISPLACEMENT"):
                yield "other"
            elif node.type in ("GROUP", "GROUP_OUTPUT", "OUTPUT_MATERIAL") or any(
                output.type == "SHADER" for output in node.outputs
            ):
                yield BASE_COLOR if link.to_socket.type in ("RGBA", "SHADER") else "other"
            elif node and node not in seen:
                seen.add(node)
                waiting.append(node)
