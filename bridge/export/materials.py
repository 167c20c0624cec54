"""The materials that an exporter gets: a Principled BSDF, fed straight from image files."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import bpy
from bpy.types import Image, Material, NodeSocket, NodeTree, Object

from ...engines.io import repacking
from ...engines.io.files import safe_name
from ...engines.io.presets import DEFAULT, PACKS, PRESETS, Preset
from ...engines.io.repacking import Sources, Texture, Values
from ...engines.roles import BASE_COLOR, ROLES
from ...engines.wording import listed
from ..datablocks import is_own
from ..images import image_io
from ..shader.materials import blank_material
from ..shader.nodes import Builder, Group, find, tree_of
from ..shader.principled import INPUTS
from ..shader.shading import set_values
from . import textures
from .formats import Format
from .plain import Plain
from .surfaces import Surface, Surfaces

_COAT = ("Coat Weight", "Specular IOR Level")  # what polished stone sets besides its maps
_MAX_NAME = 40  # bytes of a file's name before its ending. Paths on Windows are short


class Materials:
    """Makes the materials of one export, and their files in `folder`."""

    def __init__(self, kind: Format, preset: Preset, model: str, folder: Path) -> None:
        self._kind, self._preset, self._model, self._folder = kind, preset, model, folder
        self._files: dict[tuple[Texture, int], Path] = {}
        self._stems: dict[str, Surface] = {}
        self._lost: dict[str, list[str]] = {}  # materials, by all that they lose
        self._said: list[str] = []
        self.names: dict[Material, str] = {}  # that the new materials are to have
        self.beside: list[Path] = []  # the files that go beside the model
        self.repacked: list[str] = []  # the materials whose colour map is none of their images

    @property
    def notes(self) -> list[str]:
        start = f"{self._kind.label} cannot carry this of"
        return [
            f"{start} {listed(names)}: {what}" for what, names in self._lost.items()
        ] + self._said

    def assign(self, surfaces: Surfaces, titles: Mapping[Object, str]) -> None:
        """`titles` are the names of copies' originals, where they differ."""
        made = {}
        for surface, name in _names(surfaces, titles).items():
            found, stem = surfaces.plain_of(surface), self._stem(name, surface)
            self._write_preset(surface, found, stem)
            self._note_losses(surface, found)
            made[surface] = (
                surface.material if surface.is_kept else self._make(surface, found, stem)
            )
            if is_own(made[surface]):
                self.names[made[surface]] = name
        for mesh, slots in surfaces.slots.items():
            for index, slot in enumerate(slots):
                if slot:
                    mesh.materials[index] = made[slot]

    def _stem(self, name: str, surface: Surface) -> str:
        """With the model's name, so that two models can share a folder."""
        words = name if name.lower().startswith(self._model.lower()) else f"{self._model} {name}"
        stem = "_".join(safe_name(words).replace("#", " ").replace("@", " ").split())
        stem = start = stem.encode()[-_MAX_NAME:].decode(errors="ignore")
        while self._stems.setdefault(stem.lower(), surface) != surface:
            stem = f"{start}_{len(self._stems)}" if stem == start else f"{stem}_"
        return stem

    def _write_preset(self, surface: Surface, found: Plain, stem: str) -> None:
        if self._preset.pack and found.sources:
            sources, values = _with_occlusion(found.sources), textures.by_role(found.values)
            for texture in repacking.textures(self._preset, sources, values):
                self.beside.append(self._file(texture, surface, stem, self._preset))

    def _file(self, texture: Texture, surface: Surface, stem: str, preset: Preset) -> Path:
        if (texture, surface.tile) not in self._files:
            data, suffix = textures.encoded(texture, surface.tile, for_model=True)
            path = self._folder / (preset.stem(stem, texture.kind, texture.directx) + suffix)
            while path in self._files.values():
                path = path.with_stem(f"{path.stem}_")
            path.write_bytes(data)
            if texture.kind in (BASE_COLOR, "emission") and not textures.is_own(texture):
                self.repacked.append(surface.name)
            self._files[texture, surface.tile] = path
        return self._files[texture, surface.tile]

    def _make(self, surface: Surface, found: Plain, stem: str) -> Material:
        kind, has_coat = self._kind, "coat" in self._kind.maps
        has_ao = "ao" in kind.maps or self._preset.pack
        given = _with_occlusion(found.sources) if has_ao else found.sources
        sources, values = repacking.polished(given, textures.by_role(found.values), has_coat)
        material = blank_material(stem)
        material.use_backface_culling = surface.material.use_backface_culling
        build = Builder(tree_of(material))
        shader = build.node("BsdfPrincipled")
        build.node("OutputMaterial", {"Surface": shader.outputs[0]})
        dropped = _COAT if "cleavage" in given and not has_coat else ()
        set_values(material, {name: v for name, v in found.values.items() if name not in dropped})
        set_values(material, {"Roughness": values.get("roughness", 0.5)})
        for texture, path in self._own_files(surface, sources, values, stem):
            node: Any = build.node("TexImage", image=_image(path, texture))
            node.interpolation = found.interpolation
            node.extension = "EXTEND" if surface.tile else found.extension
            for role, socket in _outputs(build, node.outputs, texture).items():
                if role == "ao":
                    build.group(_gltf_output(), {"Occlusion": socket})
                else:
                    build.feed(find(shader.inputs, INPUTS.get(role, "Coat Normal")), socket)
        return material

    def _own_files(
        self, surface: Surface, sources: Sources, values: Values, stem: str
    ) -> Iterator[tuple[Texture, Path]]:
        kind, preset = self._kind, self._preset
        if not (kind.follows_preset or preset.has_coat):
            preset = PRESETS[DEFAULT]
            stem += "" if kind.embeds else "_gltf"  # an OBJ in the folder has other maps
        for texture in self._textures(sources, values, preset):
            path = self._file(texture, surface, stem, preset)
            if not (kind.embeds or kind.is_gltf):  # whose exporter copies them itself
                self.beside.append(path)
            yield texture, path

    def _textures(self, sources: Sources, values: Values, preset: Preset) -> list[Texture]:
        kind = self._kind
        packs = {"alpha": BASE_COLOR, **dict.fromkeys(PACKS["orm"] * kind.is_gltf, "orm")}
        wanted = [packs.get(role, role) for role in kind.maps if role in sources]
        made = {one: repacking.texture(one, sources, values, preset.directx) for one in wanted}
        if kind.is_gltf and (level := sources.get("specular")):
            # glTF reads it from the alpha, and its 1 is Blender's 0.5.
            level = replace(level, gain=2 * cast(float, level.gain), offset=2 * level.offset)
            made["specular"] = Texture("specular", (("", (1.0, 1.0, 1.0)), ("specular", level)))
        if kind.label == "USDZ" and "alpha" not in sources and values.get("alpha", 1) != 1:
            # Blender 5's exporter drops an alpha that is no texture.
            parts = repacking.texture(BASE_COLOR, sources, values).parts
            made[BASE_COLOR] = Texture(BASE_COLOR, (*parts, ("alpha", values["alpha"])))
        return list(made.values())

    def _note_losses(self, surface: Surface, found: Plain) -> None:
        kind = self._kind
        carried = {
            *kind.maps,
            "other",
            *(("ao", "height", "specular") if self._preset.pack else ()),
        }
        carried |= {"cleavage"} if "coat" in kind.maps else set()
        lost = [ROLES[role].label for role in found.sources if role not in carried]
        lost += [name for name in found.left_out if not surface.is_kept or name == "Displacement"]
        lost += [name for name in kind.lacks if found.values.get(name)]
        if kind.is_gltf and "specular" in found.sources and not surface.is_kept:
            lost.append("Specular above 0.5")
        if not kind.is_gltf and found.interpolation == "Closest":
            lost.append("Closest interpolation")
        is_bright = "emission" in found.sources and found.values.get("Emission Strength") != 1
        if is_bright and kind.label in ("OBJ", "USDZ"):
            lost.append("Emission Strength")
        if any(image.source == "SEQUENCE" for image in found.images):
            lost.append("more than one frame of a texture")
        if lost:
            self._lost.setdefault(", ".join(lost), []).append(surface.name)
        if "cleavage" in found.sources and "coat" not in kind.maps:
            self._said.append(f'"{surface.name}" has the roughness of its polish')
        if surface.tile:
            self._said.append(f'"{surface.name}" became one material for each UDIM tile')


