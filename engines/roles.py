"""What a map can be for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    label: str
    is_data: bool = True


BASE_COLOR = "basecolor"

# The keys end exported files' names. The order is that of the Principled BSDF's inputs.
ROLES = {
    BASE_COLOR: Role("Base Color", is_data=False),
    "ao": Role("Ambient Occlusion"),
    "metallic": Role("Metallic"),
    "roughness": Role("Roughness"),
    "alpha": Role("Alpha"),
    "normal": Role("Normal"),
    "height": Role("Height"),
}
