"""From images by role to a Principled material, and changing that material later."""

from collections.abc import Mapping

import bpy
from bpy.types import Image, Material

from ..datablocks import has_property
from ..storage import placement as placing
from ..storage import results
from ..storage.placement import Placement, UVScale
from . import sampling
from .nodes import node_of, targets_of, tree_of
from .shading import add_shading, set_depths


def blank_material(name: str) -> Material:
    material = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    material.node_tree.nodes.clear()
    return material


def make_material(
    name: str, images: Mapping[str, Image], placement: Placement, scale: UVScale
) -> Material:
    material = blank_material(name)
    tree = tree_of(material)
    results.set_images(material, images)
    placing.store(material, placement, scale)
    sockets = sampling.add_sampling(material)
    opacity = images.get("alpha", images.get("basecolor"))
    add_shading(tree, sockets, opacity is not None and results.has_alpha(opacity))
    # Solid view and texture painting use the active image node.
    tree.nodes.active = next(iter(sockets.values())).node
    place(material, placement)
    return material


def place(material: Material, placement: Placement, scale: UVScale | None = None) -> None:
    """Change the placement. Whatever the maps were linked to, they stay linked to."""
    before = sampling.design(material)
    placing.store(material, placement, scale or placing.stored_scale(material))
    if sampling.design(material) != before:
        _resample(material)
    sampling.set_values(material)
    set_depths(material, placement)


def swap_images(material: Material, images: Mapping[str, Image]) -> None:
    """Put new images wherever the material uses the old ones of the same roles."""
    old, grouped = results.images_of(material), sampling.needs_group(material)
    new_for = {old[role]: image for role, image in images.items() if role in old}
    for node in material.node_tree.nodes:
        if node.type == "TEX_IMAGE" and node.image in new_for:
            node.image = new_for[node.image]
    results.set_images(material, images)
    if grouped or sampling.needs_group(material):
        _resample(material)
    sampling.set_values(material)


def _resample(material: Material) -> None:
    tree = tree_of(material)
    readers = {
        role: [to for to in targets_of(socket) if not has_property(node_of(to), sampling.OWNED)]
        for role, socket in sampling.sampled_sockets(tree).items()
    }
    sampling.remove_sampling(tree)
    for role, socket in sampling.add_sampling(material).items():
        for reader in readers.get(role, ()):
            tree.links.new(socket, reader)
