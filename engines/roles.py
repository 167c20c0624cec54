"""What a map can be for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    label: str
    is_data: bool = True


BASE_COLOR = "basecolor"
NORMAL_ROLES = ("normal", "cleavage")

# The keys end exported files' names. The order is that of the Principled BSDF's inputs.
ROLES = {
    BASE_COLOR: Role("Base Color", is_data=False),
    "ao": Role("Ambient Occlusion"),
    "orm": Role("Occlusion Roughness Metallic"),
    "metallic": Role("Metallic"),
    "roughness": Role("Roughness"),
    "gloss": Role("Gloss"),
    "alpha": Role("Alpha"),
    "specular": Role("Specular"),
    "emission": Role("Emission", is_data=False),
    "normal": Role("Normal"),
    "cleavage": Role("Cleavage"),  # a normal map of the crystals under a polish
    "height": Role("Height"),
    "other": Role("Other"),  # tiled with its set, and no more
    "mask": Role("Mask"),  # an input only: what to keep out of the result
}
