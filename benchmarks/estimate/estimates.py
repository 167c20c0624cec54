"""Maps estimated from one picture, against the real ones, on families that training never saw."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

import numpy as np
from measures import row, seconds
from photos import SHARED, load
from relief import sets
from relief.sets import Surface
from truth import LIGHTS, SIDE, light_on, photographed, score, side_of

from texloom.engines.estimate.pipeline import estimate
from texloom.engines.estimate.settings import MapSettings
from texloom.engines.imaging.colour import luma, to_linear
from texloom.engines.imaging.filters import resize
from texloom.engines.maps import Map, Pixels

_TOLD = "Network, with Sun From"
_ESTIMATORS = {
    "Network": MapSettings(),
    _TOLD: MapSettings(),
    "Rule": MapSettings(estimator="rule"),
}
_CASES = [(a, b) for a in LIGHTS for b in _ESTIMATORS if b != _TOLD or a == LIGHTS[1]]


def maps_of(photo: Map, estimator: str = "Network", sun: str = "auto") -> dict[str, Pixels]:
    made = estimate({"photo": photo}, replace(_ESTIMATORS[estimator], sun=sun)).maps
    return {name: one.pixels for name, one in made.items()}


@cache
def surface_of(name: str) -> Surface:
    return sets.load(name, SIDE)


@cache
def estimated(name: str, light: str, estimator: str) -> dict[str, Pixels]:
    sun = side_of(light_on(name, light)) if estimator == _TOLD else "auto"
    return maps_of(photographed(name, surface_of(name), light), estimator, sun)


def normals(surfaces: Mapping[str, Surface]) -> None:
    row("Picture", "Estimator", "Median correlation", "Inside out", "Mean error")
    for light, estimator in _CASES:
        scores = [
            score(estimated(name, light, estimator)["normal"], surface)
            for name, surface in surfaces.items()
        ]
        correlations = np.array([one.correlation for one in scores])
        wrong = f"{(correlations < 0).sum()} of {len(scores)}"
        degrees = f"{np.mean([one.degrees for one in scores]):.1f}°"
        row(light, estimator, f"{np.median(correlations):.2f}", wrong, degrees)
    flat = np.broadcast_to(np.array([0.5, 0.5, 1], np.float32), (SIDE, SIDE, 3))
    degrees = f"{np.mean([score(flat, one).degrees for one in surfaces.values()]):.1f}°"
    row("any", "A flat map", "", "", degrees)


def finishes(surfaces: Mapping[str, Surface]) -> None:
    row("Picture", "Roughness error", "With relief", "The rule's", "Metals found", "False metals")
    true = np.array([one.roughness for one in surfaces.values()])
    kind = np.array([one.metallic for one in surfaces.values()])
    has_relief = np.array([sets.strength(one.slopes) > sets.RELIEF for one in surfaces.values()])
    for light in LIGHTS[:2]:
        errors, found = [], []
        for estimator in ("Network", "Rule"):
            made = [estimated(name, light, estimator) for name in surfaces]
            errors.append(np.abs([one["roughness"].mean() for one in made] - true))
            found.append(np.array(["metallic" in one for one in made]))
        means = [f"{np.nanmean(one):.3f}" for one in (errors[0], errors[0][has_relief], errors[1])]
        counts = [f"{found[0][kind == k].sum()} of {(kind == k).sum()}" for k in (1, 0)]
        row(light, *means, *counts)


def shading(surfaces: Mapping[str, Surface]) -> None:
    """The error is the deviation of log brightness from the colour map's, where it acted."""
    row("Picture", "Estimator", "Shading removed", "Error before", "After", "Made worse")
    for light, estimator in (case for case in _CASES[2:] if case[1] != "Rule"):
        errors = []
        for name, surface in surfaces.items():
            photo = photographed(name, surface, light)
            if not np.array_equal(
                colour := estimated(name, light, estimator)["photo"], photo.pixels
            ):
                true = luma(surface.albedo) + 0.01
                ours = (luma(to_linear(one)) + 0.01 for one in (photo.pixels, colour))
                errors.append([np.log(one / true).std() for one in ours])
        before, after = np.reshape(errors, (-1, 2)).T
        means = (f"{one.mean():.3f}" if errors else "" for one in (before, after))
        row(light, estimator, f"{len(errors)} of {len(surfaces)}", *means, (after > before).sum())


def untouched() -> None:
    row("Pictures", "Colour changed", "Called metal")
    colours = {name: load(f"../pbr/{name}/color.webp")[..., :3] for name in sets.names()}
    snapshots = sorted((SHARED / "surfaces").glob("*.jpg"))
    groups = {
        "All colour maps, at 512 px": colours,
        "Their middle 75%": {name: one[64:-64, 64:-64] for name, one in colours.items()},
        "Snapshots": {path.stem: load(f"../surfaces/{path.name}") for path in snapshots},
    }
    for title, group in groups.items():
        changed, metals = [], []
        for name, pixels in group.items():
            made = maps_of(Map(pixels))
            changed += [name] * (not np.array_equal(made["photo"], pixels))
            metals += [name] * ("metallic" in made)
        row(title, f"{len(changed)} of {len(group)}: {' '.join(changed)}", " ".join(metals))


def speed() -> None:
    row("2048², from a lit photo", "Time", "Over the rule's")
    lit = photographed("Gravel020", sets.load("Gravel020", 512), LIGHTS[1])
    photo = Map(resize(lit.pixels, (2048, 2048)).clip(0, 1))
    times = {name: seconds(partial(maps_of, photo, name), 3) for name in ("Network", "Rule")}
    for name, taken in times.items():
        row(name, f"{taken:.2f} s", f"{taken / times['Rule']:.1f}×")


def main() -> None:
    if not sets.names():
        print("The reference sets are not beside the checkout")
        return
    test = {name: surface_of(name) for name in sets.names() if sets.family(name) in sets.TEST}
    relief = {name: one for name, one in test.items() if sets.strength(one.slopes) > sets.RELIEF}
    normals(relief)
    finishes(test)
    shading(relief)
    untouched()
    speed()


if __name__ == "__main__":
    main()
