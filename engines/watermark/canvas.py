"""Between a map's channels and the one plane that carries the mark."""

import numpy as np

from ..compute.jit import kernel, parallel_rows
from ..imaging import normals
from ..imaging.colour import to_encoded, to_linear
from ..maps import Map, Pixels
from ..roles import NORMAL_ROLES

_LUMA = np.array([0.299, 0.587, 0.114], np.float32)  # JPEG's, which it keeps best


def plane_of(source: Map) -> Pixels:
    """Brightness as it is seen, about 0 to 1. Alpha is ignored: it may hold another map."""
    plane, (low, span) = np.empty(source.shape, np.float32), _range(source)

    def fill(rows: slice) -> None:
        values = source.values[rows]
        if source.is_float:
            values = (values - low) / span if source.is_data else to_encoded(values.clip(0, 1e4))
        plane[rows] = (
            values[..., 0] if values.shape[2] == 1 else np.einsum("yxc,c->yx", values, _LUMA)
        )

    parallel_rows(fill, *source.shape)
    return plane


def overlaid(
    source: Map, tile: Pixels, counts: tuple[int, int], allowed: Pixels
) -> tuple[Map, float]:
    """The marked map, with the values that its file will hold, and its PSNR."""
    out, span = source.pixels.copy(), _range(source)[1]
    marked = source.with_pixels(out)
    is_normal = source.role in NORMAL_ROLES and source.values.shape[2] == 3

    def fill(rows: slice) -> float:
        values = marked.values[rows]
        change = np.empty((*values.shape[:2], 1), np.float32)
        _draw(tile, *counts, allowed, rows.start, source.shape[0], change[..., 0])
        if is_normal:
            normals.normalise(out[rows])
        before = values.copy()
        if is_normal:
            values[..., :2] += change
            normals.normalise(out[rows])
        elif source.is_float and not source.is_data:
            seen = to_encoded(values)
            lit = np.maximum(to_linear(seen + change) - to_linear(seen), -np.abs(values))
            values += lit * (values != 0)
            values[:] = _stored(values, source)
            return float(np.square(to_encoded(values) - seen).sum())
        else:
            values += change * span
        values[:] = _stored(values, source)
        return float(np.square((values - before) / span).sum())

    error = sum(parallel_rows(fill, *source.shape)) / source.values.size
    return marked, float(-10 * np.log10(max(error, 1e-20)))


def _range(source: Map) -> tuple[np.float32, np.float32]:
    """Float data, such as a height in metres, may span anything."""
    if not (source.is_float and source.is_data) or source.role in NORMAL_ROLES:
        return np.float32(0), np.float32(1)
    low, high = source.values.min(), source.values.max()
    return np.float32(low), np.float32(min(float(high) - float(low), 1e38) or 1)


def _stored(values: Pixels, source: Map) -> Pixels:
    if source.depth == "float":
        return values
    if source.depth == "half":
        return values.clip(-65504, 65504).astype(np.float16)
    top = np.float32(2 ** int(source.depth) - 1)
    return np.rint(values.clip(0, 1) * top) / top


@kernel
def _draw(
    tile: Pixels, down: int, across: int, allowed: Pixels, top: int, height: int, out: Pixels
) -> None:
    """Fill `out` with the rows from `top` on of the mark for a map that is `height` rows tall.

    `tile`, whose side is a power of two, repeats `down` by `across` times and is sampled
    bilinearly. It is scaled by the nearest value of the perceptual mask `allowed`.
    """
    side, width = len(tile), out.shape[1]
    for row in range(len(out)):
        v = (top + row + 0.5) / height
        y = v * down * side - 0.5 + side
        upper, lower, below = tile[int(y) % side], tile[(int(y) + 1) % side], y - int(y)
        limits = allowed[int(v * len(allowed))]
        for column in range(width):
            u = (column + 0.5) / width
            x = u * across * side - 0.5 + side
            left, right = int(x) & (side - 1), (int(x) + 1) & (side - 1)
            first = upper[left] + below * (lower[left] - upper[left])
            second = upper[right] + below * (lower[right] - upper[right])
            value = first + (x - int(x)) * (second - first)
            out[row, column] = value * limits[int(u * len(limits))]
