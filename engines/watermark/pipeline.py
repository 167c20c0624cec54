"""Marking a texture, and reading a mark."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..compute.jit import parallel_map
from ..errors import TexloomError
from ..imaging import homography
from ..imaging.normals import looks_like_normals
from ..limits import check_memory
from ..maps import Inputs, Map, Pixels, Result, images_in
from ..message.keys import PUBLIC, Key
from ..message.text import text_bytes
from ..progress import Progress, silent
from . import canvas, periods, shaping
from .carriers import Carriers
from .coverage import coverage_of
from .folding import Scales
from .marking import THIN_MARGIN, Attempt, Marker, Stored
from .reading import atlases, repeats
from .reading.search import Search
from .settings import SIZES, MarkSettings, ReadSettings, size_for

MIN_SIDE = 64
_FLAT_PSNR = 52  # a texture that allows no more than this is flat
_LEAST_COVERED, _ALL_COVERED = 0.08, 0.9  # shares of a texture


def mark(
    maps: Inputs,
    settings: MarkSettings,
    progress: Progress = silent,
    key: Key = PUBLIC,
    stored: Stored | None = None,
) -> Result:
    """One map, marked and read back. The facts hold its `psnr`, and the reading's `margin`.

    A file `uvs` holds the float32 triangles, (n, 3, 2) with V up, that show the map. `stored` gives
    what a lossy file would hold of a map.
    """
    ((name, source),) = images_in(maps, "uvs").items()
    length = len(text_bytes(settings.message))
    size_for(length)
    _check(source)
    source = source.finite()
    if looks_like_normals(source.values):
        source = replace(source, role="normal")
    plane = canvas.plane_of(source)
    if plane.max() - plane.min() < 2 * shaping.LEVEL:
        raise TexloomError(f"{source.title} is too flat to hide a mark. Mark a map with detail")

    progress(0.1, "Looking for a mark")
    scales = Scales(plane)
    parallel_map(scales.whitened, periods.unchanged(scales.shape)[::-1])  # the slowest first
    if found := Search(scales, Carriers(key)).as_marked():
        return _marked_already(name, source, found.message, settings.message)
    notes = _other_marks(source, scales, key)

    progress(0.3, "Marking")
    marker, coverage = Marker(source, scales, key, settings, stored), _coverage_in(maps)
    share = 1 if coverage is None else float(coverage.mean())
    best = marker.best(coverage if _LEAST_COVERED < share < _ALL_COVERED else None)
    if best.coverage is not None and not best.survives:
        progress(0.6, "Marking")
        best = max(best, marker.best(None), key=lambda one: one.merit)
    notes += _warnings(source.title, best, length)
    if best.coverage is None and share < 0.5:
        notes.append(
            f"The UVs use {share:.0%} of {source.title}, so all of it was marked. A rebake or a "
            "screenshot will show little of that mark"
        )
    facts = {"psnr": best.psnr, "margin": best.margin, "survives": best.survives}
    return Result({name: best.marked}, notes, facts=facts)


def read(
    maps: Mapping[str, Map], settings: ReadSettings, progress: Progress = silent, key: Key = PUBLIC
) -> Result:
    """The facts hold one map's `messages`, and the first as `message`, or None."""
    (source,) = maps.values()
    check_memory(source.shape, 12)
    plane, slanted = canvas.plane_of(source.finite()), any(settings.corners)
    if slanted:
        corners = homography.clockwise(settings.corners)
        plane = homography.squared(plane[..., None], corners, 2048)[..., 0]
    messages = []
    if min(plane.shape) >= periods.SMALLEST and plane.max() > plane.min():
        search = Search(Scales(plane), Carriers(key), settings.thorough or slanted)
        found = search.anywhere(progress, slanted)
        messages = atlases.messages_in(search, found, progress)
    return Result({}, facts={"message": next(iter(messages), None), "messages": messages})


def _coverage_in(inputs: Inputs) -> Pixels | None:
    data = inputs["uvs"].as_bytes() if "uvs" in inputs else b""
    return coverage_of(np.frombuffer(data, np.float32).reshape(-1, 3, 2)) if data else None


def _warnings(title: str, best: Attempt, length: int) -> list[str]:
    """Or the refusal, if it does not read back."""
    remedy = ("Shorten the message, raise" if length > SIZES[0] else "Raise") + " the strength"
    if not best.margin:
        is_flat = best.psnr > _FLAT_PSNR
        cause = "flat" if is_flat else "small for its detail"
        raise TexloomError(
            f"{title} is too {cause} to hold {length} bytes. {remedy}, or mark a "
            f"{'busier' if is_flat else 'larger'} image"
        )
    if not best.survives:
        return [f"The mark in {title} may not survive half size and JPEG 75. {remedy}"]
    if best.margin < THIN_MARGIN:
        return [f"The mark in {title} may not survive cropping. {remedy}"]
    raised = f"The mark in {title} was made stronger, to survive half size and JPEG 75"
    return [f"{raised}: PSNR {best.psnr:.0f} dB"] if best.was_raised else []


def _check(source: Map) -> None:
    height, width = source.shape
    if min(height, width) < MIN_SIDE:
        raise TexloomError(
            f"{source.title} is too small to hold a mark: {width}×{height}. A tiny palette cannot "
            f"carry one. Mark an image of {MIN_SIDE} pixels a side at the least, and better 512"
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
    if repeats.seems_marked(scales):
        return [f"{source.title} seems to be already marked, under another password"]
    return []
