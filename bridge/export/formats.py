"""What each model format can say, and the call of Blender's exporter for it."""

import io
from collections.abc import Callable
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Scene

from ...engines.errors import TexloomError
from .selection import is_animated

_MAPS = ("basecolor", "alpha", "metallic", "roughness", "normal", "emission")
_RARE = ("Subsurface Weight", "Sheen Weight", "Transmission Weight", "Anisotropic")


@dataclass(frozen=True)
class Format:
    label: str
    operator: str
    options: Callable[[Scene], dict[str, Any]]
    maps: tuple[str, ...]  # the roles that it has a slot for
    lacks: tuple[str, ...]  # inputs of the Principled BSDF
    follows_preset: bool = False  # its standard does not say how a texture is packed
    embeds: bool = True

    @property
    def is_gltf(self) -> bool:
        return self.label == "glTF"


def _gltf(kind: str) -> Format:
    options = {"export_format": kind, "use_active_scene": True}
    maps = (*_MAPS, "specular", "ao", "coat")
    return Format(
        "glTF", "export_scene.gltf", lambda _: options, maps, _RARE[:1], embeds=kind == "GLB"
    )


def _fbx(scene: Scene) -> dict[str, Any]:
    has_actions = any(obj.type == "ARMATURE" and obj.animation_data for obj in scene.objects)
    return {
        "path_mode": "COPY",
        "embed_textures": True,
        "apply_scale_options": "FBX_SCALE_ALL",  # or each object would arrive at a scale of 100
        "use_mesh_modifiers": False,
        "mesh_smooth_type": "FACE",
        "add_leaf_bones": False,
        "bake_anim": any(map(is_animated, scene.objects)),
        "bake_anim_use_all_actions": has_actions,
        "bake_anim_use_nla_strips": False,
    }


def _obj(scene: Scene) -> dict[str, Any]:
    return {"path_mode": "STRIP", "export_pbr_extensions": True}


def _usdz(scene: Scene) -> dict[str, Any]:
    return {
        "export_animation": any(map(is_animated, scene.objects)),
        "export_custom_properties": False,
        "convert_world_material": False,
        "evaluation_mode": "VIEWPORT",
        # Viewers on phones take Y as up, whatever the file says.
        "convert_orientation": True,
    }


FORMATS = {
    ".glb": _gltf("GLB"),
    ".gltf": _gltf("GLTF_SEPARATE"),
    ".fbx": Format(
        "FBX", "export_scene.fbx", _fbx, (*_MAPS, "specular"), (*_RARE, "Coat Weight"), True
    ),
    ".obj": Format(
        "OBJ", "wm.obj_export", _obj, (*_MAPS, "specular"), _RARE[:1], True, embeds=False
    ),
    ".usdz": Format("USDZ", "wm.usd_export", _usdz, _MAPS, _RARE),
}


def format_of(path: Path) -> Format:
    found = FORMATS.get(path.suffix.lower())
    if found is None:
        raise TexloomError(f'"{path.name}" names no format. End it in one of: {" ".join(FORMATS)}')
    try:
        _operator(found).get_rna_type()
    except (AttributeError, KeyError):
        is_built_in = found.operator.startswith("wm.")
        way_out = "Use another format" if is_built_in else "Enable it in Preferences > Add-ons"
        raise TexloomError(f"This Blender has no {found.label} exporter. {way_out}") from None
    return found


def write(kind: Format, scene: Scene, path: Path) -> None:
    """The whole scene, which must be the context's."""
    # On Windows, USD fails on a name that is not ASCII, and so can the FBX exporter's print.
    draft = path.with_stem("model") if kind.label == "USDZ" and not path.name.isascii() else path
    try:
        with redirect_stdout(io.StringIO()) if kind.label == "FBX" else nullcontext():
            _operator(kind)(filepath=str(draft), **kind.options(scene))
        cause = "" if draft.is_file() and draft.replace(path) else "it wrote no file"
    except RuntimeError as error:
        lines = [line for line in str(error).splitlines() if "Error" in line] or [str(error)]
        cause = lines[-1].strip()
    if cause:
        raise TexloomError(f"Blender's {kind.label} exporter failed: {cause}. Try another format")


def _operator(kind: Format) -> Any:
    group, name = kind.operator.split(".")
    return getattr(getattr(bpy.ops, group), name)
