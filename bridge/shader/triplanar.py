"""Triplanar projection, from the sides of `engines/mesh/sides.py`.

The Image Texture node's own Box cannot carry a normal map, stretches on slanted faces, and fades.
"""

import math
from collections.abc import Collection, Sequence

from bpy.types import Node, NodeSocket, NodeTree

from ...engines.mesh.projection import BIAS, BLEND, DEPTH, HOLLOWS, LEAN, MOST_RELIEF, RELIEF
from ..storage import frames
from .coordinates import AXES, at_rest, either, from_world, object_property, object_scale
from .nodes import Group, Input, SocketKind, find, shared_group

MAPPING_INPUTS = ("Location", "Rotation", "Scale")

_SLIGHT = 0.1  # a Bump node's distance


def _grid(group: Group) -> tuple[list[NodeSocket], NodeSocket]:
    """The sides around, the steps rising and the radius; and the angles between sides."""
    sides = group.vector("ADD", object_property(group, frames.SIDES), frames.PLAIN_SIDES)
    return group.split(sides), group.vector("DIVIDE", (2 * math.pi, math.pi / 2, 0), sides)


def _front(group: Group, geometry: Node) -> NodeSocket:
    """-1 where a face is seen from behind, and Blender has turned its normals."""
    return group.math("MULTIPLY_ADD", geometry.outputs["Backfacing"], -2, 1)


def _cell(group: Group, deforms: bool) -> None:
    geometry, (_, steps) = group.node("NewGeometry"), _grid(group)
    smooth, true = geometry.outputs["Normal"], geometry.outputs["True Normal"]
    away = group.vector("SUBTRACT", smooth, true)
    most = group.vector("DOT_PRODUCT", steps, (LEAN, 0, 0))
    length = group.math("MINIMUM", group.vector("LENGTH", away), most)
    held = group.vector("MULTIPLY_ADD", group.vector("NORMALIZE", away), length, true)
    facing = from_world(group, group.vector("SCALE", held, _front(group, geometry)))
    facing = at_rest(group, frames.REST_NORMAL, facing) if deforms else facing
    x, y, z = group.split(group.vector("MULTIPLY", group.vector("NORMALIZE", facing), (1, -1, 1)))
    angles = group.join(group.math("ARCTAN2", x, y), group.math("ARCSINE", z), 0)
    cell = group.vector("ADD", group.vector("DIVIDE", angles, steps), (BIAS, BIAS, 0))
    group.output("Cell", cell)


@shared_group("Texloom Facing")
def _facing(group: Group) -> None:
    """Azimuth and elevation, in steps between sides."""
    _cell(group, deforms=False)


@shared_group("Texloom Rest Facing")
def _rest_facing(group: Group) -> None:
    _cell(group, deforms=True)


@shared_group("Texloom Nearest Sides")
def _nearest_sides(group: Group) -> None:
    """The nearest side and the next, as the even and the odd square of a chequerboard.

    So each changes only where its weight is 0, and EEVEE shows no lines.
    """
    cell, ((_, rising, _), _) = group.input("Cell"), _grid(group)
    nearest = group.vector("FLOOR", group.vector("ADD", cell, (0.5, 0.5, 0)))
    turn, ring, _ = group.split(nearest)
    across, up, _ = group.split(group.vector("SUBTRACT", cell, nearest))
    is_ring = group.math("LESS_THAN", group.math("ABSOLUTE", ring), rising)
    gaps = (
        group.math("MULTIPLY", group.math("ABSOLUTE", across), is_ring),
        group.math("ABSOLUTE", up),
    )
    steps = group.join(0, group.math("SIGN", up), 0), group.join(group.math("SIGN", across), 0, 0)
    step = either(group, group.math("GREATER_THAN", *gaps), *steps)
    weight = group.math("MULTIPLY_ADD", group.math("MAXIMUM", *gaps), 1 / BLEND, 1 - 0.5 / BLEND)
    weight = group.math("MAXIMUM", weight, 0)
    other = group.vector("MULTIPLY_ADD", step, group.math("GREATER_THAN", weight, 0), nearest)
    is_odd = group.math("FLOORED_MODULO", group.math("ADD", turn, ring), 2)
    group.output("A", either(group, is_odd, nearest, other))
    group.output("B", either(group, is_odd, other, nearest))
    group.output(
        "Weights", either(group, is_odd, group.join(1, weight, 0), group.join(weight, 1, 0))
    )


