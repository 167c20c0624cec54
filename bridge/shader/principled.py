"""Any shader, read as a Principled BSDF, and the shaders that a material's output shows."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from bpy.types import Material, Node, NodeSocket

from .nodes import Constant, Input
from .tracing import Socket, feeding, images_in, name_of, needs_the_scene, output_of, upstream

INPUTS = {
    "basecolor": "Base Color",
    "metallic": "Metallic",
    "roughness": "Roughness",
    "alpha": "Alpha",
    "specular": "Specular IOR Level",
    "emission": "Emission Color",
    "normal": "Normal",
}
MIXERS = ("MIX_SHADER", "ADD_SHADER")

_BLACK = (0.0, 0.0, 0.0, 1.0)
_PLAIN: dict[str, Constant] = {
    "basecolor": _BLACK,
    "roughness": 1.0,
    "alpha": 1.0,
    "emission": _BLACK,
    "specular": 0.5,
}
_METALS = ("BSDF_GLOSSY", "BSDF_ANISOTROPIC", "BSDF_METALLIC")


def socket_for(shader: Node, role: str) -> Input:
    """The input of a shader node that stands for a role, or else the role's value there."""
    names: tuple[str, ...] = (INPUTS[role],)
    if shader.type == "BSDF_TRANSPARENT":
        return 0.0 if role == "alpha" else _PLAIN.get(role, 0.0)
    if role == ("emission" if shader.type == "EMISSION" else "basecolor"):
        names += ("Color",)
    if shader.type == "BSDF_DIFFUSE" and role in ("roughness", "specular"):
        return float(role == "roughness")
    if shader.type in _METALS and role == "metallic":
        return 1.0
    found = (one for one in shader.inputs if one.enabled and one.name in names)
    return next(found, _PLAIN.get(role, 0.0))


def strength_of(shader: Node) -> NodeSocket | None:
    """The input that multiplies its emission, or None."""
    return shader.inputs.get("Strength" if shader.type == "EMISSION" else "Emission Strength")


@dataclass
class Surface:
    """The shaders that reach the output, and what mixes them."""

    shaders: list[Socket] = field(default_factory=list)
    factors: list[Socket] = field(default_factory=list)
    forced: dict[tuple[str, str], float] = field(default_factory=dict)  # by tree and Mix Shader
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, material: Material) -> "Surface":
        surface, output = cls(), output_of(material)
        if output:
            surface.shaders = list(dict.fromkeys(surface._walk(feeding(output.inputs["Surface"]))))
        return surface

    @property
    def main(self) -> Socket | None:
        """The shader whose plain values a new material takes."""
        return min(self.shaders, key=lambda one: one.kind != "BSDF_PRINCIPLED", default=None)

    def sources(self, role: str) -> list[Socket]:
        """What feeds a role, in each shader that has an input for it."""
        unlit = [one for one in self.shaders if one.socket.type != "SHADER"]
        inputs = [(socket_for(s.node, role), s.groups) for s in self.shaders if s not in unlit]
        found = [feeding(one, groups) for one, groups in inputs if isinstance(one, NodeSocket)]
        return found + unlit * (role == "basecolor")

    def _walk(self, start: Socket) -> Iterator[Socket]:
        waiting, seen = [start], set[Socket]()
        while waiting:
            one = waiting.pop()
            if one in seen or not one.kind:
                continue
            seen.add(one)
            if one.kind in MIXERS:
                waiting += reversed(self._branches(one))
            else:
                yield one

    def _branches(self, mixer: Socket) -> list[Socket]:
        if mixer.kind == "ADD_SHADER":
            return mixer.inputs()
        factor, *branches = mixer.inputs()
        if isinstance(factor.value, float) and not 0 < factor.value < 1:
            return [branches[factor.value >= 1]]
        if cause := next(filter(needs_the_scene, upstream(factor)), None):
            second = not images_in(branches[0]) and bool(images_in(branches[1]))
            self.forced[mixer.node.id_data.name, mixer.node.name] = float(second)
            self.notes.append(
                f"One side of {name_of(mixer)} was left out: {name_of(cause)} needs the object"
            )
            return [branches[second]]
        self.factors.append(factor)
        return branches
