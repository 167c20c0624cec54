"""The settings of the tiling engine."""

from dataclasses import dataclass
from typing import Literal

from .. import limits
from ..errors import TexloomError
from ..estimate.settings import MapSettings
from ..limits import MAX_SIDE
from ..settings import seed_setting, setting

MIN_SIDE = limits.MIN_SIDE
MIN_PATCH = 6
MAX_PATCH = 4096


@dataclass(frozen=True, kw_only=True)
class TileSettings(MapSettings):
    """With no width and height the photo is made tileable. With both, a new texture is grown."""

    width: int = setting(
        0, "Width", "Width of the grown texture", low=0, high=MAX_SIDE, unit="pixels"
    )
    height: int = setting(
        0, "Height", "Height of the grown texture", low=0, high=MAX_SIDE, unit="pixels"
    )
    seed: int = seed_setting()
    wrap: Literal["xy", "x", "y"] = setting(
        "xy",
        "Wrap",
        "The directions in which the texture repeats",
        choices=(
            ("xy", "Both", "Repeat in both directions"),
            ("x", "X", "Repeat left to right only, as a trim does"),
            ("y", "Y", "Repeat top to bottom only"),
        ),
    )
    method: Literal["cut", "average", "mirror"] = setting(
        "cut",
        "Method",
        "How the pieces are joined",
        choices=(
            ("cut", "Cut", "Cut patches where they agree, and even out their tone"),
            ("average", "Average", "Hartanto's method: try every patch, and average the overlaps"),
            ("mirror", "Mirror", "Reflect the photo at its edges"),
        ),
    )
    patch: int = setting(
        0,
        "Patch Size",
        "Side of a patch. Larger keeps larger features whole. 0 picks it from the photo",
        low=0,
        high=MAX_PATCH,
        unit="pixels",
    )
    overlap: int = setting(
        0,
        "Overlap",
        "How far patches overlap, at most half a patch. 0 picks it from the patch size",
        low=0,
        high=MAX_PATCH // 2,
        unit="pixels",
    )
    pattern: bool = setting(
        True, "Find Pattern", "Look for bricks, tiles or planks, and keep whole repeats of them"
    )
    lattice: bool = setting(
        True,
        "Any Lattice",
        "Also find a pattern that is turned, diagonal, hexagonal or herringbone, and level it",
        absent=False,
    )
    find_slant: bool = setting(
        True,
        "Find Slant",
        "Straighten a photo that was taken at an angle. Corners of your own come first",
        absent=False,
    )
    find_clutter: bool = setting(
        True,
        "Find Clutter",
        "Leave out what is not the main surface, such as a verge. A mask of your own comes first",
        absent=False,
    )
    shuffle: bool = setting(
        True,
        "Shuffle",
        "Where the slant was found and the ground is uneven, mix its parts to hide the repeat",
        absent=False,
    )
    even_light: Literal["auto", "on", "off"] = setting(
        "auto",
        "Even Light",
        "Remove gradients and vignetting",
        choices=(
            ("auto", "Auto", "Only where the light is plainly uneven"),
            ("on", "On", "Always"),
            ("off", "Off", "Keep the light as it is"),
        ),
    )
    shadows: bool = setting(
        True, "Shadows", "Even out soft and cast shadows and colour casts too", absent=False
    )
    light_strength: float = setting(
        1.0, "Strength", "How much of the uneven light is removed", low=0.0, high=1.0, unit="share"
    )
    corners: tuple[float, ...] = setting(
        (0.0,) * 8,
        "Corners",
        "A rectangle seen at an angle: four x, y pairs, in pixels from the top left",
        low=0.0,
        high=float(MAX_SIDE),
    )
    aspect: float = setting(
        0.0,
        "Aspect",
        "The real rectangle's width over its height. 0 works it out from the corners",
        low=0.0,
        high=100.0,
    )
    transparency: Literal["auto", "fill", "keep"] = setting(
        "auto",
        "Transparency",
        "What the photo's transparent parts mean",
        choices=(
            ("auto", "Auto", "Fill a few erased holes, but keep a cut-out such as a fence"),
            ("fill", "Fill", "Leave them out, and fill their place from the rest"),
            ("keep", "Keep", "They are part of the texture"),
        ),
    )
    normals: Literal["auto", "opengl", "directx"] = setting(
        "auto",
        "Normals",
        "The convention of a given normal map",
        choices=(
            ("auto", "Auto", "Tell from its name, or else from its slopes"),
            ("opengl", "OpenGL", "Green points up"),
            ("directx", "DirectX", "Green points down"),
        ),
    )
    estimate: bool = setting(
        False, "Estimate Maps", "Add the height, normal, roughness and AO that the photo lacks"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.grows and min(self.width, self.height) < MIN_SIDE:
            raise TexloomError(
                f"Cannot grow {self.width}×{self.height}. "
                f"Give a width and a height of at least {MIN_SIDE} pixels"
            )
        if 0 < self.patch < MIN_PATCH:
            raise TexloomError(
                f"Patch Size is {self.patch}. Give at least {MIN_PATCH}, or 0 for automatic"
            )
        if self.patch and 2 * self.overlap > self.patch:
            raise TexloomError(
                f"Overlap is {self.overlap}, more than half of a {self.patch} pixel patch. "
                f"Give at most {self.patch // 2}"
            )

    @property
    def grows(self) -> bool:
        return bool(self.width or self.height)

    @property
    def seeks_pattern(self) -> bool:
        return self.pattern and self.method == "cut"

    @property
    def wraps(self) -> tuple[bool, bool]:
        """In y, in x."""
        return "y" in self.wrap, "x" in self.wrap
