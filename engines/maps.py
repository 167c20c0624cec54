"""What every engine takes and returns: named maps and files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from .roles import BASE_COLOR, ROLES
from .settings import Settings

Pixels = NDArray[np.floating[Any]]  # float32, which numpy's type hints cannot follow through sums
Reals = Pixels  # floats of either width that are no picture
Flags = NDArray[np.uint8]
Shape = tuple[int, int]
Depth = Literal["8", "16", "half", "float"]


@dataclass(frozen=True)
class Map:
    """One image, with the values that its file would hold.

    `pixels` is (height, width, channels) with row 0 at the top. One to four channels mean grey,
    grey and alpha, RGB, and RGBA. As in PNG, 8- and 16-bit maps run from 0 to 1, with encoded
    colour and straight alpha. As in EXR, half and float maps are linear and premultiplied.
    """

    pixels: Pixels
    role: str = BASE_COLOR
    depth: Depth = "8"
    title: str = "The image"  # what messages call it
    was_directx: bool = False  # a normal map whose file had green pointing down
    colorspace: str = ""  # of a float map, as a Color Interop ID; empty for linear Rec.709
    focal_length: float = 0.0  # of the camera, as a 35 mm equivalent; 0 if it is not known

    @property
    def shape(self) -> tuple[int, int]:
        return self.pixels.shape[0], self.pixels.shape[1]

    @property
    def is_data(self) -> bool:
        return ROLES[self.role].is_data

    @property
    def is_float(self) -> bool:
        return self.depth in ("half", "float")

    @property
    def has_alpha(self) -> bool:
        return self.pixels.shape[2] in (2, 4)

    @property
    def is_transparent(self) -> bool:
        """Whether its alpha, or an opacity map's value, would be below 255 anywhere in 8 bits."""
        if self.role == "alpha":
            return bool(self.pixels.min() < 254.5 / 255)
        return self.has_alpha and bool(self.pixels[..., -1].min() < 254.5 / 255)

    @property
    def values(self) -> Pixels:
        """A view of the channels other than alpha."""
        return self.pixels[..., :-1] if self.has_alpha else self.pixels

    def with_pixels(self, pixels: Pixels) -> Self:
        return replace(self, pixels=pixels)

    def as_bytes(self) -> bytes:
        """For scripts that pass a file's bytes as a map. `File` is the type for that."""
        return self.pixels.tobytes()

    def finite(self) -> Self:
        """Contiguous float32, with NaN as 0 and infinities as the extremes of the rest."""
        pixels = np.ascontiguousarray(self.pixels, np.float32)
        if not (np.isfinite(pixels.min()) and np.isfinite(pixels.max())):
            good = np.isfinite(pixels)
            low, high = pixels.min(where=good, initial=0), pixels.max(where=good, initial=0)
            pixels = np.nan_to_num(pixels, nan=0, neginf=float(low), posinf=float(high))
        return self.with_pixels(pixels)


@dataclass(frozen=True)
class File:
    """An input that is no image: a rule, a tile set, programs, a payload, or an encoded path."""

    data: bytes = field(repr=False)

    def as_bytes(self) -> bytes:
        return self.data


Inputs = Mapping[str, Map | File]


def images_in(inputs: Inputs, *files: str) -> dict[str, Map]:
    """The inputs that are images. Those named in `files` are not, even if they come as maps."""
    return {name: one for name, one in inputs.items() if isinstance(one, Map) and name not in files}


@dataclass(frozen=True)
class Result:
    """Maps by name, and what the user should know about them."""

    maps: dict[str, Map]
    notes: list[str] = field(default_factory=list)
    settings: Settings | None = None  # those that were used, if the engine has changed them
    facts: dict[str, Any] = field(default_factory=dict)  # what is no picture; plain JSON
    files: dict[str, bytes] = field(default_factory=dict)  # what is neither
    frames: Iterable[dict[str, Map]] = ()  # an animation, made as it is read
