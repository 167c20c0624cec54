"""Gathering a PBR set: from the files beside an image, or from a material's nodes."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..engines.errors import TexloomError
from ..engines.naming import parse, set_around
from ..engines.roles import BASE_COLOR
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
    if path is None or path.name not in names:
        raise TexloomError(f'"{image.name}" is not a file on disk. Open one map of the set')
    return {role: path.with_name(name) for role, name in set_around(path.name, names).items()}


def from_files(image: Any) -> dict[str, Any]:
    files = files_beside(image)
    if len(files) < 2:
        raise TexloomError(
            f'No other maps of "{image.name}" lie beside it. Name them like Wall_Color and '
            "Wall_Normal, or use the photo alone"
        )
    return {r: image if p == file_of(image) else find_or_open(str(p)) for r, p in files.items()}


def from_material(material: Any) -> tuple[dict[str, Any], list[Any]]:
    """The images by role, and those that were left over. A result gives what it was made from."""
    sources = results.sources_of(material) if material else {}
    if sources and all(sources.values()):
        return {role: image for role, image in sources.items() if role != "mask"}, []
    fed: dict[Any, list[str]] = {}
    for node in material.node_tree.nodes if material and material.node_tree else ():
        if node.type in ("BSDF_PRINCIPLED", "OUTPUT_MATERIAL"):
            for socket in node.inputs:
                if socket.name in _ROLE_OF_INPUT:
                    for image, role in _upstream(socket, _ROLE_OF_INPUT[socket.name], set()):
                        fed.setdefault(image, []).append(role)
    if not fed:
        raise TexloomError("The active material has no images on a Principled BSDF. Pick another")
    found: dict[str, Any] = {}
    for image, roles in fed.items():
        found.setdefault(_role(image, roles), image)
    return found, [image for image in fed if image not in found.values()]


def _upstream(socket: Any, role: str, seen: set[Any]) -> Iterator[tuple[Any, str]]:
    for node in (link.from_node for link in socket.links if not link.is_muted):
        if node in seen:
            continue
        seen.add(node)
        if node.type == "TEX_IMAGE":
            if node.image:
                yield node.image, role
            continue
        if node.type == "GROUP" and node.node_tree:
            wanted = next(
                link.from_socket.identifier for link in socket.links if link.from_node == node
            )
            ends = [end for end in node.node_tree.nodes if end.type == "GROUP_OUTPUT"]
            for inner in (s for end in ends for s in end.inputs if s.identifier == wanted):
                yield from _upstream(inner, role, seen)
        for source in node.inputs:
            is_height = node.type == "BUMP" and source.name == "Height"
            is_gloss = node.type == "INVERT" and role == "roughness"
            yield from _upstream(
                source, "height" if is_height else "gloss" if is_gloss else role, seen
            )


def _role(image: Any, inputs: list[str]) -> str:
    """What it feeds decides, but for the maps that share an input with another."""
    named = parse(image.name).role
    if named in ("ao", "orm"):
        return named
    if BASE_COLOR in inputs:
        return BASE_COLOR
    return "orm" if {"roughness", "metallic"} <= set(inputs) else inputs[0]
