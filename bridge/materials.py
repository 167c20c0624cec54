"""From images by role to a Principled material, and changing that material later."""

from collections.abc import Mapping
from typing import Any

import bpy

from . import placement as placing
from . import results
from .nodes import Builder, find
from .placement import Placement, UVScale
from .sampling import OWNED, add_sampling, design, sampled_sockets, set_scale

_ROUGHNESS = 0.7  # with no map: most photographed surfaces are duller than Blender's 0.5


def make_material(
    name: str, images: Mapping[str, Any], placement: Placement, scale: UVScale
) -> Any:
    material = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    tree = material.node_tree
    tree.nodes.clear()
    results.set_images(material, images)
    placing.store(material, placement, scale)
    sockets = add_sampling(material)

    build = Builder(tree)
    shader = build.node("BsdfPrincipled", {"Roughness": _ROUGHNESS}, location=(-100, 300))
    build.node("OutputMaterial", {"Surface": shader.outputs[0]}, location=(220, 300))
    if "basecolor" in sockets:
        build.feed(find(shader.inputs, "Base Color"), sockets["basecolor"])
        if results.has_alpha(images["basecolor"]):
            build.feed(find(shader.inputs, "Alpha"), sockets["cutout"])
    # Solid view and texture painting use the active image node.
    tree.nodes.active = next(iter(sockets.values())).node
    set_scale(material)
    return material


def place(material: Any, placement: Placement, scale: UVScale | None = None) -> None:
    """Change size or projection. Whatever the maps were linked to, they stay linked to."""
    before = design(material)
    placing.store(material, placement, scale or placing.stored_scale(material))
    if design(material) != before:
        _resample(material)
    set_scale(material)


def swap_images(material: Any, images: Mapping[str, Any]) -> None:
    """Put new images wherever the material uses the old ones of the same roles."""
    old = results.images_of(material)
    new_for = {old[role]: image for role, image in images.items() if role in old}
    for node in material.node_tree.nodes:
        if node.type == "TEX_IMAGE" and node.image in new_for:
            node.image = new_for[node.image]
    results.set_images(material, images)
    set_scale(material)


def _resample(material: Any) -> None:
    tree = material.node_tree
    readers = {
        role: [link.to_socket for link in socket.links if OWNED not in link.to_node]
        for role, socket in sampled_sockets(tree).items()
    }
    for node in [node for node in tree.nodes if OWNED in node]:
        tree.nodes.remove(node)
    sockets = add_sampling(material)
    for role, socket in sockets.items():
        for reader in readers.get(role, ()):
            tree.links.new(socket, reader)
