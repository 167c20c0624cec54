"""Understanding a photo: its plane, its main surface, its lattice, and the part to tile."""

from dataclasses import replace

import numpy as np

from ...alignment import Maps
from ...errors import TexloomError
from ...imaging.colour import as_shown, luma
from ...imaging.filters import resize
from ...imaging.homography import UNIT_SQUARE, Points, clockwise, from_unit_square, transformed
from ...maps import Map, Pixels, Shape
from ..clutter.surface import find_clutter
from ..pattern.basis import SIDE
from ..settings import TileSettings
from ..slant.cropping import out_of_focus
from ..slant.framing import Frame
from ..slant.levelling import Levelling, level
from ..slant.lines import Lines
from ..slant.plane import Plane
from ..slant.search import AREA, find_plane, reduced
from ..slant.view import Region, View
from .findings import Findings
from .mask import MASK, largest_clear_patch, without_mask
from .perspective import true_aspect, user_corners

_SMALLEST = 96  # pixels a side; in less there is too little evidence of anything
_MASK_SIDE = 512
_MUCH = 0.25  # of the photo


def examine(maps: Maps, settings: TileSettings, notes: list[str]) -> Findings:
    """`maps` have one size. A set was made flat and clean, so only its lattice is sought."""
    pictures = list(without_mask(maps).values())
    photo = next((one for one in pictures if one.role == "basecolor"), pictures[0])
    shape = photo.shape
    if min(shape) < _SMALLEST or max(shape) > 8 * min(shape):
        return Findings()
    is_lone = len(pictures) == 1 and photo.role == "basecolor" and not photo.is_transparent
    seeks_slant = is_lone and settings.find_slant and not any(settings.corners)
    # A trim is made of different bands.
    seeks_clutter = is_lone and settings.find_clutter and all(settings.wraps) and MASK not in maps
    seeks_lattice = settings.lattice and settings.seeks_pattern
    if not (seeks_slant or seeks_clutter or seeks_lattice):
        return Findings()
    colours = _copy(photo)

    if any(settings.corners):
        view = _through_corners(shape, settings)
        can_mask = seeks_clutter and settings.method != "mirror"
        nearness = UNIT_SQUARE * shape[::-1] @ view.matrix[2, :2] + view.matrix[2, 2]
        is_snapshot = bool(is_lone and np.ptp(nearness) > 0.05 * np.abs(nearness).max())
        clutter = _clutter(colours, view, is_snapshot, notes) if can_mask else None
        return Findings((), 0, clutter, is_snapshot, seeks_lattice, is_lone_photo=is_lone)

    grey = luma(colours)
    small = reduced(grey, AREA)
    lines = Lines(small)
    plane = find_plane(grey, small, lines, photo.focal_length) if seeks_slant else None
    view = View.through((plane or Plane()).top_view(shape), shape, SIDE)
    top = view.of(colours)
    clutter = find_clutter(Map(top), view.density, plane is not None) if seeks_clutter else None
    if clutter is not None:
        unwanted = view.in_photo(clutter, _mask_shape(shape))[..., None].astype(np.float32)
    else:
        unwanted = maps[MASK].pixels if MASK in maps else np.zeros((2, 2, 1), np.float32)

    # Other surfaces have had a say in the plane, unless two families of lines fix it.
    if plane and unwanted.mean() > _MUCH and not lines.fix(np.array(plane.horizon)):
        plane = find_plane(grey, small, lines, photo.focal_length, unwanted) or plane
        view = View.through(plane.top_view(shape), shape, SIDE)
        top = view.of(colours)
    usable = view.seen & (view.of(unwanted)[..., 0] < 0.5)
    levelling = level(top, usable, lines, plane, seeks_slant, seeks_lattice)
    is_snapshot = bool(plane or levelling.slants or clutter is not None)
    found = Findings((), 0, None, is_snapshot, levelling.has_lattice, plane, is_lone)
    if not (plane or levelling.matrix is not None or clutter is not None):
        return found

    blurred = out_of_focus(small) if plane else np.zeros((2, 2, 1), np.float32)
    frame = Frame(colours, unwanted, blurred, view, plane, levelling)
    frame = frame.through(levelling.matrix, view)
    if seeks_slant and is_snapshot and not (plane and photo.focal_length):
        frame = frame.rounded()
    if frame.plane:
        frame = frame.levelled()
        # In a few repeats, a joint would be rare enough to pass for clutter.
        if seeks_clutter and not levelling.has_lattice:
            frame = _with_closer_look(frame)
        frame = frame.plumbed()
    found = _framed(replace(found, plane=frame.plane), frame)
    notes += _report(found, shape, frame.levelling, photo.focal_length * bool(plane))
    if seeks_clutter and frame.unwanted.any() and settings.method != "mirror":
        found = _with_clutter(found, frame.unwanted[..., 0] > 0.5, shape, notes)
    return found


