"""Match a Photo on a macro photo and 14 swatches, measured apart from the engine's own measures."""

from collections.abc import Iterator

import numpy as np
from measures import row
from photos import available, load
from skimage.color import rgb2lab

from texloom.engines.granite.pipeline import granite
from texloom.engines.granite.settings import GraniteSettings
from texloom.engines.maps import Map, Pixels

SWATCHES = "granite_ambientcg_14_swatches.webp"


def slabs() -> Iterator[tuple[str, Pixels]]:
    if available("granite", SWATCHES):
        yield "macro", load("granite")
        for number in range(14):
            top, left = 18 + 176 * (number // 7), 18 + 144 * (number % 7)
            yield f"swatch {number + 1}", load(SWATCHES)[top : top + 124, left : left + 124].copy()


def grain(light: Pixels) -> float:
    """The radius at which the autocorrelation, averaged over all directions, falls to a half."""
    power = np.abs(np.fft.fft2(light - light.mean())) ** 2
    alike = np.fft.ifft2(power).real / power.mean()
    y, x = np.meshgrid(*(np.fft.fftfreq(n) * n for n in light.shape), indexing="ij")
    rings = np.hypot(y, x).round().astype(int).ravel()
    curve = np.bincount(rings, alike.ravel()) / np.bincount(rings)
    below = int(np.argmax(curve < 0.5))
    return float(below - (0.5 - curve[below]) / (curve[below - 1] - curve[below]))


def misses(photo: Pixels) -> tuple[float, float, float]:
    """ΔE of the mean colour, and the relative errors of the lightness spread and the grain."""
    settings = GraniteSettings(width=photo.shape[1], height=len(photo))
    made = granite({"photo": Map(photo)}, settings).maps["basecolor"].pixels
    wanted, got = rgb2lab(photo), rgb2lab(made)
    distance = float(np.linalg.norm((wanted - got).mean(axis=(0, 1))))
    spread = float(got[..., 0].std() / wanted[..., 0].std())
    return distance, spread - 1, grain(got[..., 0]) / grain(wanted[..., 0]) - 1


def main() -> None:
    row("Photo", "ΔE", "Lightness spread", "Grain size")
    for name, photo in slabs():
        distance, spread, size = misses(photo)
        row(name, f"{distance:.1f}", f"{spread:+.0%}", f"{size:+.0%}")


if __name__ == "__main__":
    main()
