"""To sRGB, from what a file says of its colours: an ICC profile, or a video's code points."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageCms

from ..compute.jit import parallel_rows
from ..maps import Flags, Map, Pixels
from .colorspaces import P3, REC_709, REC_2020, SPACES
from .colour import to_encoded, to_linear

# The code points (CICP, nclx) of ITU-T H.273, in HEIC and AVIF.
_PRIMARIES = {9: REC_2020, 11: P3, 12: P3}
_LINEAR, _PQ, _HLG = 8, 16, 18
# A sheet of white paper, after ITU-R BT.2408: in PQ's 10,000 nits, and in HLG's scene light.
_PQ_WHITE, _HLG_WHITE = 0.0203, 0.265
_KNEE = 0.8  # of white, above which HDR highlights are tone-mapped into what is left


def from_cmyk(image: Image.Image) -> Image.Image:
    """CMYK as sRGB."""
    transform = _transform(image.info.get("icc_profile"), "CMYK")
    return (transform and ImageCms.applyTransform(image, transform)) or image.convert("RGB")


def from_icc(source: Map, profile: bytes | None) -> Map:
    """`source` itself if there is nothing to do."""
    mode = "L" if source.values.shape[2] == 1 else "RGB"
    transform = None if source.is_float else _transform(profile, mode)
    if transform is None or _changes_nothing(transform, mode):
        return source
    converted = source.with_pixels(source.pixels.copy())

    def convert(rows: slice) -> None:
        values = converted.values[rows]
        levels = np.rint(255 * values.clip(0, 1)).astype(np.uint8)
        # The library has 8 bits. A deeper image keeps what it has beyond them.
        values += (_applied(transform, levels).astype(np.float32) - levels) / np.float32(255)
        values.clip(0, 1, out=values)

    parallel_rows(convert, *source.shape)
    return converted


def from_code_points(source: Map, primaries: int, transfer: int) -> Map:
    """An SDR video curve is taken as sRGB's, as photo viewers take it."""
    is_wide = primaries in _PRIMARIES and source.values.shape[2] == 3
    if not is_wide and transfer not in (_LINEAR, _PQ, _HLG):
        return source
    matrix = np.linalg.solve(_to_xyz(REC_709), _to_xyz(_PRIMARIES.get(primaries, REC_709)))
    converted = source.with_pixels(source.pixels.copy())

    def convert(rows: slice) -> None:
        light = _light(source.values[rows], transfer)
        light = light @ matrix.T.astype(np.float32) if is_wide else light
        if transfer in (_PQ, _HLG):
            over = np.maximum(light - _KNEE, 0)
            light += (1 - _KNEE) * np.tanh(over / (1 - _KNEE)) - over
        converted.values[rows] = to_encoded(light.clip(0, 1))

    parallel_rows(convert, *source.shape)
    return converted


def _light(signal: Pixels, transfer: int) -> Pixels:
    """Linear, with white at 1. The HDR curves are those of ITU-R BT.2100."""
    if transfer == _PQ:
        root = signal ** (1 / 78.84375)
        ratio = np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)
        return ratio ** (16384 / 2610) / _PQ_WHITE
    if transfer == _HLG:
        upper = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
        return np.where(signal <= 0.5, signal**2 / 3, upper) / _HLG_WHITE
    return signal.copy() if transfer == _LINEAR else to_linear(signal)


def _to_xyz(space: str) -> NDArray[np.float64]:
    x, y = np.reshape(SPACES[space].chromaticities, (4, 2)).T
    xyz = np.array([x, y, 1 - x - y]) / y
    return xyz[:, :3] * np.linalg.solve(xyz[:, :3], xyz[:, 3])


def _transform(profile: bytes | None, mode: str) -> ImageCms.ImageCmsTransform | None:
    """None if there is no profile, or a broken one, or one for other channels."""
    try:
        stated = ImageCms.ImageCmsProfile(io.BytesIO(profile or b""))
        intent, flags = ImageCms.Intent.RELATIVE_COLORIMETRIC, ImageCms.Flags
        options = flags.BLACKPOINTCOMPENSATION | flags.NOCACHE  # the cache is not for threads
        srgb = ImageCms.createProfile("sRGB")
        return ImageCms.buildTransform(stated, srgb, mode, "RGB", intent, options)
    except (ImageCms.PyCMSError, OSError, TypeError):
        return None


def _applied(transform: ImageCms.ImageCmsTransform, levels: Flags) -> Flags:
    picture = Image.fromarray(levels[..., 0] if levels.shape[2] == 1 else levels)
    return np.asarray(ImageCms.applyTransform(picture, transform))[..., : levels.shape[2]]


def _changes_nothing(transform: ImageCms.ImageCmsTransform, mode: str) -> bool:
    """Most profiles are one of the many that describe sRGB."""
    levels = np.ascontiguousarray(17 * np.indices((16,) * len(mode)).reshape(len(mode), 1, -1).T)
    return bool(np.abs(_applied(transform, levels.astype(np.uint8)) - levels).max() <= 2)
