"""How glTF and the game engines want textures named and packed. This imports no numpy."""

from collections.abc import Mapping
from dataclasses import dataclass, field

DEFAULT = "default"

# What a packed texture holds in red, green, blue and alpha.
PACKS = {
    "orm": ("ao", "roughness", "metallic"),
    "maskmap": ("metallic", "ao", "detail", "gloss"),
}


@dataclass(frozen=True)
class Preset:
    label: str
    help: str
    endings: Mapping[str, str] = field(default_factory=dict)  # by role or pack, where they differ
    prefix: str = ""
    pack: str = ""  # without one, every map is written as it is
    directx: bool = False
    has_coat: bool = False  # with a normal map of its own

    def stem(self, name: str, kind: str, directx: bool = False) -> str:
        """A file's name, less its suffix. A normal map against the convention says so."""
        start = name if name.startswith(self.prefix) else self.prefix + name
        return f"{start}_{self.endings.get(kind, kind)}{'_dx' * (directx and not self.directx)}"


PRESETS = {
    DEFAULT: Preset("Default", "Each map as a file of its own, with an OpenGL normal map"),
    "gltf": Preset(
        "glTF",
        "Base color with alpha; occlusion, roughness and metallic as one; an OpenGL normal map",
        {
            "basecolor": "baseColor",
            "orm": "occlusionRoughnessMetallic",
            "emission": "emissive",
            "coat": "clearcoatNormal",
        },
        pack="orm",
        has_coat=True,
    ),
    "unreal": Preset(
        "Unreal",
        "T_Name_BC with alpha, T_Name_ORM, and T_Name_N with DirectX's green",
        {
            "basecolor": "BC",
            "orm": "ORM",
            "normal": "N",
            "emission": "E",
            "height": "H",
            "specular": "S",
            "roughness": "R",
            "metallic": "M",
        },
        prefix="T_",
        pack="orm",
        directx=True,
    ),
    "unity": Preset(
        "Unity",
        "For URP and HDRP: a base map with alpha, a mask map, and an OpenGL normal map",
        {
            "basecolor": "BaseMap",
            "maskmap": "MaskMap",
            "normal": "Normal",
            "emission": "Emission",
            "height": "Height",
            "specular": "Specular",
            "roughness": "Roughness",
            "metallic": "Metallic",
        },
        pack="maskmap",
    ),
    "godot": Preset(
        "Godot",
        "For ORMMaterial3D: albedo with alpha, ORM, and an OpenGL normal map",
        {"basecolor": "albedo"},
        pack="orm",
    ),
}
