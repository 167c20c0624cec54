"""The CC0 material sets, and their split by family."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from texloom.engines.imaging.colour import to_linear
from texloom.engines.maps import Pixels

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data" / "pbr"

# A set's family is the first whose pattern is in its name, or else its name without the number.
_FAMILIES = {
    "bricks": "brick",
    "roofing": "roof",
    "ground": "ground|coast_sand|grass_path",
    "rock": "rock|gravel",
    "grass": "grass|moss",
    "fabric": "fabric|carpet",
    "leather": "leather",
    "bark": "bark",
    "plaster": "plaster|clay",
    "concrete": "concrete",
    "asphalt": "asphalt|road",
    "paving": "paving|large_square",
    "tiles": "tiles|ceiling|marble_01",
    "marble": "marble|onyx",
    "wood": "wood|planks",
    "plates": "plate|corrugated|rusty_metal",
    "metal": "metal|rust",
    "snow": "snow|ice",
}
VALIDATION = ("roofing", "paving", "concrete", "lava", "snow", "wood")  # for choices
TEST = ("bricks", "leather", "bark", "plaster", "grass", "asphalt", "marble", "plates")
# The sets have no metallic maps, so these are model-labelled from their names and pictures.
_BARE_METAL = r"Metal0(?!22|41C)|MetalPlates0(?!13)|DiamondPlate|CorrugatedSteel005"
_PARTLY_METAL = r"Metal|Corrugated"
RELIEF = 0.07  # the least root mean square of a normal's lean, at 256 px, that counts as relief


@dataclass(frozen=True)
class Surface:
    albedo: Pixels  # linear RGB
    slopes: Pixels  # down and across
    height: Pixels  # in pixel widths
    roughness: float  # the mean. NaN where it is not known, and so for `metallic`
    metallic: float = 0.0
    ao: Pixels | None = None


def family(name: str) -> str:
    known = (one for one, pattern in _FAMILIES.items() if re.search(pattern, name.lower()))
    return next(known, re.sub(r"_?\d.*", "", name.lower()))


def names(folder: Path = FOLDER) -> list[str]:
    return sorted(path.parent.name for path in folder.glob("*/normal.webp"))


def read(name: str, role: str, side: int, folder: Path = FOLDER) -> Pixels | None:
    path = folder / name / f"{role}.webp"
    if not path.exists():
        return None
    with Image.open(path) as image:
        small = image.convert("RGB").resize((side, side), Image.Resampling.HAMMING)
    return np.asarray(small, np.float32) / np.float32(255)


def load(name: str, side: int, folder: Path = FOLDER) -> Surface:
    colour, normal, roughness, ao = (
        read(name, role, side, folder) for role in ("color", "normal", "roughness", "ao")
    )
    assert colour is not None and normal is not None
    x, y, z = np.moveaxis(2 * normal - 1, 2, 0)
    slopes = np.dstack([y, -x]) / np.maximum(z, 0.25)[..., None]
    slopes -= slopes.mean(axis=(0, 1))
    partly = np.nan if re.match(_PARTLY_METAL, name) else 0.0
    return Surface(
        to_linear(colour),
        slopes,
        integrate(slopes),
        np.nan if roughness is None else float(roughness.mean()),
        1.0 if re.match(_BARE_METAL, name) else partly,
        None if ao is None else ao[..., 0].copy(),
    )


def integrate(slopes: Pixels) -> Pixels:
    """Frankot and Chellappa's height, less the broadest waves, which are mostly error."""
    side = len(slopes)
    down, across = 2 * np.pi * np.fft.fftfreq(side)[:, None], 2 * np.pi * np.fft.rfftfreq(side)
    divergence = down * np.fft.rfft2(slopes[..., 0]) + across * np.fft.rfft2(slopes[..., 1])
    spectrum = -1j * divergence / (down**2 + across**2 + (8 / side) ** 2)
    return np.fft.irfft2(spectrum, (side, side)).astype(np.float32)


def lean(slopes: Pixels) -> Pixels:
    """The unit normal's part along the surface, negated."""
    return slopes / np.sqrt(1 + np.square(slopes[..., :1]) + np.square(slopes[..., 1:]))


def strength(slopes: Pixels) -> float:
    return float(np.sqrt(2 * np.square(lean(slopes)).mean()))
