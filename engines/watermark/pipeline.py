"""Marking a texture, and reading a mark."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from ..compute.jit import parallel_map
from ..errors import TexloomError
from ..imaging import homography
from ..imaging.normals import looks_like_normals
from ..limits import check_memory
from ..maps import Inputs, Map, Result, Shape, images_in
from ..message.keys import PUBLIC, Key
from ..message.text import text_bytes
from ..progress import Progress, silent
from . import canvas, embedding, periods, shaping, traces
from .carriers import TILE, Carriers, tile_of
from .folding import Scales, at_tile_scale
from .search import Search
from .settings import SIZES, MarkSettings, ReadSettings, size_for

MIN_SIDE = 64
_LEAST_PSNR = 40.05
_FLAT_PSNR = 52  # a texture that allows no more than this is flat
_THIN_MARGIN = 2.0
_DRAWN = 4 * TILE  # samples a side, so many that straight lines between them will do


@dataclass(frozen=True)
class _Try:
    marked: Map
    psnr: float
    margin: float  # 0 if it does not read back


def mark(
    inputs: Inputs,
    settings: MarkSettings,
    progress: Progress = silent,
    key: Key = PUBLIC,
    stored: Callable[[Map], Map] | None = None,
) -> Result:
    """One map, marked and read back. The facts hold its `psnr`, and the reading's `margin`.

    A file `uvs` holds the float32 triangles, (n, 3, 2) with V up, that show the map. `stored` gives
    what a lossy file would hold of a map.
    """
    ((name, source),) = images_in(inputs, "uvs").items()
    length = len(text_bytes(settings.message))
    size_for(length)
    _check(source)
    source, carriers = source.finite(), Carriers(key)
    if looks_like_normals(source.values):
        source = replace(source, role="normal")
    plane = canvas.plane_of(source)
    if plane.max() - plane.min() < 2 * shaping.LEVEL:
        raise TexloomError(f"{source.title} is too flat to hide a mark. Mark a map with detail")

    progress(0.1, "Looking for a mark")
    scales = Scales(plane)
    parallel_map(scales.whitened, periods.unchanged(scales.shape)[::-1])  # the slowest first
    if found := Search(scales, carriers).as_marked():
        return _marked_already(name, source, found.message, settings.message)
    notes = _other_marks(source, scales, key)

    tries: list[_Try] = []
    for counts in periods.in_order(scales):
        progress(0.3 + 0.2 * len(tries), "Marking")
        tries.append(_try(source, scales, counts, carriers, settings))
        if tries[-1].margin >= _THIN_MARGIN:
            break
    best = max(tries, key=lambda one: one.margin)
    remedy = ("Shorten the message, raise" if length > SIZES[0] else "Raise") + " the strength"
    if not best.margin:
        is_flat = best.psnr > _FLAT_PSNR
        cause = "flat" if is_flat else "small for its detail"
        raise TexloomError(
            f"{source.title} is too {cause} to hold {length} bytes. {remedy}, or mark a "
            f"{'busier' if is_flat else 'larger'} image"
        )
    if best.margin < _THIN_MARGIN:
        notes.append(f"The mark in {source.title} may not survive cropping or shrinking. {remedy}")
    return Result({name: best.marked}, notes, facts={"psnr": best.psnr, "margin": best.margin})


def read(
    maps: Mapping[str, Map], settings: ReadSettings, progress: Progress = silent, key: Key = PUBLIC
) -> Result:
    """The facts hold one map's `message`, which is None if no mark is found."""
    (source,) = maps.values()
    check_memory(source.shape, 12)
    plane, slanted = canvas.plane_of(source.finite()), any(settings.corners)
    if slanted:
        corners = homography.clockwise(settings.corners)
        plane = homography.squared(plane[..., None], corners, 2048)[..., 0]
    found = None
    if min(plane.shape) >= periods.SMALLEST and plane.max() > plane.min():
        found = Search(Scales(plane), Carriers(key)).anywhere(progress, slanted)
    messages = [found.message] if found else []
    return Result({}, facts={"message": found and found.message, "messages": messages})


def _try(
    source: Map, scales: Scales, counts: Shape, carriers: Carriers, settings: MarkSettings
) -> _Try:
    """Mark with so many tiles down and across, and read back."""
    period, plane = periods.period_of(scales.shape, counts), scales.plane
    work = plane if min(period) <= 3 * TILE else at_tile_scale(plane, period, 2 * TILE)
    allowed = shaping.allowance(work, (counts[0] * TILE, counts[1] * TILE), settings.strength)
    tile = tile_of(embedding.waves_for(scales, allowed, period, carriers, settings.message), _DRAWN)
    marked, psnr = canvas.overlaid(source, tile, counts, allowed)
    while psnr < _LEAST_PSNR and settings.strength <= 1 and allowed.any():
        allowed *= 10 ** ((psnr - _LEAST_PSNR - 0.1) / 20)
        marked, psnr = canvas.overlaid(source, tile, counts, allowed)
    found = Search(Scales(canvas.plane_of(marked)), carriers).as_marked([period])
    return _Try(marked, psnr, found.margin if found and found.message == settings.message else 0)


def _check(source: Map) -> None:
    height, width = source.shape
    if min(height, width) < MIN_SIDE:
        raise TexloomError(
            f"{source.title} is too small to hold a mark: {width}×{height}. Mark an image of "
            f"{MIN_SIDE} pixels a side at the least, and better 512"
        )
    check_memory(source.shape, 16 + 4 * source.pixels.shape[2])


def _marked_already(name: str, source: Map, found: str, wanted: str) -> Result:
    already = f'{source.title} is already marked with "{found}"'
    if found != wanted:
        # Either could come out of a damaged copy, and name the wrong buyer.
        raise TexloomError(f"{already}. Mark the unmarked original instead")
    return Result({name: source}, [f"{already}, and stays as it is"], facts={"unchanged": True})


def _other_marks(source: Map, scales: Scales, key: Key) -> list[str]:
    usual = periods.unchanged(scales.shape)[:1]
    if key != PUBLIC and (found := Search(scales, Carriers(PUBLIC)).as_marked(usual)):
        return [f'{source.title} is already marked with "{found.message}", with no password']
    if traces.seems_marked(scales):
        return [f"{source.title} seems to be already marked, under another password"]
    return []
