"""Between encoded sRGB, linear light and CIE L*a*b*."""

import numpy as np

from ..maps import Map, Pixels

_REC_709 = np.array([0.2126, 0.7152, 0.0722], np.float32)
_TO_XYZ = np.array([[0.4339, 0.3762, 0.1899], _REC_709, [0.0177, 0.1095, 0.8728]])  # over white's


def to_linear(encoded: Pixels) -> Pixels:
    """From sRGB."""
    curve = ((np.maximum(encoded, 0.04) + np.float32(0.055)) / np.float32(1.055)) ** np.float32(2.4)
    return np.where(encoded <= 0.04045, encoded / np.float32(12.92), curve)


def to_encoded(linear: Pixels) -> Pixels:
    """To sRGB."""
    curve = np.float32(1.055) * np.maximum(linear, 0.003) ** np.float32(1 / 2.4) - np.float32(0.055)
    return np.where(linear <= 0.0031308, linear * np.float32(12.92), curve)


def luma(values: Pixels) -> Pixels:
    """The brightness of grey or RGB values."""
    if values.shape[-1] == 1:
        return values[..., 0]
    return sum((values[..., c] * _REC_709[c] for c in (1, 2)), values[..., 0] * _REC_709[0])


def lightness(source: Map) -> Pixels:
    """Brightness as it is seen, about 0 to 1, whatever the map's depth."""
    plane = luma(source.values)
    return to_encoded(plane) if source.is_float and not source.is_data else plane


def to_lab(encoded: Pixels) -> Pixels:
    """sRGB to CIE L*a*b*, under D65."""
    white = np.einsum("...c,kc->...k", to_linear(encoded), _TO_XYZ)
    x, y, z = np.moveaxis(
        np.where(white > 0.008856, np.cbrt(white), 7.787 * white + 16 / 116), -1, 0
    )
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def from_lab(lab: Pixels) -> Pixels:
    y = (lab[..., 0] + 16) / 116
    roots = np.stack([y + lab[..., 1] / 500, y, y - lab[..., 2] / 200], axis=-1)
    white = np.where(roots > 0.2069, roots**3, (roots - 16 / 116) / 7.787)
    return to_encoded(np.einsum("...k,ck->...c", white, np.linalg.inv(_TO_XYZ)))


def in_unit_range(source: Map) -> Map:
    """A float map with the values that a PNG would hold."""
    pixels = source.pixels
    if source.is_float and not source.is_data:
        pixels = pixels.copy()
        values = source.with_pixels(pixels).values
        values[:] = to_encoded(values / (pixels[..., -1:].clip(1e-6) if source.has_alpha else 1))
    elif source.is_float and source.role == "height":
        pixels = (pixels - pixels.min()) / max(float(np.ptp(pixels)), 1e-30)
    return source.with_pixels(pixels)


def as_shown(source: Map) -> Pixels:
    """Encoded RGB from 0 to 1, whatever its channels and depth."""
    values = source.finite().values
    values = to_encoded(values) if source.is_float else values
    return np.broadcast_to(values.clip(0, 1), (*source.shape, 3))
