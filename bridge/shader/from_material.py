"""A PBR set from what a material shows.

An image that feeds the shader as it is, is taken as it is. What other nodes make is baked.
"""

from functools import partial

import bpy
from bpy.types import Image, Material

from ...engines.errors import TexloomError
from ...engines.imaging.colorspaces import REC_709
from ...engines.io.naming import parse
from ...engines.roles import BASE_COLOR, ROLES
from ..datablocks import has_property
from ..images import image_io
from ..images.sets import Gathered
from ..scene import usage
from ..storage import results
from .nodes import Constant
from .principled import INPUTS, Surface, strength_of
from .sampling import OWNED
from .tracing import (
    SPLITTERS,
    Socket,
    coordinates_of,
    default_uv_map,
    factors_of,
    feeding,
    inverse_of,
    name_of,
    needs_the_scene,
    output_of,
    upstream,
)

# The nodes between the maps and the shader of a material of ours.
_OUR_SHADING = ("SEPARATE_COLOR", "INVERT", "BUMP", "BSDF_PRINCIPLED")
_FLAT = 1 / 255
_NO_IMAGE = "The active material shows no image on its shader. Pick another"


def from_material(material: Material | None) -> Gathered:
    """A result gives what it was made from."""
    if results.is_result(material):
        return _from_result(material)
    return _Reader(material).gathered()


def main_image(material: Material | None) -> Image:
    """The one whose pixels the other maps are laid over."""
    if results.is_result(material):
        return next(iter(_from_result(material).images.values()))
    return _Reader(material).lead.image


def plain_values(material: Material) -> dict[str, Constant]:
    """Those of the Principled BSDF that it shows, such as Metallic or IOR, by name."""
    shader = Surface.of(material).main
    if shader is None or shader.kind != "BSDF_PRINCIPLED":
        return {}
    sources = {one.name: feeding(one, shader.groups) for one in shader.node.inputs if one.enabled}
    return {name: one.value for name, one in sources.items() if one.value is not None}


def _from_result(material: Material) -> Gathered:
    sources = {key: one for key, one in results.sources_of(material).items() if key != "mask"}
    is_of_photos = results.recipe_of(material).engine in ("tile", "maps")
    left = {key: image for key, image in sources.items() if image}
    found = left if is_of_photos and left and left == sources else results.images_of(material)
    if not found:
        raise TexloomError(f'"{material.name}" has no images. Pick another material')
    output, added = output_of(material), list[str]()
    for one in upstream(feeding(output.inputs["Surface"])) if output else ():
        node = one.groups[0] if one.groups else one.node
        is_shading = node.type in _OUR_SHADING or node.label == "Occlusion"
        if not (is_shading or has_property(node, OWNED)):
            added.append(name_of(one))
    notes = [f"Nodes that were added were left out: {', '.join(dict.fromkeys(added))}"]
    name = material.name.partition(" Seamless")[0]
    return Gathered(name, found, notes * bool(added), plain_values(material))


