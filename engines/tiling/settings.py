"""The settings of the tiling engine."""

from dataclasses import dataclass

from ..errors import TexloomError
from ..limits import MAX_SIDE
from ..settings import Settings, seed_setting, setting

MIN_SIDE = 16
MIN_PATCH = 6
MAX_PATCH = 4096


@dataclass(frozen=True, kw_only=True)
class TileSettings(Settings):
    """With no width and height the photo is made tileable. With both, a new texture is grown."""

    width: int = setting(
        0, "Width", "Width of the grown texture", low=0, high=MAX_SIDE, unit="pixels"
    )
    height: int = setting(
        0, "Height", "Height of the grown texture", low=0, high=MAX_SIDE, unit="pixels"
    )
    seed: int = seed_setting()
    wrap: str = setting(
        "xy",
        "Wrap",
        "The directions in which the texture repeats",
        choices=(
            ("xy", "Both", "Repeat in both directions"),
            ("x", "X", "Repeat left to right only, as a trim does"),
            ("y", "Y", "Repeat top to bottom only"),
        ),
    )
    method: str = setting(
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
    def wraps(self) -> tuple[bool, bool]:
        """In y, in x."""
        return "y" in self.wrap, "x" in self.wrap
