"""Laying out the canvas and its slots, and having a patch chosen for each."""

import numpy as np

from ..imaging.guide import feature_size
from ..limits import check_memory
from ..maps import Flags, Shape
from ..progress import Progress
from . import layout
from .borders import open_gap
from .canvas import Canvas
from .correction.mask import hole_slots, unwanted_pixels
from .layout import Sizes
from .matching.exhaustive import ExhaustiveSearch
from .matching.grain import with_orientation
from .matching.matcher import CAREFUL, QUICK, THOROUGH, Constraints, Matcher
from .pattern.fit import Fit
from .plan import Plan, plan_averages, plan_cuts
from .settings import TileSettings
from .sizes import choose_sizes

_FEW_SLOTS = 60  # up to here there is time to try many patches for each


def make_plan(fit: Fit, guide: Flags, settings: TileSettings, progress: Progress) -> Plan:
    shape, seams = (fit.shape[0], fit.shape[1]), (fit.seams[0], fit.seams[1])
    unwanted, is_regular = unwanted_pixels(fit.maps), any(fit.lattice)
    constraints = Constraints(fit.periods, unwanted, fit.phases, settings.find_clutter, fit.joints)
    if not (settings.grows or any(seams) or unwanted is not None):
        return []
    feature = feature_size(guide)
    sizes = choose_sizes(settings, (guide.shape[1], guide.shape[2]), shape, feature, constraints)
    if settings.method == "cut" and not is_regular:
        guide = with_orientation(guide, min(sizes.patch))

    if settings.grows:
        known, pixels = np.zeros(shape, np.uint8), np.zeros((len(guide), *shape), np.uint8)
        slots = layout.grid_slots(shape, sizes, settings.wraps)
    else:
        known = _gapped(shape, sizes, seams, 0 if is_regular else feature, settings)
        pixels = guide[:, : shape[0], : shape[1]].copy()
        slots = layout.border_slots(shape, sizes, settings.wraps, seams)
        if unwanted is not None:
            holes = unwanted[: shape[0], : shape[1]]
            known[holes > 0] = 0
            slots = hole_slots(holes, sizes, settings.wraps) + slots
    if not slots:
        return []
    canvas = Canvas(pixels, known, settings.wraps)

    if settings.method == "average":
        check_memory((guide.shape[1], guide.shape[2]), 16 * len(guide) + 96)
        search = ExhaustiveSearch(guide, settings.seed, unwanted)
        return plan_averages(guide, canvas, slots, search, progress)
    effort = THOROUGH if len(slots) <= _FEW_SLOTS else CAREFUL if is_regular else QUICK
    matcher = Matcher(guide, canvas, sizes.patch, effort, settings.seed, constraints)
    return plan_cuts(guide, canvas, slots, matcher, progress)


def _gapped(
    shape: Shape, sizes: Sizes, seams: tuple[bool, bool], feature: float, settings: TileSettings
) -> Flags:
    """The photo, less a gap along each seam. Larger features need a wider gap to turn in."""
    known = np.ones(shape, np.uint8)
    for axis in np.flatnonzero(seams).tolist():
        patch, overlap = sizes.patch[axis], sizes.overlap[axis]
        if settings.method == "average":
            open_gap(known, axis, patch // 2 - overlap, None, settings.seed)
        else:
            open_gap(known, axis, np.clip(feature / 2, patch / 24, patch / 7), patch, settings.seed)
    return known
