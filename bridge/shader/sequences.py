"""Maps that are image sequences."""

from collections.abc import Iterable
from pathlib import Path

import bpy
from bpy.types import Image, Node, ShaderNodeGroup, ShaderNodeTexImage

from ..datablocks import has_property
from ..storage import results

_LENGTH = "texloom_frames"  # on an image


def in_place_of(still: Image, first: Path, length: int) -> Image:
    """The sequence that starts with this file. It takes the still's name and facts."""
    image, name = bpy.data.images.load(str(first)), still.name
    image.source = "SEQUENCE"
    image.colorspace_settings.name = still.colorspace_settings.name
    if bpy.data.is_saved and first.is_relative_to(bpy.path.abspath("//")):
        image.filepath_raw = bpy.path.relpath(str(first))
    results.copy_facts(still, image)
    image[_LENGTH] = length
    bpy.data.images.remove(still)
    image.name = name
    return image


def play(nodes: Iterable[Node]) -> None:
    """Each node keeps its own range of frames, in groups too."""
    for node in nodes:
        if isinstance(node, ShaderNodeGroup) and node.node_tree:
            play(node.node_tree.nodes)
        elif (
            isinstance(node, ShaderNodeTexImage)
            and node.image
            and has_property(node.image, _LENGTH)
        ):
            user = node.image_user
            user.frame_duration = node.image[_LENGTH]
            user.use_auto_refresh = user.use_cyclic = True
