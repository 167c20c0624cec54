"""Tangent-space normal maps. Inside the engines they are OpenGL's: green points up the image."""

import numpy as np

from ..compute.jit import kernel, parallel_rows
from ..maps import Pixels

_EMPTY = 0.1  # what compression leaves in an unused channel
_MAX_LEAN = 0.15  # of a whole map's mean normal, in encoded values


def is_directx(pixels: Pixels) -> bool:
    """Judge by the curl: only one sign of green makes the slopes a gradient field."""
    # Blocks, since compression blurs red into green from one pixel to the next.
    side = max(1, min(pixels.shape[:2]) // 200)
    rows, columns = (length // side for length in pixels.shape[:2])
    if min(rows, columns) < 2:
        return False
    lines = pixels[: rows * side, : columns * side].reshape(rows, side, -1).mean(axis=1)
    coarse = lines.reshape(rows, columns, side, -1).mean(axis=2, dtype=float)
    red_down, green_across = (np.gradient(coarse[..., axis], axis=axis) for axis in (0, 1))
    scale = np.sqrt(np.square(red_down).sum() * np.square(green_across).sum())
    return bool((red_down * green_across).sum() > 0.1 * scale)


def looks_like_normals(values: Pixels) -> bool:
    """Whether the colours are unit vectors about straight up."""
    if values.shape[2] != 3:
        return False
    step = 1 + min(values.shape[:2]) // 64
    vectors = 2 * values[::step, ::step].reshape(-1, 3).astype(float) - 1
    is_unit = np.abs(np.linalg.norm(vectors, axis=1) - 1) < 0.15
    x, y, z = vectors.mean(axis=0)
    return bool(is_unit.mean() > 0.9 and z > 0.6 and np.hypot(x, y) < 0.15)


def with_z(pixels: Pixels) -> Pixels | None:
    """RGB from a map that holds X and Y alone, as BC5 and DXT5nm do. None for any other."""
    step = 1 + min(pixels.shape[:2]) // 256
    sample = pixels[::step, ::step].reshape(-1, pixels.shape[2])
    mean = sample.mean(axis=0, dtype=float)
    if len(mean) == 2 or (len(mean) > 2 and mean[2] < _EMPTY and _EMPTY < mean[0] < 1 - _EMPTY):
        axes = [0, 1]
    elif len(mean) == 4 and not looks_like_normals(pixels[..., :3]):
        axes = [3, 1]  # DXT5nm
    else:
        return None
    if np.abs(mean[axes] - 0.5).max() > _MAX_LEAN:
        return None
    xy = pixels[..., axes]
    z = np.sqrt(np.maximum(0.25 - np.square(xy - np.float32(0.5)).sum(axis=2), 0))
    return np.dstack([xy, z + np.float32(0.5)])


def normalise(pixels: Pixels) -> None:
    """Back to unit length, in place."""
    parallel_rows(lambda rows: _normalise(pixels[rows]), *pixels.shape[:2])


def turn(pixels: Pixels, angle: Pixels) -> None:
    """Turn the normals anticlockwise, in place."""
    x, y = pixels[..., 0] - 0.5, pixels[..., 1] - 0.5
    cos, sin = np.cos(angle), np.sin(angle)
    pixels[..., 0], pixels[..., 1] = 0.5 + cos * x - sin * y, 0.5 + sin * x + cos * y


def from_height(
    height: Pixels, steepness: float, wraps: tuple[bool, bool], out: Pixels | None = None
) -> Pixels:
    """`steepness` is how many pixel widths a height of 1 stands for."""
    normals = np.empty((*height.shape, 3), np.float32) if out is None else out
    height = np.ascontiguousarray(height)

    def fill(rows: slice) -> None:
        band = np.empty(normals[rows].shape, np.float32)
        _slopes(height, rows.start, steepness, *wraps, band)
        normals[rows] = band

    parallel_rows(fill, *height.shape)
    return normals


@kernel
def _normalise(pixels: Pixels) -> None:
    """Scale the encoded vectors of (h, w, 3 or 4) to unit length. A zero one becomes flat."""
    half = np.float32(0.5)
    for row in range(pixels.shape[0]):
        for at in range(pixels.shape[1]):
            x, y = pixels[row, at, 0] - half, pixels[row, at, 1] - half
            z = pixels[row, at, 2] - half
            length = np.sqrt(x * x + y * y + z * z)
            if length < 1e-6:
                z = length = half
            pixels[row, at, 0] = half + half * x / length
            pixels[row, at, 1] = half + half * y / length
            pixels[row, at, 2] = half + half * z / length


@kernel
def _slopes(
    height: Pixels, top: int, steepness: float, wrap_y: bool, wrap_x: bool, normals: Pixels
) -> None:
    """`normals` (rows, w, 3), encoded 0 to 1, by central differences of `height` from row `top`."""
    rows, columns = height.shape
    gain, half = np.float32(steepness / 2), np.float32(0.5)
    for y in range(top, top + len(normals)):
        above = height[(y - 1) % rows if wrap_y else max(y - 1, 0)]
        below = height[(y + 1) % rows if wrap_y else min(y + 1, rows - 1)]
        for x in range(columns):
            left = x - 1 if x else (columns - 1) * wrap_x
            right = x + 1 if x + 1 < columns else x * (not wrap_x)
            across, up = gain * (height[y, left] - height[y, right]), gain * (below[x] - above[x])
            scale = half / np.sqrt(across * across + up * up + np.float32(1))
            normals[y - top, x, 0] = half + across * scale
            normals[y - top, x, 1] = half + up * scale
            normals[y - top, x, 2] = half + scale
