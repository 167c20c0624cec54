"""Gathering a PBR set: from the files beside an image, or from a material's nodes."""

import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..engines.errors import TexloomError
from ..engines.naming import parse, set_around
from ..engines.roles import BASE_COLOR, ROLES
from . import results
from .images import file_of, find_or_open

_ROLE_OF_INPUT = {
    "Base Color": BASE_COLOR,
    "Metallic": "metallic",
    "Roughness": "roughness",
    "Alpha": "alpha",
    "Specular IOR Level": "specular",
    "Emission Color": "emission",
    "Normal": "normal",
    "Displacement": "height",
}


def files_beside(image: Any) -> dict[str, Path]:
    """The set that an image's file belongs to, by role."""
    path = file_of(image)
    try:
        names = [file.name for file in path.parent.iterdir() if file.is_file()] if path else []
    except OSError:
        names = []
    # Some disks ignore case, and how an accent is written.
    alike = [name for name in names if path and _folded(name) == _folded(path.name)]
    if path is None or not alike:
        raise TexloomError(f'"{image.name}" is not a file on disk. Open one map of the set')
    path = path if path.name in alike else path.with_name(alike[0])
    return {role: path.with_name(name) for role, name in set_around(path.name, names).items()}


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def from_files(image: Any) -> dict[str, Any]:
    files = files_beside(image)
    if len(files) < 2:
        raise TexloomError(
            f'No other maps of "{image.name}" lie beside it. Name them like Wall_Color and '
            "Wall_Normal, or use the photo alone"
        )
    return {r: image if p == file_of(image) else find_or_open(str(p)) for r, p in files.items()}


def from_material(material: Any) -> tuple[dict[str, Any], list[str]]:
    """The images by role, and notes. "metallic:R" is the red channel of an image.

    A result gives what it was made from.
    """
    sources = results.sources_of(material) if material else {}
    if sources and all(sources.values()):
        return {key: image for key, image in sources.items() if key != "mask"}, []
    offers: dict[str, list[tuple[Any, str]]] = {}
    for node in material.node_tree.nodes if material and material.node_tree else ():
        for socket in node.inputs if node.type in ("BSDF_PRINCIPLED", "OUTPUT_MATERIAL") else ():
            if socket.name in _ROLE_OF_INPUT:
                for image, role, channel in _upstream(
                    socket, _ROLE_OF_INPUT[socket.name], "", set()
                ):
                    # What is multiplied into the colour is the occlusion.
                    is_shade = role == BASE_COLOR and (channel or parse(image.name).role == "ao")
                    offers.setdefault("ao" if is_shade else role, []).append((image, channel))
    if not offers:
        raise TexloomError("The active material has no images on a Principled BSDF. Pick another")

    found, notes = {}, []
    for role, images in offers.items():
        image, channel = max(images, key=lambda offer: parse(offer[0].name).role == role)
        found[f"{role}:{channel}" if channel else role] = image
        spare = dict.fromkeys(other.name for other, _ in images if other != image)
        notes += [
            f'"{name}" was left out: {ROLES[role].label} has "{image.name}"' for name in spare
        ]
    return found, notes


def _upstream(
    socket: Any, role: str, channel: str, seen: set[Any]
) -> Iterator[tuple[Any, str, str]]:
    for output in (link.from_socket for link in socket.links if not link.is_muted):
        node = output.node
        if output in seen:
            continue
        seen.add(output)
        if node.type == "TEX_IMAGE":
            if node.image:
                yield node.image, role, "A" if output == node.outputs[1] else channel
            continue
        if node.type == "GROUP" and node.node_tree:
            ends = [end for end in node.node_tree.nodes if end.type == "GROUP_OUTPUT"]
            for inner in (
                s for end in ends for s in end.inputs if s.identifier == output.identifier
            ):
                yield from _upstream(inner, role, channel, seen)
        # A normal map is taken apart only to flip its green, and that is seen from its slopes.
        splits = node.type in ("SEPARATE_COLOR", "SEPXYZ") and role != "normal"
        part = "RGB"[list(node.outputs).index(output)] if splits else channel
        for source in node.inputs:
            is_height = node.type == "BUMP" and source.name == "Height"
            is_gloss = node.type == "INVERT" and role == "roughness"
            meaning = "height" if is_height else "gloss" if is_gloss else role
            yield from _upstream(source, meaning, part, seen)
