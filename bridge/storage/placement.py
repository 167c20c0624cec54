"""How a material lies on a surface: its real size and its projection."""

from dataclasses import asdict, dataclass
from typing import Literal

import bpy
from bpy.types import Material

from ...engines.settings import Settings, setting

LEAST_SIZE, MOST_SIZE = 0.001, 10_000.0

_KEY = "texloom_placement"
FORMAT = 2


@dataclass(frozen=True, kw_only=True)
class Placement(Settings):
    size: float = setting(
        1.0,
        "Size",
        "Width of one repeat of the texture on the object",
        low=LEAST_SIZE,
        high=MOST_SIZE,
        unit="metres",
    )
    projection: Literal["uv", "box", "auto"] = setting(
        "auto",
        "Projection",
        "How the texture is laid on the object",
        choices=(
            ("uv", "UV", "Follow the UV map. Objects that have none get a triplanar projection"),
            ("box", "Triplanar", "Project from all sides, at true size on any object"),
            ("auto", "Auto", "Follow the UV map where it is a fair unwrap, and else project"),
        ),
    )
    edges: Literal["auto", "hard", "blend"] = setting(
        "auto",
        "Edges",
        "How the sides of a triplanar projection meet",
        choices=(
            ("auto", "Auto", "Hard for a pattern, and blended for a natural texture"),
            ("hard", "Hard", "In a line, so that no joint is seen twice"),
            ("blend", "Blend", "Whichever side is higher shows"),
        ),
    )
    hide_repeats: bool = setting(
        False,
        "Hide Repeats",
        "Blend shifted and turned copies on a hexagonal grid. Not for bricks or tiles",
    )
    turn: float = setting(
        1.0,
        "Turn",
        "How far the copies are turned. Use 0 for a texture with a direction, such as bark",
        low=0.0,
        high=1.0,
        unit="share",
    )
    displacement: float = setting(
        0.0,
        "Displace",
        "How far the height map moves the mesh, from black to white. It needs a dense mesh",
        low=0.0,
        high=100.0,
        unit="metres",
    )


def stored(material: Material) -> Placement:
    values = material.get(_KEY, {})
    return Placement(**{n: type(d)(values[n]) for n, d, _ in Placement.describe() if n in values})


@dataclass(frozen=True)
class Fit:
    """What was found on the objects that the material is on."""

    format: int = FORMAT
    is_triplanar: bool = False
    why: str = ""  # Auto chose triplanar
    deforms: bool = False  # an object has a rest shape
    u_span: float = 1.0  # the length that a unit of the UV map spans, in Blender's units
    v_span: float = 1.0
    unit: float = 1.0  # metres in one of those
    family: str = ""  # which twins share
    name: str = ""  # the material's when it was made, which tells it from the user's copies


def fit_of(material: Material) -> Fit:
    values = material.get(_KEY, {})
    if values.get("format", 1) == 1:
        # Where its objects differed, they carried their own spans.
        span = 1.0 if values.get("per_object") else float(values.get("uv_metres", 1.0))
        return Fit(1, values.get("projection") == "box", u_span=span, v_span=span)
    return Fit(**{n: type(d)(values[n]) for n, d in asdict(Fit()).items() if n in values})


def store(material: Material, placement: Placement, fit: Fit) -> None:
    own = asdict(fit) if fit.format > 1 else dict(material.get(_KEY, {}))
    material[_KEY] = {**own, **asdict(placement)}


def scene_unit() -> float:
    """The metres in one of Blender's units."""
    units = bpy.context.scene.unit_settings
    return 1.0 if units.system == "NONE" else float(f"{units.scale_length:.7g}")
