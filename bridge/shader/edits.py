"""The user's edits to the sampling nodes, kept while those nodes are made anew."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from bpy.types import FCurve, Image, NodeTree

from ..datablocks import has_property
from .nodes import Builder, Input
from .sampling import MAPPING, OWNED, own_image_nodes
from .triplanar import MAPPING_INPUTS

_IMAGE_OPTIONS = {"interpolation": "Linear", "extension": "REPEAT"}
_ASIDE = "texloom "  # before a data path. Blender deletes the F-curves of a node that is removed


@contextmanager
def kept(tree: NodeTree, new_for: Mapping[Image, Image]) -> Iterator[None]:
    """The values, links and keyframes of the Mapping node, and the Image Texture nodes' options."""
    inputs: dict[str, Input] = {}
    for name in MAPPING_INPUTS if MAPPING in tree.nodes else ():
        socket: Any = tree.nodes[MAPPING].inputs[name]
        own = [k.from_socket for k in socket.links if not has_property(k.from_node, OWNED)]
        inputs[name] = own[0] if own else tuple(socket.default_value)
    options = [
        (new_for.get(node.image, node.image), name, getattr(node, name))
        for node in own_image_nodes(tree)
        for name, plain in _IMAGE_OPTIONS.items()
        if getattr(node, name) != plain
    ]
    curves = [one for one in _fcurves(tree) if one.data_path.startswith(f'nodes["{MAPPING}"]')]
    for curve in curves:
        curve.data_path = _ASIDE + curve.data_path
    try:
        yield
    finally:
        for curve in curves:
            curve.data_path = curve.data_path.removeprefix(_ASIDE)
    for name, value in inputs.items():
        Builder(tree).feed(tree.nodes[MAPPING].inputs[name], value)
    for node in own_image_nodes(tree):
        for image, name, option in options:
            if node.image == image:
                setattr(node, name, option)


def _fcurves(tree: NodeTree) -> list[FCurve]:
    data: Any = tree.animation_data
    if data is None:
        return []
    strips = [strip for track in data.nla_tracks for strip in track.strips]
    curves = list(data.drivers)
    for action in {one.action for one in (data, *strips) if one.action}:
        layers = getattr(action, "layers", ())  # from Blender 4.4
        bags = [bag for layer in layers for strip in layer.strips for bag in strip.channelbags]
        curves += [one for bag in bags or [action] for one in getattr(bag, "fcurves", ())]
    return curves
