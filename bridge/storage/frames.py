"""What an object keeps for its projection: custom properties that the shader reads by name.

A frame is stored as its difference from a plain box, which is what an object without one gets.
"""

from collections.abc import Container
from typing import TYPE_CHECKING

from bpy.types import Object

from ..datablocks import has_property

if TYPE_CHECKING:
    from ...engines.mesh.sides import Frame
    from ...engines.mesh.stretch import Span

AXES = ("texloom_x", "texloom_y", "texloom_z")
CENTRE, SIDES = "texloom_centre", "texloom_sides"
PLAIN_SIDES = (4, 1, 0)
# Attributes of a mesh that deforms.
REST_POSITION, REST_NORMAL = "texloom_position", "texloom_normal"

_SPANS = ("texloom_u_", "texloom_v_")


def span_names(family: str) -> list[str]:
    """An object's materials may each have their own texel density."""
    return [start + family for start in _SPANS]


def has_frame(obj: Object) -> bool:
    return has_property(obj, SIDES)


def frame_of(obj: Object) -> "Frame":
    import numpy as np

    from ...engines.mesh.sides import Frame

    *axes, centre, sides = np.array([obj.get(name, (0, 0, 0)) for name in (*AXES, CENTRE, SIDES)])
    around, rising, radius = sides + PLAIN_SIDES
    return Frame(np.eye(3) + axes, centre, round(around), round(rising), float(radius))


def set_frame(obj: Object, frame: "Frame") -> None:
    for axis, (name, row) in enumerate(zip(AXES, frame.axes, strict=True)):
        obj[name] = [float(value) - (axis == n) for n, value in enumerate(row)]
    obj[CENTRE] = [float(value) for value in frame.centre]
    sides = (frame.around, frame.rising, frame.radius)
    obj[SIDES] = [float(own - plain) for own, plain in zip(sides, PLAIN_SIDES, strict=True)]
    obj.update_tag(refresh={"OBJECT"})


def span_of(obj: Object, family: str) -> "Span | None":
    import numpy as np

    from ...engines.mesh.stretch import Span

    found = [np.array(obj[name]) for name in span_names(family) if has_property(obj, name)]
    return Span(*found) if len(found) == 2 else None


def set_span(obj: Object, family: str, span: "Span") -> None:
    for name, values in zip(span_names(family), (span.u, span.v), strict=True):
        obj[name] = [float(value) for value in values]
    obj.update_tag(refresh={"OBJECT"})


def keep_spans(obj: Object, families: Container[str]) -> None:
    for name in list(obj.keys()):
        if name.startswith(_SPANS) and name[len(_SPANS[0]) :] not in families:
            del obj[name]
