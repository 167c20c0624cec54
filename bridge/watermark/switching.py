"""Pointing materials at other images. What is linked gets a local stand-in."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import bpy
from bpy.types import ID, Image, Material, MaterialSlot, NodeTree, Object

from ..datablocks import is_editable, is_own
from ..scene.usage import image_nodes
from ..shader.nodes import tree_of
from ..storage import marks, results

_LINKED = "texloom_linked"  # on a stand-in: the material or node group that it stands for
_Owner = TypeVar("_Owner", Material, NodeTree)


def can_switch(material: Material) -> bool:
    return is_own(material) or any(_slots(material))


def has_stand_in(material: Material) -> bool:
    return any(other.get(_LINKED) == material for other in bpy.data.materials)


def switch(materials: Iterable[Material], images: Mapping[Image, Image]) -> None:
    """`images` maps the old to the new."""
    done: dict[ID, ID] = {}
    for material in materials:
        own = _switched(material, images, done)
        if own != material:
            _assign_stand_in(material, own)
        if results.is_result(own) and is_own(own):
            old = results.images_of(own)
            results.set_images(own, {role: images.get(one, one) for role, one in old.items()})


@contextmanager
def showing_originals() -> Iterator[None]:
    """In place of all marked copies. The user must not get a turn."""
    back = {one: original for one in bpy.data.images if (original := marks.original_of(one))}
    with ExitStack() as undo:
        for material in bpy.data.materials if back else ():
            for node in (node for node in image_nodes(material.node_tree) if node.image in back):
                undo.callback(setattr, node, "image", node.image)
                node.image = back[node.image]
            if back.keys() & (old := results.images_of(material)).values():
                undo.callback(results.set_images, material, old)
                results.set_images(material, {r: back.get(one, one) for r, one in old.items()})
        yield


def restore_links() -> None:
    """Remove the stand-ins that again show just what their originals do."""
    for blocks in (bpy.data.materials, bpy.data.node_groups):
        for block in [block for block in blocks if is_own(block) and block.get(_LINKED)]:
            linked = block[_LINKED]
            if _summary(_tree(block)) == _summary(_tree(linked)):
                block.user_remap(linked)
                blocks.remove(block)  # type: ignore[arg-type]


def forget_links() -> None:
    for block in (*bpy.data.materials, *bpy.data.node_groups):
        if is_own(block):
            block.pop(_LINKED, None)


def _switched(block: _Owner, images: Mapping[Image, Image], done: dict[ID, Any]) -> _Owner:
    """A material or a node group, or its stand-in."""
    if block in done or not any(node.image in images for node in image_nodes(_tree(block))):
        return done.get(block, block)
    own = done[block] = block if is_own(block) else _stand_in(block)
    for node in _tree(own).nodes:
        if (image := getattr(node, "image", None)) is not None and image in images:
            node.image = images[image]  # type: ignore[attr-defined]
        elif (old := getattr(node, "node_tree", None)) is not None:
            group = _switched(old, images, done)
            if group != old:
                node.node_tree = group  # type: ignore[attr-defined]
    return own


def _stand_in(block: _Owner) -> _Owner:
    copy = block.copy()
    if copy.override_library:
        copy = copy.make_local()
    copy[_LINKED] = block
    return copy


def _assign_stand_in(linked: Material, own: Material) -> None:
    for obj, slot in list(_slots(linked)):
        if not is_own(obj.data):
            slot.link = "OBJECT"
        slot.material = own


def _slots(material: Material) -> Iterable[tuple[Object, MaterialSlot]]:
    objs = (obj for obj in bpy.data.objects if is_editable(obj))
    return ((obj, slot) for obj in objs for slot in obj.material_slots if slot.material == material)


def _summary(tree: NodeTree) -> list[object]:
    """Enough to tell that the user has not built on a stand-in."""
    values = [
        str(socket.default_value[:] if socket.type in ("RGBA", "VECTOR") else socket.default_value)
        for node in tree.nodes
        for socket in node.inputs
        if hasattr(socket, "default_value")
    ]
    return [len(tree.links), values, [node.image for node in image_nodes(tree)]]


def _tree(block: Material | NodeTree) -> NodeTree:
    return tree_of(block) if isinstance(block, Material) else block