@shared_group("Texloom Side")
def _side(group: Group) -> None:
    """A position as one side sees it, and that side's rotation from the front."""
    position, (turn, ring, _) = group.input("Vector"), group.split(group.input("Side"))
    (around, rising, radius), steps = _grid(group)
    half = group.math("MULTIPLY_ADD", around, 0.5, -0.5)
    turn = group.math("WRAP", turn, half, group.math("SUBTRACT", half, around))
    is_ring = group.math("LESS_THAN", group.math("ABSOLUTE", ring), rising)
    side = group.join(group.math("MULTIPLY", turn, is_ring), ring, 0)
    azimuth, elevation, _ = group.split(group.vector("MULTIPLY", side, steps))
    euler = group.join(group.math("MULTIPLY", elevation, -1), 0, azimuth)
    inputs = {"Vector": position, "Rotation": euler}
    seen = group.node("VectorRotate", inputs, rotation_type="EULER_XYZ", invert=True).outputs[0]
    arc = group.math("MULTIPLY", azimuth, group.math("COSINE", elevation))
    reach = group.vector("DOT_PRODUCT", object_scale(group), (1 / 3,) * 3)
    reach = group.math("MULTIPLY", reach, radius)
    u, _, v = group.split(group.vector("MULTIPLY_ADD", group.join(arc, 0, elevation), reach, seen))
    mapping = {name: group.input(name) for name in MAPPING_INPUTS}
    flat = group.node("Mapping", {"Vector": group.join(u, v, 0), **mapping}).outputs[0]
    group.output("Vector", flat)
    group.output("Euler", euler)


@shared_group("Texloom Slope")
def _slope(group: Group) -> None:
    """What a side's normal map adds to the surface's normal, in the frame."""
    normal = group.vector("SUBTRACT", group.input("Color", "color"), (0.5, 0.5, 0.5))
    slope = group.vector("DIVIDE", normal, group.math("MAXIMUM", group.split(normal)[2], 0.05))
    turn = {"Vector": slope, "Angle": group.split(group.input("Rotation"))[2]}
    slope = group.node("VectorRotate", turn, rotation_type="Z_AXIS", invert=True).outputs[0]
    scale = group.input("Scale")
    flips = group.vector("DIVIDE", scale, group.vector("ABSOLUTE", scale))
    x, y, _ = group.split(group.vector("MULTIPLY", slope, flips))
    inputs = {"Vector": group.join(x, 0, y), "Rotation": group.input("Euler")}
    group.output("Slope", group.node("VectorRotate", inputs, rotation_type="EULER_XYZ").outputs[0])


def _tilted(group: Group, lean: Input) -> None:
    geometry = group.node("NewGeometry")
    normal = geometry.outputs["Normal"]
    along = group.vector("SUBTRACT", lean, group.vector("PROJECT", lean, normal))
    total = group.vector("MULTIPLY_ADD", along, _front(group, geometry), normal)
    group.output("Normal", group.vector("NORMALIZE", total))


@shared_group("Texloom Normal")
def _normal(group: Group) -> None:
    slope = group.input("Slope")
    parts = (group.vector("DOT_PRODUCT", slope, from_world(group, axis)) for axis in AXES)
    _tilted(group, group.join(*parts))


@shared_group("Texloom Rest Normal")
def _rest_normal(group: Group) -> None:
    """Where the rest shape's axes point now is their gradient, which only a Bump node can give."""
    slope, normal = group.split(group.input("Slope")), group.node("NewGeometry").outputs["Normal"]
    lean: Input = (0, 0, 0)
    for part, height in zip(slope, group.split(group.input("Vector")), strict=True):
        bump = group.node("Bump", {"Height": height, "Distance": _SLIGHT})
        if "Filter Width" in bump.inputs:  # a short step would be lost in the floats' rounding
            group.feed(bump.inputs["Filter Width"], 1)
        upright = group.vector("DOT_PRODUCT", bump.outputs[0], normal)
        share = group.math("DIVIDE", part, group.math("MULTIPLY", upright, -_SLIGHT))
        lean = group.vector("MULTIPLY_ADD", bump.outputs[0], share, lean)
    _tilted(group, lean)


