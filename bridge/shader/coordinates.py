"""Node groups that give coordinates at real size, whatever the object's scale."""

from bpy.types import NodeSocket

from ..storage import frames
from .nodes import Group, Input, find, shared_group

AXES = ((1, 0, 0), (0, 1, 0), (0, 0, 1))


@shared_group("Texloom Object Scale")
def _scale(group: Group) -> None:
    lengths = []
    for axis in AXES:
        turned = group.node("VectorTransform", {0: axis}, convert_from="OBJECT", convert_to="WORLD")
        lengths.append(group.vector("LENGTH", turned.outputs[0]))
    group.output("Scale", group.join(*lengths))


def object_scale(group: Group) -> NodeSocket:
    return group.group(_scale()).outputs[0]


def object_property(group: Group, name: str) -> NodeSocket:
    return group.node("Attribute", attribute_type="OBJECT", attribute_name=name).outputs["Vector"]


def either(group: Group, flag: Input, without: Input, chosen: Input) -> NodeSocket:
    inputs = {"Factor": flag, "A": without, "B": chosen}
    return find(group.node("Mix", inputs, data_type="VECTOR").outputs, 0)


@shared_group("Texloom Real Size UV")
def real_size_uv(group: Group) -> None:
    """UVs times what they span on this object, over the span that the Mapping node is set for.

    That is 1 until the object is scaled, so exporters, which read the Mapping node alone, agree.
    """
    scale, uv = object_scale(group), group.node("TexCoord").outputs["UV"]
    own = [group.vector("LENGTH", group.vector("MULTIPLY", group.input(n), scale)) for n in "UV"]
    factor = group.vector("DIVIDE", group.join(*own, 0), group.input("Span"))
    factor = either(group, group.math("GREATER_THAN", own[0], 0), (1, 1, 0), factor)
    group.output("Vector", group.vector("MULTIPLY", uv, factor))


@shared_group("Texloom Into Frame")
def _into_frame(group: Group) -> None:
    vector = group.input("Vector")
    rows = [object_property(group, name) for name in frames.AXES]
    turned = group.join(*(group.vector("DOT_PRODUCT", row, vector) for row in rows))
    group.output("Vector", group.vector("ADD", vector, turned))


def in_frame(group: Group, vector: Input, operation: str = "MULTIPLY") -> NodeSocket:
    """From the object's space. A normal is divided by the scale, and all else multiplied."""
    scaled = group.vector(operation, vector, object_scale(group))
    return group.group(_into_frame(), {0: scaled}).outputs[0]


def from_world(group: Group, direction: Input) -> NodeSocket:
    local = group.node("VectorTransform", {0: direction}, convert_from="WORLD", convert_to="OBJECT")
    return in_frame(group, local.outputs[0])


def at_rest(group: Group, name: str, otherwise: Input) -> NodeSocket:
    """An attribute of the rest shape, on a mesh that has one."""
    marker = group.node("Attribute", attribute_name=frames.REST_NORMAL).outputs["Vector"]
    rest = group.node("Attribute", attribute_name=name).outputs["Vector"]
    if name == frames.REST_NORMAL:
        rest = in_frame(group, rest, "DIVIDE")
    has_rest = group.math("GREATER_THAN", group.vector("LENGTH", marker), 0)
    return either(group, has_rest, otherwise, rest)


def _position(group: Group, local: NodeSocket) -> None:
    centred = group.vector("SUBTRACT", local, object_property(group, frames.CENTRE))
    group.output("Vector", in_frame(group, centred))


@shared_group("Texloom Position")
def position(group: Group) -> None:
    """In the object's frame: it moves with the object, and does not stretch."""
    _position(group, group.node("TexCoord").outputs["Object"])


@shared_group("Texloom Rest Position")
def rest_position(group: Group) -> None:
    local = group.node("TexCoord").outputs["Object"]
    _position(group, at_rest(group, frames.REST_POSITION, local))
