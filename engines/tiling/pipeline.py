"""Make Tileable and Grow, step by step."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..alignment import Maps, at_own_resolution, common_shape
from ..compute.jit import parallel_rows
from ..errors import TexloomError
from ..estimate.pipeline import completed
from ..imaging import normals
from ..limits import check_memory, check_size
from ..maps import Flags, Map, Pixels, Result, Shape
from ..progress import Progress, part, silent
from .advice import advice
from .borders import calm_shift, tiles_already
from .correction.mask import MASK, without_mask
from .mirror import mirror
from .pattern.fit import Fit
from .plan import Plan, apply_plan
from .planning import make_plan
from .prepare import corrected, fitted
from .settings import TileSettings
from .shuffling import shuffled


def tile(maps: Mapping[str, Map], settings: TileSettings, progress: Progress = silent) -> Result:
    """Make a photo tileable, or grow a new texture from it.

    The maps show one surface, and all get the same patches and cuts. Each comes back under its
    name, with its channels and depth; normals come back as OpenGL's. After Hartanto, "Generating a
    Seamless Tiling of a Nature Image" (2007).
    """
    notes: list[str] = []
    shape = common_shape(maps)
    settings = _for_largest(settings, maps, shape)
    channels = sum(source.pixels.shape[2] for source in maps.values()) + 6 * settings.estimate
    check_memory((settings.height, settings.width) if settings.grows else shape, 4 * channels + 8)

    sources, found = corrected(maps, shape, settings, notes, part(progress, 0, 0.05))
    if settings.method == "mirror":
        made, counts = _mirrored(sources, settings), [0, 0]
    else:
        progress(0.05, "Studying the photo")
        fit, guide = fitted(sources, settings, found, notes)
        settings, counts = shuffled(fit, settings, found, notes), fit.counts
        plan = _planned(fit, guide, settings, notes, part(progress, 0.1, 0.75))
        del guide
        made = _patched(fit, plan, settings, part(progress, 0.75, 0.9))
        del fit, plan
    if found.is_lone_photo:
        (name,) = made
        notes += advice(maps[name], sources[name], found, counts, settings.grows)
    made = {n: at_own_resolution(m, maps[n].shape, shape, settings.wraps) for n, m in made.items()}
    for result in made.values():
        if result.role == "normal":
            normals.normalise(result.pixels)
    if settings.estimate:
        first, *others = maps.values()
        if settings.sun == "auto" and not others and tiles_already(first):
            settings = replace(settings, remove_shading=False)  # its maker chose its light
        last = part(progress, 0.9, 1)
        made = completed(made, settings, settings.wraps, notes, last, found.is_snapshot)
    facts = found.facts | ({"structure": "pattern"} if any(counts) else {})
    return Result(made, notes, facts=facts, files=found.files)


def _for_largest(settings: TileSettings, maps: Mapping[str, Map], largest: Shape) -> TileSettings:
    """A size is asked for the colour map. One with more pixels than that stays as much larger."""
    lead = next((m.shape for m in maps.values() if m.role == "basecolor"), largest)
    height, width = (
        round(n * largest[a] / lead[a]) for a, n in enumerate((settings.height, settings.width))
    )
    check_size("The set's largest map, once grown,", width, height)
    return replace(settings, width=width, height=height)


def _planned(
    fit: Fit, guide: Flags, settings: TileSettings, notes: list[str], progress: Progress
) -> Plan:
    names = ("top to bottom", "left to right")
    if fine := [
        names[a]
        for a in (0, 1)
        if settings.wraps[a] and not (fit.seams[a] or fit.counts[a] or settings.grows)
    ]:
        notes.append(f"It tiles {' and '.join(fine)} already, so those edges were left alone")
    return make_plan(fit, guide, settings, progress)


def _patched(fit: Fit, plan: Plan, settings: TileSettings, progress: Progress) -> Maps:
    kept = without_mask(fit.maps)
    shape = (fit.shape[0], fit.shape[1])
    canvases = [_canvas(source, shape, settings.grows) for source in kept.values()]
    apply_plan(plan, list(kept.values()), canvases, progress)
    # Where the pixels have moved anyway, the wrap is moved off any joint that it has landed on.
    movable = [w and (settings.grows or bool(fit.counts[a])) for a, w in enumerate(settings.wraps)]
    shift = [calm_shift(canvases, axis) if movable[axis] else 0 for axis in (0, 1)]
    return {
        name: _in_range(source, np.roll(canvas, shift, (0, 1)) if any(shift) else canvas)
        for (name, source), canvas in zip(kept.items(), canvases, strict=True)
    }


def _mirrored(sources: Maps, settings: TileSettings) -> Maps:
    if MASK in sources:
        raise TexloomError(
            "Mirroring cannot leave anything out. "
            "Use the Cut method, or no mask and Transparency set to Keep"
        )
    height, width = next(iter(sources.values())).shape
    doubled = height * (1 + settings.wraps[0]), width * (1 + settings.wraps[1])
    shape = (settings.height, settings.width) if settings.grows else doubled
    check_size("The result", shape[1], shape[0])
    check_memory(shape, 4 * sum(source.pixels.shape[2] for source in sources.values()))
    return {name: mirror(source, shape, settings.wraps) for name, source in sources.items()}


def _canvas(source: Map, shape: Shape, blank: bool) -> Pixels:
    if blank:
        return np.zeros((*shape, source.pixels.shape[2]), np.float32)
    return source.pixels[: shape[0], : shape[1]].copy()


def _in_range(source: Map, canvas: Pixels) -> Map:
    """Evening out the tone may push a value past black, white or opaque."""
    low, high = (source.pixels.min(), source.pixels.max()) if source.is_float else (0, 1)

    def clip(rows: slice) -> None:
        canvas[rows].clip(low, high, out=canvas[rows])
        if source.has_alpha:
            canvas[rows, :, -1].clip(0, 1, out=canvas[rows, :, -1])

    parallel_rows(clip, *canvas.shape[:2])
    return source.with_pixels(canvas)
