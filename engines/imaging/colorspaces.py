"""Linear colour spaces, by the Color Interop Forum's IDs, which OpenEXR and Blender 5 use."""

import re
from collections.abc import Sequence
from typing import NamedTuple


class Space(NamedTuple):
    label: str  # in Blender's own configuration
    chromaticities: tuple[float, ...]  # x and y of red, green, blue and white


REC_709, REC_2020, P3 = "lin_rec709_scene", "lin_rec2020_scene", "lin_p3d65_scene"
ACES_CG, DATA, UNKNOWN = "lin_ap1_scene", "data", "unknown"

_D65, _ACES_WHITE = (0.3127, 0.329), (0.32168, 0.33767)
SPACES = {
    REC_709: Space("Linear Rec.709", (0.64, 0.33, 0.3, 0.6, 0.15, 0.06, *_D65)),
    REC_2020: Space("Linear Rec.2020", (0.708, 0.292, 0.17, 0.797, 0.131, 0.046, *_D65)),
    P3: Space("Linear DCI-P3 D65", (0.68, 0.32, 0.265, 0.69, 0.15, 0.06, *_D65)),
    ACES_CG: Space("ACEScg", (0.713, 0.293, 0.165, 0.83, 0.128, 0.044, *_ACES_WHITE)),
    "lin_ap0_scene": Space("ACES2065-1", (0.7347, 0.2653, 0, 1, 0.0001, -0.077, *_ACES_WHITE)),
}


def with_chromaticities(stated: Sequence[float]) -> str:
    for name, space in SPACES.items():
        if all(abs(a - b) < 0.002 for a, b in zip(space.chromaticities, stated, strict=False)):
            return name
    return UNKNOWN


def with_label(label: str) -> str:
    others = {"sRGB": "srgb_rec709_scene", "Non-Color": DATA}
    named = (name for name, space in SPACES.items() if space.label == label)
    return next(named, others.get(label, UNKNOWN))


def in_file_name(name: str) -> str:
    """Substance ends a name with its colour space. Empty if this one has none."""
    return ACES_CG if re.search(r"(?i)[\W_]ACEScg(\b|_)", name) else ""
