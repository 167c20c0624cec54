"""How much is left of added uneven light and of added shadows."""

import numpy as np
from measures import row
from photos import available, load, tiled
from scipy.ndimage import gaussian_filter
from spoiling import (
    SHADOWS,
    colour_map,
    grounds,
    is_held_out,
    library,
    rng_for,
    shadowed,
    with_cast,
)

from texloom.engines.imaging.colour import luma, to_linear
from texloom.engines.maps import Map, Pixels
from texloom.engines.tiling.light.evening import evenly_lit
from texloom.engines.tiling.light.flat_field import even_out, measure_light
from texloom.engines.tiling.settings import TileSettings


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


def in_auto(pixels: Pixels) -> Pixels:
    return evenly_lit(Map(pixels), None, TileSettings(), False, []).pixels


def light_left(result: Pixels, spoiled: Pixels, clean: Pixels) -> tuple[float, float]:
    """Shares of the added light, over all channels: in all, and as a line or halo at its edge."""
    left, added = (
        gaussian_filter(np.log((to_linear(p) + 0.003) / (to_linear(clean) + 0.003)), (2, 2, 0))
        for p in (result, spoiled)
    )
    line, step = (np.abs(luma(p - gaussian_filter(p, (8, 8, 0)))) for p in (left, added))
    edge = step > 0.5 * step.max()
    return float(left.std((0, 1)).sum() / added.std((0, 1)).sum()), float(
        line[edge].mean() / step[edge].mean()
    )


def added_shadows() -> None:
    row("Added", "Sets", "Under a third left", "Left", "Left at the edge")
    for kind in (*SHADOWS, "cast"):
        scores = {}
        for name in grounds():
            clean, rng = colour_map(name, 0.75), rng_for(name, kind)
            lit = with_cast(clean, rng) if kind == "cast" else shadowed(clean, kind, rng)[0]
            scores[name] = light_left(in_auto(lit), lit, clean)
        for title, names in (("held out", list(filter(is_held_out, scores))), ("all", grounds())):
            table = np.array([scores[name] for name in names])
            left, edge = (f"{share:.0%}" for share in np.median(table, axis=0))
            count = f"{(table[:, 0] < 1 / 3).sum()} of {len(names)}"
            row(kind, title, count, left, "" if kind in ("soft", "cast") else edge)


def main() -> None:
    ramps()
    if library():
        print()
        added_shadows()


def ramps() -> None:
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