def _with_closer_look(frame: Frame) -> Frame:
    """Beside a verge or a kerb, lesser clutter passes for the main surface."""
    view, colours, usable = frame.part()
    if (more := find_clutter(Map(colours), view.density * usable, True)) is None:
        return frame
    mask = view.in_photo(more, _mask_shape(view.photo))[..., None]
    unwanted = np.maximum(frame.unwanted, mask) if frame.unwanted.any() else mask.astype(np.float32)
    return replace(frame, unwanted=unwanted)


def _copy(photo: Map) -> Pixels:
    """As it is shown, and no larger than the finest scale that is studied."""
    scale = (9 * AREA / (photo.shape[0] * photo.shape[1])) ** 0.5
    if scale < 0.9:
        height, width = (round(n * scale) for n in photo.shape)
        photo = photo.with_pixels(resize(photo.pixels, (height, width), "HAMMING"))
    return as_shown(photo)


def _mask_shape(photo: Shape) -> Shape:
    height, width = (round(n * min(_MASK_SIDE / max(photo), 1)) for n in photo)
    return height, width


def _through_corners(shape: Shape, settings: TileSettings) -> View:
    homography = from_unit_square(user_corners(settings.corners, shape))
    aspect = settings.aspect or true_aspect(homography, shape)
    height, width = (max(round(SIDE * min(one, 1)), 1) for one in (1 / aspect, aspect))
    return View(np.diag([width, height, 1]) @ np.linalg.inv(homography), (height, width), shape)


def _clutter(colours: Pixels, view: View, is_snapshot: bool, notes: list[str]) -> Region | None:
    found = find_clutter(Map(view.of(colours)), view.density, is_snapshot)
    if found is None or not _can_be_filled(found, notes):
        return None
    return view.in_photo(found, _mask_shape(view.photo))


def _framed(found: Findings, frame: Frame) -> Findings:
    view, rectangle = frame.view, frame.rectangle
    if rectangle is None:
        return found
    points = transformed(np.linalg.inv(view.matrix), rectangle).clip(0, view.photo[::-1])
    if np.abs(points[0] - points[[3, 1], [0, 1]]).max() < 0.01 and np.ptp(points[2:, 1]) < 0.01:
        points = points.round()  # a plain crop, which need not be resampled
        if np.array_equal(points, UNIT_SQUARE * view.photo[::-1]):
            return found
        rectangle = points
    ordered = clockwise(tuple(points.ravel()))
    width, height = rectangle[2] - rectangle[0]
    is_on_end = int(np.argmin(np.linalg.norm(points - ordered[0], axis=1))) % 2
    aspect = float(height / width if is_on_end else width / height)
    return replace(found, corners=tuple(map(float, ordered.round(2).ravel())), aspect=aspect)


def _with_clutter(found: Findings, clutter: Region, shape: Shape, notes: list[str]) -> Findings:
    points = np.reshape(found.corners, (4, 2)) if found.corners else UNIT_SQUARE * shape[::-1]
    matrix = np.diag([SIDE, SIDE, 1]) @ np.linalg.inv(from_unit_square(points))
    inside = View(matrix, (SIDE, SIDE), shape).of(clutter[..., None].astype(np.float32))
    if inside.max() < 0.5:
        notes.append("Cropped away what is not the main surface")
    elif not _can_be_filled(inside[..., 0] > 0.5, notes):
        return found
    return replace(found, clutter=clutter)


def _can_be_filled(clutter: Region, notes: list[str]) -> bool:
    try:
        can = largest_clear_patch(clutter.view(np.uint8), SIDE // 4) >= SIDE // 12
    except TexloomError:
        can = False
    notes.append(
        f"Left out what is not the main surface, and filled in {max(clutter.mean(), 0.01):.0%}"
        if can
        else "There is too much clutter to leave out. Photograph a clearer patch"
    )
    return can


def _report(found: Findings, shape: Shape, levelling: Levelling, lens: float) -> list[str]:
    if not found.corners:
        return []
    done = []
    if plane := found.plane:
        done.append(f"straightened a slant of {'' if lens else 'about '}{plane.slant:.0f}°")
    elif levelling.slants:
        done.append("straightened a slight slant")
    if abs(levelling.turn) >= 0.5:
        done.append(f"turned it by {abs(levelling.turn):.0f}° to level the pattern")
    elif levelling.matrix is not None and not done:
        done.append("squared the pattern up")
    share = _area(np.reshape(found.corners, (4, 2))) / (shape[0] * shape[1])
    return [f"{', and '.join(done).capitalize()}, using {share:.0%} of the photo"] if done else []


def _area(points: Points) -> float:
    (a, b), (c, d) = points[2] - points[0], points[3] - points[1]
    return float(abs(a * d - b * c) / 2)