class _Reader:
    def __init__(self, material: Material | None) -> None:
        if material is None:
            raise TexloomError(_NO_IMAGE)
        self._material, self._surface = material, Surface.of(material)
        self._sources = {role: self._surface.sources(role) for role in INPUTS}
        self._bumps = [
            one
            for source in self._sources["normal"]
            for one in upstream(source)
            if one.kind == "BUMP"
        ]
        self._sources["height"], self._is_bumped = self._heights()
        if self._surface.shaders and not any(map(self._emits, self._surface.shaders)):
            self._sources["emission"] = []
        strengths = [(strength_of(one.node), one.groups) for one in self._surface.shaders]
        self._strengths = [feeding(socket, groups) for socket, groups in strengths if socket]
        self._coordinates = partial(coordinates_of, default_uvs=default_uv_map(material))
        offers = [one for role in self._sources for one in self._images(role)]
        if not offers:
            raise TexloomError(_NO_IMAGE)
        self.lead = self._best_image(BASE_COLOR) or offers[0]
        self._found = Gathered(material.name, {}, self._surface.notes, plain_values(material))
        self._used: set[Image] = set()

    def gathered(self) -> Gathered:
        baked = [role for role in self._sources if not self._take(role) and self._bake(role)]
        found = self._found
        if baked:
            labels = ", ".join(ROLES[role].label for role in baked)
            found.notes.append(f"Baked from the material's nodes: {labels}")
        self._note_the_rest()
        return found

    def _upstream(self, role: str) -> list[Socket]:
        """The nodes that make a role's map."""
        sources = self._sources[role] + (self._strengths if role == "emission" else [])
        return [
            one for s in sources for one in upstream(_behind_bumps(s) if role == "normal" else s)
        ]

    def _images(self, role: str) -> list[Socket]:
        return [one for one in self._upstream(role) if one.has_image]

    def _best_image(self, role: str) -> Socket | None:
        def fit(one: Socket) -> tuple[bool, bool]:
            is_data = one.image.colorspace_settings.is_data
            return parse(one.image.name).role == role, is_data == ROLES[role].is_data

        return max(self._images(role), key=fit, default=None)

    def _heights(self) -> tuple[list[Socket], bool]:
        """The displacement's, or else the bumps'."""
        output = output_of(self._material)
        source = output and feeding(output.inputs["Displacement"])
        if source and source.kind == "DISPLACEMENT" and source.input("Height").kind:
            return [source.input("Height")], False
        return [one.input("Height") for one in self._bumps if one.input("Height").kind], True

    def _emits(self, shader: Socket) -> bool:
        strength = strength_of(shader.node)
        return strength is not None and feeding(strength, shader.groups).value != 0

    def _take(self, role: str) -> bool:
        """Whether the role is settled without baking."""
        sources, is_alone = self._sources[role], len(self._surface.shaders) == 1
        if role == "normal":
            sources = [_behind_bumps(source) for source in sources]
        if role in ("normal", "height") and not any(one.kind for one in sources):
            return True
        if role == "emission" and not sources:
            return True
        if len(sources) != 1 or not (is_alone or role == "height"):
            return False
        if is_alone and self._surface.shaders[0].kind != "BSDF_PRINCIPLED" and role != "height":
            return bool(sources[0].kind) and role != "emission" and self._take_map(role, sources[0])
        if role == "emission" and "Emission Strength" not in self._found.values:
            return False
        if role == "height" and self._is_bumped and self._bumps[0].option("invert"):
            return False
        is_plain = isinstance(sources[0].value, float if ROLES[role].is_data else tuple)
        return is_plain or self._take_map(role, sources[0])

    def _take_map(self, role: str, source: Socket) -> bool:
        maps = {role: source}
        if role == "normal":
            is_plain = source.kind == "NORMAL_MAP" and source.input("Strength").value == 1
            if not is_plain or needs_the_scene(source):
                return False
            maps = {role: source.input("Color")}
        elif role == "roughness" and source.kind == "INVERT" and (inverted := inverse_of(source)):
            maps = {"gloss": inverted}
        elif role == BASE_COLOR and (factors := factors_of(source)):
            colour, shade = sorted(factors, key=_is_occlusion)
            maps = {role: colour, "ao": shade} if _is_occlusion(shade) else maps
        picks = [self._as_it_is(role, one) for role, one in maps.items()]
        if all(picks):
            self._keep(dict(pick for pick in picks if pick))
        return all(picks)

    def _as_it_is(self, role: str, source: Socket) -> tuple[str, Image] | None:
        """Its key and its image, if nothing changes the values on their way."""
        key, texture = _key(role, source)
        if not texture.has_image:
            return None
        image, is_colour = texture.image, not ROLES[role].is_data
        space = image_io.interop_id(image.colorspace_settings.name)
        is_raw = image.colorspace_settings.is_data or space.startswith("lin_") or key[-2:] == ":A"
        if is_colour and key[-2:-1] == ":":
            return None
        # A normal map that is left as sRGB is a mistake, which baking would keep.
        if not (is_colour or is_raw or role == "normal"):
            return None
        if role == "normal" and not is_raw:
            self._found.notes.append(f'"{image.name}" was read as Non-Color, as a normal map is')
        return (key, image) if self._coordinates(texture) == self._coordinates(self.lead) else None

    def _keep(self, picks: dict[str, Image]) -> None:
        self._found.images |= picks
        self._used |= {*picks.values()}

    def _bake(self, role: str) -> bool:
        """Returns whether that has made a map."""
        from ..images import pixels
        from . import node_baking

        factors = [one for factor in self._surface.factors for one in upstream(factor)]
        nodes = self._upstream(role)
        textures = [one for one in nodes + factors if one.has_image]
        start = self._coordinates(self.lead)[0]
        strangers = [one for one in textures if self._coordinates(one)[0] != start]
        if cause := next(filter(needs_the_scene, nodes), None):
            return self._fall_back(role, nodes, f"{name_of(cause)} needs the object")
        if strangers:
            why = f"{name_of(strangers[0])} has other coordinates than {name_of(self.lead)}"
            return self._fall_back(role, nodes, why)

        lead = self.lead.image
        for one in (self.lead, *textures):  # Cycles would bake a missing file as pink
            pixels.load(one.image, one.image.name)
        is_textured = any(one.kind.startswith("TEX_") for one in nodes + factors)
        image = bpy.data.images.new(
            f"{self._material.name} {ROLES[role].label} Baked",
            *(lead.size if is_textured else (1, 1)),
            float_buffer=not is_textured
            or role in ("height", "emission")
            or any(one.image.is_float for one in textures)
            or (role == BASE_COLOR and image_io.interop_id("") != REC_709),
            is_data=ROLES[role].is_data,
        )
        try:
            is_bump = role == "height" and self._is_bumped
            node_baking.bake(self._material, role, self.lead, image, is_bump)
        except RuntimeError as error:
            bpy.data.images.remove(image)
            return self._fall_back(role, nodes, f"they could not be baked ({str(error).strip()})")
        self._used |= {one.image for one in textures}
        if role == "emission":
            self._found.values["Emission Strength"] = 1.0
        values = pixels.shown(image)[..., :3]
        is_flat = (values.max(axis=(0, 1)) - values.min(axis=(0, 1))).max() < _FLAT
        if is_flat and (ROLES[role].is_data or image.is_float):
            if role in INPUTS and role != "normal":
                plain = float(values[0, 0, 0]) if ROLES[role].is_data else (*values[0, 0], 1)
                self._found.values[INPUTS[role]] = plain
            bpy.data.images.remove(image)
            return False
        image.pack()
        self._keep({f"{role}:R" if ROLES[role].is_data and role != "normal" else role: image})
        return True

    def _fall_back(self, role: str, nodes: list[Socket], why: str) -> bool:
        """To the role's main image, as it is."""
        texture = self._best_image(role)
        if texture and self._coordinates(texture)[0] == self._coordinates(self.lead)[0]:
            splits = [one for one in nodes if one.kind in SPLITTERS and one.input(0) == texture]
            source = splits[0] if splits and ROLES[role].is_data and role != "normal" else texture
            is_gloss = role == "roughness" and any(inverse_of(one) == source for one in nodes)
            self._keep({_key("gloss" if is_gloss else role, source)[0]: texture.image})
            nodes = [one for one in nodes if one not in (texture, source)]
        names = ", ".join(dict.fromkeys(map(name_of, nodes)))
        self._found.notes.append(f"Left out of {ROLES[role].label}, since {why}: {names}")
        self._used |= {one.image for one in nodes if one.has_image}
        return False

    def _note_the_rest(self) -> None:
        notes, known = self._found.notes, {*INPUTS.values(), "Emission Strength"}
        kept = self._found.values
        for shader in self._surface.shaders:
            if shader.kind not in ("BSDF_PRINCIPLED", "BSDF_TRANSPARENT"):
                notes.append(f"{name_of(shader)} has become a Principled BSDF")
                continue
            for socket in shader.node.inputs:
                source = feeding(socket, shader.groups)
                if source.kind and source.value is None and socket.name not in known:
                    notes.append(f"{name_of(source)} was left out: there is no {socket.name} map")
                elif socket.name not in known and source.value != kept.get(
                    socket.name, source.value
                ):
                    notes.append(f"The {socket.name} of {name_of(shader)} was left out")
        output = output_of(self._material)
        for name in ("Volume", "Displacement"):
            source = feeding(output.inputs[name])
            if source.kind and source.kind != "DISPLACEMENT":
                notes.append(f"{name_of(source)} was left out of {name}")
        for bump in () if self._is_bumped else self._bumps:
            if bump.input("Height") not in self._sources["height"]:
                notes.append(f"{name_of(bump)} was left out: the height is the displacement's")
        if self._sources["height"]:
            notes.append("The depth of the relief is not kept. Set it in the Material panel")
        shown = (node.image for node in usage.image_nodes(self._material.node_tree))
        if spare := dict.fromkeys(f'"{one.name}"' for one in shown if one not in self._used):
            notes.append(f"Left out, as no map shows them: {', '.join(spare)}")


def _key(role: str, source: Socket) -> tuple[str, Socket]:
    """The role with the channels that it reads, and what it reads them from."""
    if source.kind in SPLITTERS and getattr(source.node, "mode", "RGB") == "RGB":
        channel, source = "RGB"[list(source.node.outputs).index(source.socket)], source.input(0)
        return f"{role}:{'A' if source.socket.name == 'Alpha' else channel}", source
    if source.socket.name == "Alpha":
        return f"{role}:A", source
    # An alpha that the shader is not given is no transparency.
    return role + ":RGB" * (source.has_image and image_io.has_alpha(source.image)), source


def _behind_bumps(source: Socket) -> Socket:
    while source.kind == "BUMP":
        source = source.input("Normal")
    return source


def _is_occlusion(source: Socket) -> bool:
    return source.kind in SPLITTERS or (source.has_image and parse(source.image.name).role == "ao")