def _names(surfaces: Surfaces, titles: Mapping[Object, str]) -> dict[Surface, str]:
    """Each has its own material's, with its tile or its object if there are several."""
    tiles = Counter((one.name, one.material) for one in surfaces.users)
    kinds = Counter(name for name, _ in tiles)
    names = {}
    for surface, user in surfaces.users.items():
        words = [surface.name]
        if kinds[surface.name] > 1 and surface.material.name != surface.name:
            words.append(titles.get(user, user.name))
        if tiles[surface.name, surface.material] > 1 and surface.tile:
            words.append(str(surface.tile))
        names[surface] = " ".join(words)
    return names


def _with_occlusion(sources: Sources) -> Sources:
    """Occlusion that was multiplied into the colour goes into a slot of its own."""
    colour = sources.get(BASE_COLOR)
    if colour is None or colour.shade is None:
        return sources
    return {"ao": colour.shade, **sources, BASE_COLOR: replace(colour, shade=None)}


def _gltf_output() -> NodeTree:
    """The exporter knows this group by the start of its name."""
    group = Group("glTF Material Output")
    group.input("Occlusion", "float")
    return group.finish()


def _image(path: Path, texture: Texture) -> Image:
    image = bpy.data.images.load(str(path), check_existing=True)
    if texture.kind in (BASE_COLOR, "emission"):
        image.colorspace_settings.name = image_io.srgb_name()
    else:
        image.colorspace_settings.is_data = True
    return image


def _outputs(
    build: Builder, own: Mapping[str, NodeSocket], texture: Texture
) -> dict[str, NodeSocket]:
    """Of an Image Texture node, by role."""
    roles = [role for role, _ in texture.parts]
    if texture.kind == "orm":
        split = dict(
            zip(roles, build.node("SeparateColor", {0: own["Color"]}).outputs, strict=True)
        )
        has_occlusion = isinstance(texture.parts[0][1], repacking.Source)
        return {role: one for role, one in split.items() if role != "ao" or has_occlusion}
    if texture.kind in ("normal", "coat"):
        return {texture.kind: build.node("NormalMap", {"Color": own["Color"]}).outputs[0]}
    return {role: own[name] for role, name in zip(roles, ("Color", "Alpha"), strict=False) if role}
