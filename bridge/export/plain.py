"""A material as images and values on a Principled BSDF, if that is all there is to it."""

from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import bpy
import numpy as np
from bpy.types import Image, Material
from mathutils import Matrix

from ...engines.io.naming import parse
from ...engines.io.repacking import SLOPES, Constant, Source, inverted, sources_of
from ...engines.mesh.projection import BUMP
from ...engines.roles import BASE_COLOR, NORMAL_ROLES, ROLES
from ..images import image_io, pixels
from ..shader.from_material import plain_values
from ..shader.nodes import targets_of, tree_of
from ..shader.principled import INPUTS, Surface, socket_for
from ..shader.sampling import sampled_sockets
from ..shader.tracing import (
    SPLITTERS,
    Socket,
    coordinates_of,
    factors_of,
    feeding,
    inverse_of,
    output_of,
)
from ..storage import results
from . import textures

_UNLIT = {"EMISSION", "BACKGROUND", "BSDF_TRANSPARENT", "MIX_SHADER", "LIGHT_PATH", "TEX_IMAGE"}
_AROUND = {"OUTPUT_MATERIAL", "FRAME", "UVMAP", "MAPPING"}


@dataclass
class Plain:
    sources: dict[str, Source] = field(default_factory=dict)  # by role; their keys are images
    values: dict[str, Constant] = field(default_factory=dict)  # by the Principled BSDF's names
    uv_map: str = ""  # empty for the one that is rendered
    mapping: Matrix = field(default_factory=Matrix)
    interpolation: str = "Linear"
    extension: str = "REPEAT"
    left_out: list[str] = field(default_factory=list)  # inputs whose maps have no role
    suits_gltf: bool = True  # as it is, that exporter understands it
    needs_gltf: bool = False  # the above is not all: it has vertex colours, or several mappings

    @property
    def images(self) -> list[Image]:
        parts = [part for one in self.sources.values() for part in (one, one.shade) if part]
        return list(dict.fromkeys(one.key for one in parts if isinstance(one.key, Image)))


class _NotPlain(Exception):
    pass


def read(material: Material, is_projected: bool = False) -> Plain | None:
    """None if it must be baked.

    With `is_projected`, a result's sampling nodes stand for its images, however they lay them.
    """
    try:
        return _Reader(material, is_projected).read()
    except _NotPlain:
        return Plain(needs_gltf=True) if _is_unlit(material) else None


def _is_unlit(material: Material) -> bool:
    """As the glTF importer builds such a material."""
    kinds = {node.type for node in material.node_tree.nodes}
    return bool(kinds & {"LIGHT_PATH", "BACKGROUND"}) and kinds <= _UNLIT | _AROUND


def _refuse() -> NoReturn:
    raise _NotPlain


