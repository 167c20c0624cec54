"""How much of an added 30% ramp and 30% vignette is left, with Even Light on."""

import numpy as np
from measures import row
from photos import available, load, tiled
from scipy.ndimage import gaussian_filter

from texloom.engines.imaging.colour import luma
from texloom.engines.maps import Map, Pixels
from texloom.engines.tiling.correction.flat_field import even_out, measure_light


def badly_lit(pixels: Pixels) -> Pixels:
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in pixels.shape[:2]), indexing="ij")
    light = (1 - 0.15 * (x + 1)) * (1 - 0.15 * (x * x + y * y))
    return (pixels * light[..., None]).astype(np.float32)


def broad(pixels: Pixels) -> Pixels:
    """The brightness at a sixteenth of the photo and above, with a mean of 1."""
    plane = gaussian_filter(luma(pixels)[::4, ::4], len(pixels) / 64)
    return plane / plane.mean()


def evened(pixels: Pixels) -> Pixels:
    return even_out(Map(pixels), measure_light(Map(pixels), None), 1).pixels


def remains(clean: Pixels, reference: Pixels) -> float:
    lit = badly_lit(clean)
    return float((broad(evened(lit)) - broad(reference)).std() / (broad(lit) - broad(clean)).std())


def main() -> None:
    row("Photo", "Left of the added light", "Differs from the clean photo", "Auto acts")
    for name in available(
        "grass", "gravel", "bark", "onyx", "wall", "tiles", "metal", "travertine", "granite"
    ):
        clean = load(name)
        lit = badly_lit(clean)
        acts = not np.array_equal(tiled(lit, method="mirror")[: len(lit), : lit.shape[1]], lit)
        row(
            name,
            f"{remains(clean, evened(clean)):.0%}",
            f"{remains(clean, clean):.0%}",
            "yes" if acts else "no",
        )


if __name__ == "__main__":
    main()
