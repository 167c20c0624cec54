"""Between a map's channels and the one plane that carries the mark."""

from collections.abc import Sequence

import numpy as np

from ..compute.jit import kernel, parallel_rows
from ..imaging import normals
from ..imaging.colour import to_encoded, to_linear
from ..maps import Map, Pixels, Shape
from ..roles import NORMAL_ROLES

Layer = tuple[Pixels, Shape]  # a pattern, and how often it repeats down and across

LUMA = np.array([0.299, 0.587, 0.114], np.float32)  # JPEG's, which it keeps best


def plane_of(source: Map) -> Pixels:
    """Brightness as it is seen, about 0 to 1. Alpha is ignored: it may hold another map."""
    plane, (low, span) = np.empty(source.shape, np.float32), _range(source)

    def fill(rows: slice) -> None:
        values = source.values[rows]
        if source.is_float:
            values = (values - low) / span if source.is_data else to_encoded(values.clip(0, 1e4))
        plane[rows] = (
            values[..., 0] if values.shape[2] == 1 else np.einsum("yxc,c->yx", values, LUMA)
        )

    parallel_rows(fill, *source.shape)
    return plane


def overlaid(source: Map, layers: Sequence[Layer], allowed: Pixels) -> tuple[Map, float]:
    """The marked map, with the values that its file will hold, and its PSNR."""
    out, span = source.pixels.copy(), _range(source)[1]
    marked = source.with_pixels(out)
    is_normal = source.role in NORMAL_ROLES and source.values.shape[2] == 3

    def fill(rows: slice) -> float:
        values = marked.values[rows]
        change = np.zeros((*values.shape[:2], 1), np.float32)
        for pattern, counts in layers:
            _draw(pattern, *counts, allowed, rows.start, source.shape[0], change[..., 0])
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
    pattern: Pixels, down: int, across: int, allowed: Pixels, top: int, height: int, out: Pixels
) -> None:
    """Add to `out` the rows from `top` on of a layer, for a map that is `height` rows tall.

    `pattern` repeats `down` by `across` times and is sampled bilinearly. It is scaled by the
    nearest value of the perceptual mask `allowed`.
    """
    (rows, columns), width = pattern.shape, out.shape[1]
    places, shares = np.empty((width, 3), np.int64), np.empty(width, np.float32)
    for column in range(width):
        u = (column + 0.5) / width
        x = (u * across + 1) * columns - 0.5
        places[column, 0], places[column, 1] = int(x) % columns, (int(x) + 1) % columns
        places[column, 2], shares[column] = int(u * allowed.shape[1]), x - int(x)
    for row in range(len(out)):
        v = (top + row + 0.5) / height
        y = (v * down + 1) * rows - 0.5
        upper, lower, below = pattern[int(y) % rows], pattern[(int(y) + 1) % rows], y - int(y)
        limits = allowed[int(v * len(allowed))]
        for column in range(width):
            left, right = places[column, 0], places[column, 1]
            first = upper[left] + below * (lower[left] - upper[left])
            second = upper[right] + below * (lower[right] - upper[right])
            value = first + shares[column] * (second - first)
            out[row, column] += value * limits[places[column, 2]]
