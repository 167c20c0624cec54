"""From the photo as it was taken to the photo that patches are cut from."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from ..alignment import Maps, aligned
from ..errors import FlatColour
from ..imaging.guide import make_guide
from ..imaging.warp import rescale
from ..maps import Flags, Map, Pixels, Reals, Shape
from ..progress import Progress
from .borders import has_seam
from .clutter.landmarks import on_lattice
from .correction.examine import examine
from .correction.findings import Findings
from .correction.mask import MASK, unwanted_pixels, with_mask, with_more_unwanted, without_mask
from .correction.perspective import straighten
from .light.evening import evenly_lit
from .pattern.cells import missed_cell, repeats_of
from .pattern.fit import Fit, crop_to_repeats, describe, in_step, scale_to_repeats, within_spans
from .pattern.radon import slab_joints, with_joints
from .pattern.relaying import find_courses, relaid
from .pattern.survey import (
    Repeats,
    along,
    seems_slanted,
    set_upright,
    survey,
    with_bond,
    without_strips,
)
from .settings import TileSettings


def corrected(
    maps: Mapping[str, Map],
    shape: Shape,
    settings: TileSettings,
    notes: list[str],
    progress: Progress,
) -> tuple[Maps, Findings]:
    """One size, with the clutter marked, the slant undone and the light even."""
    ready = with_mask(aligned(maps, shape, settings.normals, notes), settings.transparency, notes)
    progress(0.1, "Studying the photo")
    found = examine(ready, settings, notes) if _may_be_snapshot(ready, settings) else Findings()
    if found.clutter is not None:
        clutter = Map(found.clutter[..., None].astype(np.float32), "mask")
        ready = with_mask({**ready, MASK: rescale(clutter, shape)}, "keep", notes)
    corners, aspect = found.corners or settings.corners, found.aspect or settings.aspect
    if any(corners):
        progress(0.5, "Straightening")
        ready = straighten(ready, shape, corners, aspect)
    if found.clutter is not None and ready[MASK].pixels.max() <= 0.05:
        del ready[MASK]  # it was all cropped away
    if settings.even_light != "off":
        progress(0.7, "Measuring the light")
        unwanted = unwanted_pixels(ready)
        for name in [name for name, source in ready.items() if source.role == "basecolor"]:
            ready[name] = evenly_lit(ready[name], unwanted, settings, found.is_snapshot, notes)
    return ready, found


def _may_be_snapshot(maps: Maps, settings: TileSettings) -> bool:
    """What tiles already, even one way, was prepared by someone."""
    if not (settings.find_slant or settings.find_clutter or settings.lattice):
        return False
    guide = guide_of(maps)
    return any(settings.corners) or all(has_seam(guide, axis) for axis in (0, 1))


def fitted(
    maps: Maps, settings: TileSettings, found: Findings, notes: list[str]
) -> tuple[Fit, Flags]:
    """The sources and the canvas's size, made to suit any regular pattern; and their guide."""
    guide = guide_of(maps)
    if not guide.any():
        raise FlatColour(next(iter(maps.values())).title)
    seams = [not settings.grows and w and has_seam(guide, a) for a, w in enumerate(settings.wraps)]
    repeats, drift = _survey(guide, True, found) if settings.seeks_pattern else ((None, None), [])
    cell = None
    if found.may_have_lattice:
        cell = missed_cell(guide, unwanted_pixels(maps), with_bond(guide, repeats))
    if not cell and (by_hand := _relaid(maps, guide, repeats, settings, found, notes)):
        return by_hand, guide_of(by_hand.maps)
    if cell:
        repeats, drift = repeats_of(cell), []
    if not (settings.grows or any(seams)) and in_step(guide, repeats, settings.wraps):
        if MASK not in maps:
            return _plain(maps, seams, settings), guide
    else:
        drifts = any(field is not None for field in drift)
        if drifts:
            maps = set_upright(maps, drift)
            guide = guide_of(maps)
            repeats, _ = _survey(guide, False, found)
        if (trimmed := within_spans(maps, repeats)) is not maps:
            maps, guide = trimmed, guide_of(trimmed)
        if drifts or any(repeats):
            seams = [not settings.grows and wraps for wraps in settings.wraps]
    fit = _plain(maps, seams, settings)
    if any(repeats):
        if cell:
            fit.phases = cell.phases
        else:
            repeats = with_bond(guide, repeats)
        fit_repeats = scale_to_repeats if settings.grows else crop_to_repeats
        fit_repeats(fit, guide, repeats, settings.wraps)
        notes.append(describe(fit, repeats))
    elif settings.seeks_pattern and not found.corners and seems_slanted(guide):
        notes.append("The pattern seems to be seen at an angle. Give four corners to straighten it")
    guide = guide if fit.maps is maps else guide_of(fit.maps)
    if found.is_snapshot and settings.seeks_pattern:
        joints = slab_joints(guide)
        guide, fit.joints = with_joints(guide, joints), None if settings.grows else joints
        if found.plane and settings.find_clutter:
            _mask_faults(fit, joints, notes)
    return fit, guide


def _mask_faults(fit: Fit, joints: tuple[Reals, Reals], notes: list[str]) -> None:
    periods = np.array([period.in_photo if period else np.inf for period in fit.lattice])
    if np.all(periods < 0.4 * np.array(next(iter(fit.maps.values())).shape)):
        maps = with_more_unwanted(fit.maps, partial(on_lattice, periods=periods, joints=joints))
        notes += ["Replaced a few spots that broke the pattern"] * (maps is not fit.maps)
        fit.maps = maps


def _relaid(
    maps: Maps,
    guide: Flags,
    repeats: Repeats,
    settings: TileSettings,
    found: Findings,
    notes: list[str],
) -> Fit | None:
    """For a snapshot of courses whose stones do not repeat."""
    may = found.is_snapshot and settings.seeks_pattern and settings.lattice
    if not (may and all(settings.wraps)) or settings.grows:
        return None
    for axis, joints in enumerate(slab_joints(guide)):
        if not repeats[1 - axis] and (courses := find_courses(along(guide, 1 - axis), joints)):
            fit = _plain(relaid(maps, courses, axis), [False, False], settings)
            fit.counts[axis], fit.counts[1 - axis] = len(courses.ends), 1
            notes.append(f"Found {len(courses.ends)} courses, and kept each from joint to joint")
            return fit
    return None


def _survey(guide: Flags, follow: bool, found: Findings) -> tuple[Repeats, list[Pixels | None]]:
    repeats, drift = survey(guide, follow)
    return without_strips(guide, repeats) if found.is_snapshot else repeats, drift


def guide_of(maps: Maps) -> Flags:
    return make_guide(list(without_mask(maps).values()))


def _plain(maps: Maps, seams: list[bool], settings: TileSettings) -> Fit:
    shape = (settings.height, settings.width) if settings.grows else next(iter(maps.values())).shape
    return Fit(maps, list(shape), seams, [None, None], [0, 0], [1.0, 1.0])