@shared_group("Texloom Height Blend")
def _height_blend(group: Group) -> None:
    """The highest side shows, and is mixed only with one that is nearly as high."""
    mean, spread = group.input("Mean", "float"), group.input("Deviation", "float")
    scores = []
    for name, weight in zip("AB", group.split(group.input("Weights")), strict=False):
        level = group.math(
            "DIVIDE", group.math("SUBTRACT", group.input(name, "float"), mean), spread
        )
        level = group.math("MAXIMUM", level, group.math("MULTIPLY", level, -HOLLOWS))
        level = group.math("MULTIPLY_ADD", group.math("MINIMUM", level, MOST_RELIEF), RELIEF, 1)
        scores.append(group.math("MULTIPLY", level, weight))
    best = group.math("MAXIMUM", *scores)
    shown = [
        group.math("MAXIMUM", group.math("MULTIPLY_ADD", best, DEPTH - 1, one), 0) for one in scores
    ]
    group.output("Factor", group.math("DIVIDE", shown[1], group.math("ADD", *shown)), "float")


def projected(
    group: Group,
    sampler: NodeTree,
    normals: Collection[str],
    deforms: bool,
    relief: tuple[str, float, float] | None,
) -> None:
    """Fill a group that has the inputs of a Mapping node, and the outputs of `sampler`.

    `normals` are the outputs that are normal maps. `relief` is the one that the blend goes by, with
    its mean and standard deviation. Without it the edges are hard, and one sample is enough.
    """
    position = group.input("Vector")
    mapping = {name: group.input(name) for name in MAPPING_INPUTS}
    extra = {"Turn": group.input("Turn", "float")} if "Turn" in sampler.interface.items_tree else {}
    cell = group.group(_rest_facing() if deforms else _facing()).outputs[0]
    if relief:
        *wanted, weights = group.group(_nearest_sides(), {"Cell": cell}).outputs
    else:
        wanted = [group.vector("FLOOR", group.vector("ADD", cell, (0.5, 0.5, 0)))]
    sides = [group.group(_side(), {"Vector": position, "Side": s, **mapping}) for s in wanted]
    samples: list[Node] = []
    for vector in (side.outputs[0] for side in sides):
        if samples and extra and relief:  # with Hide Repeats, both at once overflow Cycles' stack
            vector = group.vector(
                "MULTIPLY_ADD", samples[0].outputs[relief[0]], (1e-30,) * 3, vector
            )
            vector.node.label, vector.node.hide = "Wait", True
        samples.append(group.group(sampler, {"Vector": vector, **extra}))
    factor: Input = 0.0
    if relief:
        inputs: dict[str, Input] = {"Mean": relief[1], "Deviation": relief[2], "Weights": weights}
        inputs |= {name: one.outputs[relief[0]] for name, one in zip("AB", samples, strict=True)}
        factor = group.group(_height_blend(), inputs).outputs[0]
    turned = {name: mapping[name] for name in ("Rotation", "Scale")}
    for label in samples[0].outputs.keys():  # noqa: SIM118 (a Blender collection yields values)
        values = [one.outputs[label] for one in samples]
        if label not in normals:
            kind: SocketKind = "float" if values[0].type == "VALUE" else "color"
            group.output(label, _mixed(group, values, factor), kind)
            continue
        slopes = [
            group.group(_slope(), {"Color": one, "Euler": side.outputs[1], **turned}).outputs[0]
            for one, side in zip(values, sides, strict=True)
        ]
        given = {
            "Slope": _mixed(group, slopes, factor),
            **({"Vector": position} if deforms else {}),
        }
        group.output(label, group.group(_rest_normal() if deforms else _normal(), given).outputs[0])


def _mixed(group: Group, values: Sequence[NodeSocket], factor: Input) -> NodeSocket:
    if len(values) == 1:
        return values[0]
    kind = "FLOAT" if values[0].type == "VALUE" else values[0].type
    inputs = {"Factor": factor, "A": values[0], "B": values[1]}
    return find(group.node("Mix", inputs, data_type=kind).outputs, 0)
