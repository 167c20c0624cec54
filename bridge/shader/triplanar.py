"""Triplanar projection, which Blender calls Box, from three samples.

The Image Texture node's own cannot carry a normal map, and it stretches an oblong image on top.
"""

from bpy.types import NodeSocket

from ...engines.layout.settings import RIGHT, UP
from .coordinates import AXES, object_scale
from .nodes import Group, Input, shared_group

_SHARPNESS = 10.0


def _facing(group: Group) -> tuple[NodeSocket, NodeSocket, list[NodeSocket]]:
    """The world normal, the object's scale, and the normal along each of the object's axes."""
    normal, scale = group.node("NewGeometry").outputs["Normal"], object_scale(group)
    local = group.node("VectorTransform", {0: normal}, convert_from="WORLD", convert_to="OBJECT")
    return normal, scale, group.split(group.vector("MULTIPLY", local.outputs[0], scale))


@shared_group("Texloom Box Sides")
def box_sides(group: Group) -> None:
    position, aspect = group.input("Vector"), group.input("Aspect", "float")
    _, _, facing = _facing(group)
    for name, toward, right, up in zip("XYZ", facing, RIGHT, UP, strict=True):
        u = group.math(
            "MULTIPLY", group.vector("DOT_PRODUCT", position, right), group.math("SIGN", toward)
        )
        v = group.math("DIVIDE", group.vector("DOT_PRODUCT", position, up), aspect)
        group.output(name, group.join(u, v, 0))
    weights = group.join(
        *(group.math("POWER", group.math("ABSOLUTE", f), _SHARPNESS) for f in facing)
    )
    total = group.vector("DOT_PRODUCT", weights, (1, 1, 1))
    group.output("Weights", group.vector("DIVIDE", weights, total))


@shared_group("Texloom Box Blend")
def box_blend(group: Group) -> None:
    sides = [group.input(name, "color") for name in "XYZ"]
    total: Input = (0, 0, 0)
    for side, weight in zip(sides, group.split(group.input("Weights")), strict=True):
        total = group.vector("MULTIPLY_ADD", side, weight, total)
    group.output("Color", total, "color")


@shared_group("Texloom Box Normal")
def box_normal(group: Group) -> None:
    """Add each side's slopes to the surface's own normal."""
    sides = [group.input(name, "color") for name in "XYZ"]
    weights = group.split(group.input("Weights"))
    normal, scale, facing = _facing(group)
    lean: Input = (0, 0, 0)
    for axis in range(len(AXES)):
        x, y, z = group.split(group.vector("SUBTRACT", sides[axis], (0.5, 0.5, 0.5)))
        x = group.math("MULTIPLY", x, group.math("SIGN", facing[axis]))
        tilt = group.vector("MULTIPLY_ADD", RIGHT[axis], x, group.vector("SCALE", UP[axis], y))
        share = group.math("DIVIDE", weights[axis], group.math("MAXIMUM", z, 0.05))
        lean = group.vector("MULTIPLY_ADD", tilt, share, lean)
    unscaled = group.vector("DIVIDE", lean, scale)
    world = group.node("VectorTransform", {0: unscaled}, convert_from="OBJECT", convert_to="WORLD")
    along = group.vector(
        "SUBTRACT", world.outputs[0], group.vector("PROJECT", world.outputs[0], normal)
    )
    group.output("Normal", group.vector("NORMALIZE", group.vector("ADD", normal, along)))