class _Reader:
    def __init__(self, material: Material, is_projected: bool) -> None:
        self._material, self._plain = material, Plain()
        self._own = results.images_of(material) if is_projected else {}
        self._roles = _sampled_roles(material) if is_projected else {}
        self._textures: list[Socket] = []
        self._plain.suits_gltf = not is_projected

    def read(self) -> Plain:
        material, plain = self._material, self._plain
        output = output_of(material)
        if output is None or (bpy.app.version < (5, 0) and not material.use_nodes):
            values = (material.diffuse_color[:], material.metallic, material.roughness)
            plain.values = dict(zip(INPUTS.values(), values, strict=False))
            plain.suits_gltf = False
            return plain
        surface = Surface.of(material)
        if len(surface.shaders) != 1 or surface.notes:
            _refuse()
        shader = surface.shaders[0]
        if shader.kind not in ("BSDF_PRINCIPLED", "BSDF_DIFFUSE", "EMISSION"):
            _refuse()
        is_direct = feeding(output.inputs["Surface"]) == shader and not shader.groups
        plain.suits_gltf &= is_direct and shader.kind == "BSDF_PRINCIPLED"
        plain.values = plain_values(material)
        for role in INPUTS:
            self._read_role(shader, role)
        self._read_the_rest(shader)
        plain.left_out += [
            name
            for name in ("Volume", "Displacement")
            if feeding(output.inputs[name]).kind and "height" not in plain.sources
        ]
        self._read_coordinates()
        self._settle_alpha()
        return plain

    def _read_role(self, shader: Socket, role: str) -> None:
        socket = socket_for(shader.node, role)
        start = None if isinstance(socket, float | tuple) else feeding(socket, shader.groups)
        if role == "normal":
            if start and start.kind:
                self._read_normal(start)
            return
        found = self._trace(start, role) if start else socket
        if isinstance(found, Source):
            self._plain.sources[role] = found
            # The glTF exporter takes a specular map only as its importer builds one.
            self._plain.suits_gltf &= role != "specular" or (
                found.gain != 1 and found.channel == "A"
            )
        elif isinstance(found, float | tuple):
            self._plain.values[INPUTS[role]] = found

    def _read_normal(self, start: Socket) -> None:
        role = self._roles.get(start)
        if role and role in NORMAL_ROLES:
            has_strength = start.kind == "NORMAL_MAP" and not start.groups
            strength = start.input("Strength").value if has_strength else 1.0
            found = Source(self._own[role], gain=strength or _refuse())
            self._plain.sources[role] = found
        elif start.kind == "BUMP" and self._roles.get(start.input("Height")) == "height":
            strength = start.input("Strength").value
            if results.is_baked(self._material) or not isinstance(strength, float):
                _refuse()
            depth = BUMP * strength * (-1 if start.option("invert") else 1)
            self._plain.sources["normal"] = Source(self._own["height"], SLOPES, depth)
        else:
            self._plain.sources["normal"] = self._normal_map(start)

    def _normal_map(self, start: Socket) -> Source:
        if start.kind != "NORMAL_MAP" or start.option("space") != "TANGENT":
            _refuse()
        strength, found = start.input("Strength").value, self._trace(start.input("Color"), "normal")
        is_opengl = getattr(start.node, "convention", "OPENGL") == "OPENGL"
        if not isinstance(found, Source) or found != Source(found.key) or not is_opengl:
            _refuse()
        return replace(found, gain=strength) if isinstance(strength, float) else _refuse()

    def _read_the_rest(self, shader: Socket) -> None:
        plain = self._plain
        if shader.kind == "EMISSION":
            plain.values["Emission Strength"] = shader.input("Strength").value or _refuse()
        for socket in shader.node.inputs if shader.kind == "BSDF_PRINCIPLED" else ():
            start = feeding(socket, shader.groups)
            if socket.name in INPUTS.values() or not start.kind or start.value is not None:
                continue
            if socket.name == "Coat Normal" and "cleavage" in plain.sources:
                self._read_normal(start)
            elif socket.name == "Emission Strength":
                _refuse()
            else:
                plain.left_out.append(socket.name)
                plain.suits_gltf &= self._is_simple(start, socket.type)
        if not plain.values.get("Emission Strength"):
            plain.sources.pop("emission", None)
        for node in self._material.node_tree.nodes:
            # Where Blender's glTF importer and exporter keep the occlusion.
            is_gltf = node.type == "GROUP" and "Occlusion" in node.inputs and not node.outputs
            if is_gltf and self._is_simple(start := feeding(node.inputs["Occlusion"]), "VALUE"):
                found = self._trace(start, "ao")
                plain.sources |= {"ao": found} if isinstance(found, Source) else {}
        unwired = sources_of(self._own)
        plain.sources |= {r: unwired[r] for r in ("ao", "height", "other") if r in unwired}

    def _is_simple(self, start: Socket, kind: str) -> bool:
        seen = list(self._textures)
        try:
            if kind == "VECTOR":
                self._normal_map(start)
            else:
                self._trace(start, BASE_COLOR if kind == "RGBA" else "other")
        except _NotPlain:
            return False
        finally:
            self._textures = seen
        return True

    def _trace(self, start: Socket, role: str) -> Source | Constant:
        if start.value is not None:
            return start.value
        self._plain.suits_gltf &= not start.groups
        if own := self._roles.get(start):
            is_alpha = own == "cutout"
            return Source(self._own[BASE_COLOR if is_alpha else own], "A" * is_alpha)
        if start.has_image:
            return self._image(start, role)
        if role == "normal":
            _refuse()
        return self._number(start, role) if ROLES[role].is_data else self._colour(start, role)

    def _image(self, start: Socket, role: str) -> Source:
        image, is_alpha = start.image, start.socket.name == "Alpha"
        textures.check_present(image)
        is_unsaved = image.source == "TILED" and (image.is_dirty or not image.filepath_raw)
        if self._own or start.option("projection") != "FLAT" or image.source == "MOVIE":
            _refuse()
        if is_unsaved or textures.encoding_of(image) == "other":
            _refuse()
        if is_alpha and not ROLES[role].is_data:
            _refuse()
        self._plain.suits_gltf &= image.source in ("FILE", "GENERATED") and (
            is_alpha or textures.is_as_expected(image, role)
        )
        self._textures.append(start)
        return Source(image, "A" * is_alpha)

    def _colour(self, start: Socket, role: str) -> Source | Constant:
        if start.kind == "VERTEX_COLOR" and role == BASE_COLOR:
            self._plain.needs_gltf = True
            return (1.0, 1.0, 1.0, 1.0)
        self._plain.suits_gltf &= start.kind == "MIX"
        factors = sorted(factors_of(start) or _refuse(), key=self._is_occlusion)
        if self._is_occlusion(factors[1]):
            colour, shade = self._trace(factors[0], role), self._trace(factors[1], "ao")
            if not isinstance(colour, Source) or not isinstance(shade, Source) or colour.shade:
                _refuse()
            self._plain.suits_gltf = False
            return replace(colour, shade=shade)
        first, second = (self._trace(one, role) for one in factors)
        first, second = (second, first) if isinstance(second, Source) else (first, second)
        if isinstance(second, Source):
            _refuse()
        gain = first.gain if isinstance(first, Source) else first
        product = np.multiply(textures.fitted(gain, role), textures.fitted(second, role)).tolist()
        if isinstance(first, Source):
            return first if product == [1, 1, 1] else replace(first, gain=tuple(product))
        return tuple(product)

    def _is_occlusion(self, start: Socket) -> bool:
        if start.kind in SPLITTERS:
            return True
        return self._roles.get(start) == "ao" or (
            start.has_image and parse(start.image.name).role == "ao"
        )

    def _number(self, start: Socket, role: str) -> Source | Constant:
        if start.kind in SPLITTERS and getattr(start.node, "mode", "RGB") == "RGB":
            whole = self._source(start.input(0), role)
            channel = "RGB"[list(start.node.outputs).index(start.socket)]
            self._plain.suits_gltf &= start.kind == "SEPARATE_COLOR"
            return Source(whole.key, channel) if whole == Source(whole.key) else _refuse()
        if other := inverse_of(start):
            found = inverted(self._source(other, role))
            self._plain.suits_gltf &= found.offset == 0
            return found
        if start.kind != "MATH" or start.option("use_clamp"):
            _refuse()
        return self._math(str(start.option("operation")), start.inputs(), role)

    def _math(self, operation: str, operands: list[Socket], role: str) -> Source:
        """A factor or an alpha cutoff, as the glTF importer builds them."""
        if operation == "MULTIPLY":
            operands.sort(key=lambda one: one.value is not None)
        found = self._source(operands[0], role)
        number = 0.5 if operation == "ROUND" else operands[-1].value
        if not isinstance(number, float) or not isinstance(found.gain, float):
            _refuse()
        if operation == "MULTIPLY":
            return replace(found, gain=found.gain * number, offset=found.offset * number)
        is_step = operation in ("ROUND", "GREATER_THAN", "LESS_THAN")
        if not is_step or role != "alpha" or found.cutoff is not None or found.gain <= 0:
            _refuse()
        cut = Source(found.key, found.channel, cutoff=(number - found.offset) / found.gain)
        return inverted(cut) if operation == "LESS_THAN" else cut

    def _source(self, start: Socket, role: str) -> Source:
        found = self._trace(start, role)
        return found if isinstance(found, Source) else _refuse()

    def _read_coordinates(self) -> None:
        plain = self._plain
        places = [coordinates_of(one, "") for one in self._textures]
        for one, (start, matrix) in zip(self._textures, places, strict=True):
            if not isinstance(start, str):
                _refuse()
            plain.suits_gltf &= _is_texture_transform(one, matrix)
            options = str(one.option("interpolation")), str(one.option("extension"))
            if one is self._textures[0]:
                plain.uv_map, plain.mapping = start, matrix
                plain.interpolation, plain.extension = options
            plain.needs_gltf |= (start, matrix) != (plain.uv_map, plain.mapping)

    def _settle_alpha(self) -> None:
        sources = self._plain.sources
        alpha, colour = sources.get("alpha"), sources.get(BASE_COLOR)
        if alpha and alpha.channel == "A" and not _has_alpha(alpha.key):
            del sources["alpha"]
            opaque = float(alpha.cutoff is None or alpha.cutoff <= 1)
            self._plain.values["Alpha"] = opaque * np.mean(alpha.gain).item() + alpha.offset
        # An importer would take an alpha channel that the material ignores for transparency.
        if colour and "alpha" not in sources and _is_transparent(colour.key):
            sources[BASE_COLOR] = replace(colour, channel="RGB")


def _sampled_roles(material: Material) -> dict[Socket, str]:
    """What the outputs of a result's sampling nodes lead back to, and the map in each."""
    known = (*results.images_of(material), "cutout")
    return {
        feeding(reader): role
        for role, socket in sampled_sockets(tree_of(material)).items()
        for reader in targets_of(socket, muted=False)
        if role in known
    }


def _is_texture_transform(texture: Socket, matrix: Matrix) -> bool:
    """At most one Mapping node, which shifts, turns and scales in the plane."""
    start = texture.input("Vector")
    if start.kind != "MAPPING":
        return matrix == Matrix()
    is_alone = start.input("Vector").kind in ("UVMAP", "TEX_COORD")
    is_flat = not any(matrix[row][2] or matrix[2][row] for row in (0, 1))
    return is_alone and is_flat and start.option("vector_type") == "POINT"


def _has_alpha(image: Any) -> bool:
    return results.has_alpha(image) if results.is_result(image) else image_io.has_alpha(image)


def _is_transparent(image: Any) -> bool:
    return _has_alpha(image) and bool(pixels.shown(image)[..., 3].min() < 1)
