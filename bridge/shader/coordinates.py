"""Node groups that give texture coordinates in metres."""

from bpy.types import NodeSocket

from ..storage.placement import OBJECT_SCALE
from .nodes import Group, shared_group

AXES = ((1, 0, 0), (0, 1, 0), (0, 0, 1))


def object_scale(group: Group) -> NodeSocket:
    lengths = []
    for axis in AXES:
        turned = group.node("VectorTransform", {0: axis}, convert_from="OBJECT", convert_to="WORLD")
        lengths.append(group.vector("LENGTH", turned.outputs[0]))
    return group.join(*lengths)


@shared_group("Texloom True Scale")
def true_scale(group: Group) -> None:
    """Object coordinates times the object's scale: they move with it, and do not stretch."""
    position = group.node("TexCoord").outputs["Object"]
    group.output("Vector", group.vector("MULTIPLY", position, object_scale(group)))


@shared_group("Texloom UV Scale")
def uv_scale(group: Group) -> None:
    """UVs times the metres that each object says they span, for objects that share a material."""
    fallback = group.input("Default", "float")
    uv = group.node("TexCoord").outputs["UV"]
    own = group.node("Attribute", attribute_type="OBJECT", attribute_name=OBJECT_SCALE).outputs[2]
    metres = group.math("MULTIPLY_ADD", group.math("LESS_THAN", own, 1e-9), fallback, own)
    group.output("Vector", group.vector("SCALE", uv, metres))
