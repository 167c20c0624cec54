"""Hex tiling, which hides a repeat: three shifted and turned copies, blended on a hexagonal grid.

After Heitz and Neyret (2018) and Mikkelsen (2022).
"""

import math
from collections.abc import Mapping

from bpy.types import Image, Node, NodeSocket

from ...engines.mesh.projection import HEX_CELLS, HEX_SHARPNESS, HEX_STEP
from ...engines.roles import NORMAL_ROLES, ROLES
from ..images.image_io import in_working_space
from ..storage import results
from .nodes import Group, Input, find, shared_group

_SIDES = ((3, 1, 0), (0, 2, 0))  # on that grid, each gives 1 at a side of the hexagon


@shared_group("Texloom Hex Copy")
def hex_copy(group: Group) -> None:
    """One of three layers. Its copy changes only where its weight is 0, so EEVEE shows no lines."""
    vector, layer = group.input("Vector"), group.input("Layer", "float")
    stretch, turn = group.join(1, group.input("Aspect", "float"), 1), group.input("Turn", "float")
    point = group.vector("MULTIPLY", vector, stretch)
    # A layer's hexagons sit on two rectangular grids, half a step apart. The nearer centre wins.
    origin = group.vector("SCALE", (-1 / HEX_STEP[0], 0, 0), layer)
    on_grid = group.vector(
        "MULTIPLY_ADD", point, (HEX_CELLS / HEX_STEP[0], HEX_CELLS / HEX_STEP[1], 0), origin
    )
    second = group.vector("ADD", group.vector("FLOOR", on_grid), (0.5, 0.5, 0))
    first = group.vector("FLOOR", group.vector("ADD", on_grid, (0.5, 0.5, 0)))
    gaps = [group.vector("ABSOLUTE", group.vector("SUBTRACT", on_grid, c)) for c in (first, second)]
    far = [
        group.math("MAXIMUM", *(group.vector("DOT_PRODUCT", gap, side) for side in _SIDES))
        for gap in gaps
    ]
    choice = {"Factor": group.math("GREATER_THAN", *far), "A": first, "B": second}
    cell = find(group.node("Mix", choice, data_type="VECTOR").outputs, 0)
    nearness = group.math("MAXIMUM", group.math("SUBTRACT", 1, group.math("MINIMUM", *far)), 0)
    weight = group.math("POWER", nearness, HEX_SHARPNESS)

    seed = group.vector("MULTIPLY_ADD", layer, (0, 0, 1), cell)
    noise = group.node("TexWhiteNoise", {"Vector": seed}).outputs["Color"]
    share = group.math("MULTIPLY_ADD", group.split(noise)[2], 2 * math.pi, -math.pi)
    angle = group.math("MULTIPLY", share, turn)
    turned = group.node("VectorRotate", {"Vector": point, "Angle": angle}, rotation_type="Z_AXIS")
    group.output(
        "Vector", group.vector("ADD", group.vector("DIVIDE", turned.outputs[0], stretch), noise)
    )
    group.output("Weight", weight, "float")
    group.output("Angle", angle, "float")


@shared_group("Texloom Hex Blend")
def hex_blend(group: Group) -> None:
    """Blend the differences from the mean so that their variance, the contrast, is kept."""
    copies = [group.input(name, "color") for name in "ABC"]
    weights, mean = group.vector("NORMALIZE", group.input("Weights")), group.input("Mean")
    total = mean
    for copy, weight in zip(copies, group.split(weights), strict=True):
        total = group.vector("MULTIPLY_ADD", group.vector("SUBTRACT", copy, mean), weight, total)
    group.output("Color", group.vector("MAXIMUM", total, (0, 0, 0)), "color")


def scattered(
    group: Group, images: Mapping[str, Image], vector: NodeSocket, aspect: float
) -> dict[str, NodeSocket]:
    """Sample each image with hex tiling. Returns the sockets by role."""
    turn = group.input("Turn", "float")
    copies = [
        group.group(hex_copy(), {"Vector": vector, "Layer": layer, "Aspect": aspect, "Turn": turn})
        for layer in range(3)
    ]
    weights = group.join(*(copy.outputs["Weight"] for copy in copies))

    def blended(samples: list[NodeSocket], mean: tuple[float, ...]) -> NodeSocket:
        inputs: dict[str, Input] = {
            **dict(zip("ABC", samples, strict=True)),
            "Weights": weights,
            "Mean": mean,
        }
        return group.group(hex_blend(), inputs).outputs[0]

    sockets: dict[str, NodeSocket] = {}
    vectors = [copy.outputs[0] for copy in copies]
    # Cycles would read all the maps at once and run out of stack, so each waits for the last.
    # A Bump node reads the height three times, and nothing may read the occlusion.
    for role in sorted(images, key=lambda role: (role != "height", role == "ao")):
        image = images[role]
        if sockets:
            last = list(sockets.values())[-1]
            vectors = [group.vector("MULTIPLY_ADD", last, (1e-30,) * 3, one) for one in vectors]
            for one in vectors:
                one.node.label, one.node.hide = "Wait", True
        nodes = [
            group.node("TexImage", {"Vector": one}, image=image, label=ROLES[role].label)
            for one in vectors
        ]
        samples, mean = [node.outputs["Color"] for node in nodes], results.mean_of(image)
        if not ROLES[role].is_data:
            mean = (*in_working_space(mean[:3]), mean[3])
        if role in NORMAL_ROLES:
            samples = [_turned_back(group, s, c) for s, c in zip(samples, copies, strict=True)]
            mean = (0.5, 0.5, mean[2], 1)
        sockets[role] = blended(samples, mean[:3])
        if role == "basecolor" and results.has_alpha(image):
            sockets["cutout"] = blended([node.outputs["Alpha"] for node in nodes], (mean[3],) * 3)
    return {role: sockets[role] for role in (*images, "cutout") if role in sockets}


def _turned_back(group: Group, normal: NodeSocket, copy: Node) -> NodeSocket:
    """Turning the coordinates one way turns the picture, and its slopes, the other."""
    inputs: dict[str, Input] = {
        "Vector": normal,
        "Center": (0.5, 0.5, 0),
        "Angle": copy.outputs["Angle"],
    }
    return group.node("VectorRotate", inputs, rotation_type="Z_AXIS", invert=True).outputs[0]
