"""The lens that a photo was taken with, from its EXIF."""

import math
import struct
from collections.abc import Mapping
from contextlib import suppress
from numbers import Real
from typing import Any, BinaryIO

from PIL import ExifTags, Image

from ..maps import Shape

_Tag = ExifTags.Base
_Tags = Mapping[int, Any]

_FULL_FRAME = math.hypot(36, 24)
_MILLIMETRES = {2: 25.4, 3: 10.0, 4: 1.0, 5: 0.001}  # in a FocalPlaneResolutionUnit
_LENSES, _SENSORS = (8, 2000), (3, 70)  # those that exist: equivalents, and diagonals in mm
_WIDEST_ZOOMED = 20  # no phone's main lens is wider
_TIFF_EP_PLANE = (37390, 37391, 37392)  # where a raw file may have the focal plane's tags
_OUTER = (_Tag.Make, _Tag.DateTime, _Tag.FocalLength, _Tag.FocalLengthIn35mmFilm, *_TIFF_EP_PLANE)


def focal_length(exif: Image.Exif, shape: Shape) -> float:
    """The 35 mm equivalent, by the diagonal, of a picture that is now of `shape`. 0 if unknown."""
    tags: dict[int, Any] = {tag: exif[tag] for tag in _OUTER if tag in exif}
    tags |= exif.get_ifd(ExifTags.IFD.Exif)
    taken = _number(tags, _Tag.ExifImageHeight), _number(tags, _Tag.ExifImageWidth)
    length = _stated(tags) or _by_sensor(tags, taken if all(taken) else shape)
    length *= _crop_factor(taken, shape) if all(taken) else 1
    return length if _LENSES[0] <= length <= _LENSES[1] else 0.0


def png_chunk(file: BinaryIO) -> bytes:
    """It may follow the pixels, where Pillow finds it only by decoding them."""
    file.seek(8)
    with suppress(struct.error):
        while True:
            length, kind = struct.unpack(">I4s", file.read(8))
            if kind == b"eXIf":
                return file.read(min(length, 1 << 20))
            file.seek(length + 4, 1)
    return b""


def _stated(tags: _Tags) -> float:
    """Apple counts digital zoom in. Of the others some do, and then the lens seems longer."""
    length, zoom = _number(tags, _Tag.FocalLengthIn35mmFilm), _zoom(tags)
    is_counted = str(tags.get(_Tag.Make)).startswith("Apple") or length / zoom >= _WIDEST_ZOOMED
    return length if is_counted else length * zoom


def _by_sensor(tags: _Tags, taken: tuple[float, float]) -> float:
    # An editor that resizes a photo leaves the focal plane's resolution as it was.
    dates = {str(tags[tag]) for tag in (_Tag.DateTime, _Tag.DateTimeOriginal) if tag in tags}
    exifs = _Tag.FocalPlaneXResolution, _Tag.FocalPlaneYResolution, _Tag.FocalPlaneResolutionUnit
    across, down, unit = (_number(tags, *pair) for pair in zip(exifs, _TIFF_EP_PLANE, strict=True))
    if len(dates) > 1 or not across:
        return 0.0
    sensor = math.hypot(max(taken) / across, min(taken) / (down or across))
    sensor *= _MILLIMETRES.get(int(unit or 2), 0)
    if not _SENSORS[0] <= sensor <= _SENSORS[1]:
        return 0.0
    return _number(tags, _Tag.FocalLength) * _zoom(tags) * _FULL_FRAME / sensor


def _crop_factor(taken: tuple[float, float], shape: Shape) -> float:
    """0 if a crop's scale is not known. A side that is still whole shows that it is the same."""
    (short, long), (low, high) = sorted(taken), sorted(shape)
    if abs(high * short / long - low) <= 1 + 0.02 * low:
        return 1.0
    is_cut_once = (low == short and high < long) or (high == long and low < short)
    # In a thin strip, the lens's axis may lie far from the middle.
    if is_cut_once and 2 * low * high >= short * long:
        return math.hypot(*taken) / math.hypot(*shape)
    return 0.0


def _zoom(tags: _Tags) -> float:
    zoom = _number(tags, _Tag.DigitalZoomRatio)
    return zoom if 1 < zoom < 100 else 1.0  # some write 100 for none


def _number(tags: _Tags, *names: int) -> float:
    """The first of these that is positive, or 0."""
    values = (float(value) for name in names if isinstance(value := tags.get(name), Real))
    return next((value for value in values if 0 < value < math.inf), 0.0)
