"""Make Tileable and Grow, step by step."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..errors import TexloomError
from ..jit import spread_rows
from ..limits import check_memory, check_size
from ..maps import Map, Pixels, Result
from ..progress import Progress, part, silent
from . import layout
from .borders import has_seam, open_gap
from .canvas import Canvas, Slot
from .cut import Flags
from .exhaustive import ExhaustiveSearch
from .grain import with_grain
from .guide import feature_size, make_guide
from .layout import Shape, Sizes
from .matcher import QUICK, THOROUGH, Matcher
from .mirror import mirror
from .plan import Plan, apply_plan, plan_averages, plan_cuts
from .settings import MIN_SIDE, TileSettings
from .sizes import choose_sizes

_FEW_SLOTS = 60  # up to here there is time to try many patches for each


def tile(maps: Mapping[str, Map], settings: TileSettings, progress: Progress = silent) -> Result:
    """Make a photo tileable, or grow a new texture from it.

    The maps show one surface, and all get the same patches and cuts. Each comes back under its
    name, with its channels and depth. After Hartanto, "Generating a Seamless Tiling of a Nature
    Image" (2007).
    """
    sources = [_checked(source) for source in maps.values()]
    shape = _result_shape(sources[0].shape, settings)
    check_size("The result", shape[1], shape[0])
    check_memory(shape, 4 * sum(source.pixels.shape[2] for source in sources) + 8)
    notes: list[str] = []
    if settings.method == "mirror":
        results = [mirror(source, shape, settings.wraps) for source in sources]
        return Result(dict(zip(maps, results, strict=True)), notes)

    plan = _plan(sources, shape, settings, notes, part(progress, 0, 0.8))
    canvases = [
        _blank(source, shape) if settings.grows else source.pixels.copy() for source in sources
    ]
    apply_plan(plan, sources, canvases, part(progress, 0.8, 1))
    results = [_in_range(source, canvas) for source, canvas in zip(sources, canvases, strict=True)]
    return Result(dict(zip(maps, results, strict=True)), notes)


def _plan(
    sources: Sequence[Map],
    shape: Shape,
    settings: TileSettings,
    notes: list[str],
    progress: Progress,
) -> Plan:
    progress(0, "Studying the photo")
    guide = make_guide(sources)
    if not guide.any():
        raise TexloomError(f"{sources[0].title} is one flat colour. Pick a photo with some texture")
    feature = feature_size(guide)
    sizes = choose_sizes(settings, sources[0].shape, shape, feature)
    seams = _open_seams(guide, settings, notes)
    if settings.method == "cut":
        guide = with_grain(guide, min(sizes.patch))

    if settings.grows:
        known, pixels = np.zeros(shape, np.uint8), np.zeros((len(guide), *shape), np.uint8)
        slots = layout.grid_slots(shape, sizes, settings.wraps)
    else:
        known, pixels = _known_pixels(shape, sizes, seams, feature, settings), guide.copy()
        slots = layout.border_slots(shape, sizes, settings.wraps, seams)
    return _choose(guide, Canvas(pixels, known, settings.wraps), slots, settings, progress)


def _open_seams(guide: Flags, settings: TileSettings, notes: list[str]) -> tuple[bool, bool]:
    """The wraps that need mending: top to bottom, left to right."""
    if settings.grows:
        return False, False
    down, across = (wraps and has_seam(guide, axis) for axis, wraps in enumerate(settings.wraps))
    names = ("top to bottom", "left to right")
    fine = [
        n
        for n, wraps, seam in zip(names, settings.wraps, (down, across), strict=True)
        if wraps and not seam
    ]
    if fine:
        notes.append(f"It tiles {' and '.join(fine)} already, so those edges were left alone")
    return down, across


def _known_pixels(
    shape: Shape, sizes: Sizes, seams: tuple[bool, bool], feature: float, settings: TileSettings
) -> Flags:
    """The photo, less a gap along each seam. Larger features need a wider gap to turn in."""
    known = np.ones(shape, np.uint8)
    for axis in np.flatnonzero(seams):
        patch, overlap = sizes.patch[axis], sizes.overlap[axis]
        if settings.method == "average":
            open_gap(known, axis, patch // 2 - overlap, None, settings.seed)
        else:
            open_gap(known, axis, np.clip(feature / 2, patch / 24, patch / 7), patch, settings.seed)
    return known


def _choose(
    guide: Flags, canvas: Canvas, slots: list[Slot], settings: TileSettings, progress: Progress
) -> Plan:
    if not slots:
        return []
    if settings.method == "average":
        check_memory((guide.shape[1], guide.shape[2]), 16 * len(guide) + 96)
        return plan_averages(guide, canvas, slots, ExhaustiveSearch(guide, settings.seed), progress)
    effort = THOROUGH if len(slots) <= _FEW_SLOTS else QUICK
    matcher = Matcher(guide, canvas, (slots[0].height, slots[0].width), effort, settings.seed)
    return plan_cuts(guide, canvas, slots, matcher, progress)


def _checked(source: Map) -> Map:
    height, width = source.shape
    if min(height, width) < MIN_SIDE:
        raise TexloomError(
            f"{source.title} is too small at {width}×{height}. "
            f"Pick one of at least {MIN_SIDE}×{MIN_SIDE}"
        )
    return source.finite()


def _result_shape(photo: Shape, settings: TileSettings) -> Shape:
    if settings.grows:
        return settings.height, settings.width
    if settings.method == "mirror":
        return photo[0] * (1 + settings.wraps[0]), photo[1] * (1 + settings.wraps[1])
    return photo


def _blank(source: Map, shape: Shape) -> Pixels:
    return np.zeros((*shape, source.pixels.shape[2]), np.float32)


def _in_range(source: Map, canvas: Pixels) -> Map:
    """Evening out the tone may push a value past black, white or opaque."""
    low, high = (source.pixels.min(), source.pixels.max()) if source.is_float else (0, 1)

    def clip(rows: slice) -> None:
        canvas[rows].clip(low, high, out=canvas[rows])
        if source.has_alpha:
            canvas[rows, :, -1].clip(0, 1, out=canvas[rows, :, -1])

    spread_rows(clip, *canvas.shape[:2])
    return source.with_pixels(canvas)
