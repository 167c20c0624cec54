"""The right half of a material: from one socket a map to the Principled BSDF and the output."""

from collections.abc import Mapping

from bpy.types import Material, NodeSocket, NodeTree

from ...engines.mesh.projection import BUMP
from ..storage import placement as placing
from .nodes import Builder, Constant, Group, Input, find, set_value, shared_group
from .principled import INPUTS

_ROUGHNESS = 0.7  # with no map: most photographed surfaces are duller than Blender's 0.5
_BUMP_NODE, _DISPLACEMENT_NODE = "Texloom Bump", "Texloom Displacement"
_POLISH = {
    "Coat Weight": 1.0,
    "Coat Roughness": 0.025,
    "Coat IOR": 1.54,
    "Specular IOR Level": 0.08,
}
_INPUTS = {**INPUTS, "coat": "Coat Normal"}


@shared_group("glTF Material Output")
def _gltf_output(group: Group) -> None:
    """Where Blender's glTF exporter looks for the occlusion map."""
    group.input("Occlusion", "float")


def add_shading(tree: NodeTree, sampled: Mapping[str, NodeSocket], cut_out: bool) -> None:
    build, maps = Builder(tree), dict(sampled)
    if not cut_out:
        maps.pop("alpha", None)
    elif "alpha" not in maps:
        maps["alpha"] = maps["cutout"]
    if "orm" in maps:
        parts = build.node("SeparateColor", {0: maps["orm"]}, location=(-880, 120)).outputs
        maps = {**dict(zip(("ao", "roughness", "metallic"), parts, strict=True)), **maps}
    if "gloss" in maps and "roughness" not in maps:
        maps["roughness"] = build.node(
            "Invert", {"Color": maps["gloss"]}, location=(-620, 60)
        ).outputs[0]
    if "height" in maps and "normal" not in maps:
        bump = build.node(
            "Bump", {"Height": maps["height"]}, name=_BUMP_NODE, location=(-620, -300)
        )
        maps["normal"] = bump.outputs[0]

    if "cleavage" in maps:
        # The polish is flat, and the crystals beneath it each lie their own way.
        maps["coat"] = maps.get("normal")  # type: ignore[assignment]
        maps["normal"] = maps["cleavage"]

    shader = build.node("BsdfPrincipled", {"Roughness": _ROUGHNESS}, location=(-360, 300))
    for role in _INPUTS.keys() & maps.keys():
        build.feed(find(shader.inputs, _INPUTS[role]), maps[role])
    if "cleavage" in maps:
        for name, value in _POLISH.items():
            build.feed(find(shader.inputs, name), value)
    if "ao" in maps:  # not in the colour, where the FBX and OBJ exporters would lose both
        build.group(_gltf_output(), {"Occlusion": maps["ao"]}).location = (-20, 80)
    if "emission" in maps:
        build.feed(find(shader.inputs, "Emission Strength"), 1)
    output = build.node("OutputMaterial", {"Surface": shader.outputs[0]}, location=(-20, 300))
    if "height" in maps:
        inputs: dict[str, Input] = {"Height": maps["height"]}
        node = build.node(
            "Displacement", inputs, name=_DISPLACEMENT_NODE, space="WORLD", location=(-280, -460)
        )
        node.label, node.width = "Displacement (muted at 0)", 200
        build.feed(find(output.inputs, "Displacement"), node.outputs[0])


def side_inputs(tree: NodeTree) -> dict[str, NodeSocket]:
    """The inputs beside the shader that take a map, by role."""
    found = {}
    for node in tree.nodes:
        if node.type == "DISPLACEMENT":
            found["height"] = node.inputs["Height"]
        elif node.type == "GROUP" and "Occlusion" in node.inputs and not node.outputs:
            found["ao"] = node.inputs["Occlusion"]
    return found


def set_depths(material: Material) -> None:
    nodes, placement = material.node_tree.nodes, placing.stored(material)
    unit = placing.fit_of(material).unit
    if _BUMP_NODE in nodes:
        set_value(find(nodes[_BUMP_NODE].inputs, "Distance"), BUMP * placement.size / unit)
    if _DISPLACEMENT_NODE in nodes:
        set_value(find(nodes[_DISPLACEMENT_NODE].inputs, "Scale"), placement.displacement / unit)
        # Cycles would work out the maps three more times for a displacement of nothing.
        for link in nodes[_DISPLACEMENT_NODE].outputs[0].links:
            link.is_muted = not placement.displacement
        # Never both: the normal map holds the same slopes already.
        material.displacement_method = "DISPLACEMENT" if placement.displacement else "BUMP"


def set_values(material: Material, values: Mapping[str, Constant]) -> None:
    """Those of the Principled BSDF's inputs that have no map, by name."""
    shader = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    for socket in shader.inputs:
        value = values.get(socket.name)
        if value is None or socket.is_linked:
            continue
        # A Value node may have fed a colour, or an RGB node a number.
        if hasattr(socket.default_value, "__len__"):
            parts = value if isinstance(value, tuple) else (value,) * 3
            value = (*parts, 1.0)[: len(socket.default_value)]
        elif isinstance(value, tuple):
            value = sum(value[:3]) / 3
        socket.default_value = value
