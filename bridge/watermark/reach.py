"""All that objects show: through their slots, instances, particles and geometry nodes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.types import ID, Image, Material


@dataclass(frozen=True)
class Reach:
    materials: list[Material]
    images: list[Image]  # that something other than a material reads


def of(blocks: Iterable[ID]) -> Reach:
    """From objects or worlds."""
    waiting, found = list(blocks), dict[ID, None]()
    for block in waiting:
        if block not in found:
            found[block] = None
            waiting += [one for one in _parts(block) if isinstance(one, ID)]
    return Reach(
        [one for one in found if isinstance(one, Material)],
        [one for one in found if isinstance(one, Image)],
    )


def _parts(block: Any) -> Iterator[object]:
    if isinstance(block, bpy.types.Object):
        yield from _of_object(block)
    elif isinstance(block, bpy.types.Collection):
        yield from block.all_objects
    elif isinstance(block, bpy.types.NodeTree):
        for node in block.nodes:
            yield from (getattr(node, name, None) for name in _HELD_BY_NODES)
            yield from (getattr(one, "default_value", None) for one in node.inputs)
    elif not isinstance(block, Material):  # a light, a world or a texture
        yield from (getattr(block, name, None) for name in ("node_tree", "image"))


_HELD_BY_NODES = ("node_tree", "material", "image", "object", "collection")


def _of_object(obj: Any) -> Iterator[object]:
    yield from (slot.material for slot in obj.material_slots)
    yield obj.data
    if obj.instance_type == "COLLECTION":
        yield obj.instance_collection
    elif obj.instance_type in ("VERTS", "FACES"):
        yield from obj.children
    for settings in (system.settings for system in obj.particle_systems):
        yield settings.render_type == "OBJECT" and settings.instance_object
        yield settings.render_type == "COLLECTION" and settings.instance_collection
    for modifier in obj.modifiers:
        yield getattr(modifier, "texture", None)
        if modifier.type == "NODES":
            yield modifier.node_group
            yield from _inputs(modifier)


def _inputs(modifier: Any) -> Iterable[object]:
    if not hasattr(modifier, "properties"):  # older releases keep them as custom properties
        return modifier.values()
    inputs = getattr(modifier.properties, "inputs", None)
    names = inputs.bl_rna.properties.keys() if inputs else ()
    return [getattr(getattr(inputs, name), "value", None) for name in names]
