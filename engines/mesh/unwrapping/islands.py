"""Faces laid flat in islands: their outlines, their boxes, and where they cover themselves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import kernel, parallel_map, parallel_rows
from ...maps import Reals
from ..scanlines import ceiling, in_texels, span
from ..surface import Indices
from .topology import Mesh

_TURNS, _EDGES, _REFINEMENTS = 12, 12, 10  # directions tried for an island's box
_JOBS = 6
_SAMPLES = 32, 2048  # the least and most along a side of an island's raster


@dataclass(frozen=True)
class Islands:
    """Each lies in its least box, with a corner at the origin, in the mesh's units."""

    labels: Indices  # (faces,): the island of each
    uvs: Reals  # (corners, 2)
    sizes: Reals  # (islands, 2), the longer side first
    areas: Reals  # (islands,)
    edges: NDArray[np.intp]  # the half-edges of the outlines
    outlines: Reals  # (edges, 2, 2), island after island
    starts: NDArray[np.intp]  # (islands + 1,): into `outlines`


def boxed(
    mesh: Mesh, labels: Indices, uvs: Reals, gap: float, before: Islands | None = None
) -> Islands:
    """Turn and move each island, to the box that is least with `gap` around it.

    The outlines of the islands `before` are kept, as some may now be slits within an island.
    """
    count = int(labels.max()) + 1
    of_triangle = labels[mesh.faces]
    is_open = (mesh.twins < 0) | (labels[mesh.neighbours] != of_triangle.repeat(3))
    if before:
        is_open[before.edges] = True
    edges = np.flatnonzero(is_open)
    # A face may close on itself, and so have no open edge.
    closed = np.bincount(of_triangle[edges // 3], minlength=count) == 0
    if closed.any():
        edges = np.append(edges, np.flatnonzero(closed[of_triangle].repeat(3)))
    edges = edges[np.argsort(of_triangle[edges // 3], kind="stable")]
    starts = np.searchsorted(of_triangle[edges // 3], np.arange(count + 1))
    ends = np.stack(mesh.ends(edges), 1)
    boxes = np.empty((count, 6))
    outlines, step = uvs.take(ends, 0), count // _JOBS + 1
    parallel_map(
        lambda n: _least_boxes(outlines, starts[n:], gap, boxes[n : n + step]),
        range(0, count, step),
    )
    turn, low = boxes[:, 0] - 1j * boxes[:, 1], boxes[:, 2] + 1j * boxes[:, 3]
    sizes = boxes[:, 4:].copy()
    tall = sizes[:, 1] > sizes[:, 0] * 1.0001
    turn[tall], low[tall] = turn[tall] * -1j, (low[tall] + sizes[tall, 0]) * -1j
    sizes[tall] = sizes[tall, ::-1]
    uvs = moved(mesh, labels, uvs, turn, -low)
    areas = np.bincount(of_triangle, mesh.areas, count).astype(np.float64)
    return Islands(labels, uvs, sizes, areas, edges, uvs.take(ends, 0), starts)


def by_corner(mesh: Mesh, labels: Indices) -> Indices:
    """The label of each corner's face, or -1 for a corner in no triangle."""
    return np.append(labels, np.int32(-1))[mesh.owners]


def signed_areas(mesh: Mesh, uvs: Reals) -> Reals:
    """Of each triangle in the layout. A flipped one's is negative."""
    a, b, c = uvs.view(np.complex128)[:, 0].take(mesh.triangles.T)
    return ((b - a).conj() * (c - a)).imag / 2


def moved(
    mesh: Mesh,
    labels: Indices,
    uvs: Reals,
    turns: NDArray[np.complex128],
    shifts: NDArray[np.complex128],
) -> Reals:
    """`uvs` as complex numbers, times each island's turn, plus its shift. Unused corners get 0."""
    island = by_corner(mesh, labels)
    turns, shifts = np.append(turns, 0), np.append(shifts, 0)
    flat, result = uvs.view(np.complex128)[:, 0], np.empty(uvs.shape)

    def move(rows: slice) -> None:
        at = island[rows].astype(np.intp)
        result.view(np.complex128)[rows, 0] = flat[rows] * turns[at] + shifts[at]

    parallel_rows(move, len(uvs), 4)
    return result


@kernel
def _least_boxes(outlines: Reals, starts: NDArray[np.intp], gap: float, boxes: Reals) -> None:
    """`boxes` (islands, 6): the cosine and sine of its direction, its corner, and its size."""
    for island in range(len(boxes)):
        first, count = starts[island], starts[island + 1] - starts[island]
        least, best, edges = np.inf, 0.0, min(count, _EDGES)
        for trial in range(edges + _TURNS + _REFINEMENTS):
            if trial < edges:
                n, longest, angle = first, -1.0, 0.0
                for k in range(
                    first + count * trial // edges, first + count * (trial + 1) // edges
                ):
                    length = abs(outlines[k, 1, 0] - outlines[k, 0, 0])
                    length += abs(outlines[k, 1, 1] - outlines[k, 0, 1])
                    if length > longest:
                        n, longest = k, length
                angle = np.arctan2(
                    outlines[n, 1, 1] - outlines[n, 0, 1], outlines[n, 1, 0] - outlines[n, 0, 0]
                )
            elif trial < edges + _TURNS:
                angle = (trial - edges) * np.pi / 2 / _TURNS
            else:
                step = trial - edges - _TURNS
                angle = best + (1 - 2 * (step & 1)) * np.pi / _TURNS / (4 << step // 2)
            cos, sin = np.cos(angle), np.sin(angle)
            left, right, low, high = np.inf, -np.inf, np.inf, -np.inf
            for k in range(first, first + count):
                x = outlines[k, 0, 0] * cos + outlines[k, 0, 1] * sin
                y = outlines[k, 0, 1] * cos - outlines[k, 0, 0] * sin
                left, right, low, high = min(left, x), max(right, x), min(low, y), max(high, y)
            area = (right - left + gap) * (high - low + gap)
            if area < least * 0.9999:
                least, best = area, angle
                for k, value in enumerate((cos, sin, left, low, right - left, high - low)):
                    boxes[island, k] = value


def layers(mesh: Mesh, islands: Islands, order: Indices, texel: float) -> Indices:
    """For each face, how many deep it lies on those of its island that come earlier in `order`.

    Faces of one layer do not overlap, as far as samples `texel` apart show. A face that covers
    itself gets -1, and one that is not in `order` 0.
    """
    order = order[np.argsort(islands.labels[order], kind="stable")]
    # A ring or a spiral is mostly air, which must not cost much.
    spacing = np.sqrt(islands.sizes.prod(1) / np.maximum(16 * islands.areas, 1e-300))
    samples = np.clip(islands.sizes / np.maximum(spacing * texel, texel)[:, None], *_SAMPLES)
    samples = samples.astype(np.int64)
    found = np.zeros(len(islands.labels), np.int32)
    uvs = islands.uvs.astype(np.float32).take(mesh.triangles, 0)
    scales = samples / np.maximum(islands.sizes, 1e-300)

    def draw(faces: Indices) -> None:
        canvas = np.full(np.max(samples[:, 0] * samples[:, 1]), -1, np.int32)
        labels = islands.labels
        _stack(uvs, mesh.starts, mesh.neighbours, faces, labels, samples, scales, canvas, found)

    parallel_map(draw, np.split(order, job_starts(islands.labels[order])))
    return found


def job_starts(labels: Indices) -> NDArray[np.intp]:
    """Where to split work that is sorted by its islands' `labels`, so that each stays whole."""
    return np.unique(np.searchsorted(labels, labels[:: len(labels) // _JOBS + 1]))[1:]


@kernel
def _stack(
    uvs: Reals,
    starts: Indices,
    neighbours: Indices,
    order: Indices,
    labels: Indices,
    samples: NDArray[np.int64],
    scales: Reals,
    canvas: Indices,
    found: Indices,
) -> None:
    """Draw faces in `order`, island after island, and fill `found` (faces,), which starts at 0.

    `samples` and `scales` are (islands, 2). `canvas` holds the turn at which a sample was drawn.
    """
    began = 0
    for turn in range(len(order)):
        face = order[turn]
        island = labels[face]
        if island != labels[order[began]]:
            began = turn
        width, height = samples[island, 0], samples[island, 1]
        scale = scales[island, 0], scales[island, 1]
        layer, drawn, folded = 0, False, False
        for n in range(starts[face], starts[face + 1]):
            triangle = in_texels(uvs, n, (0.4871 / scale[0], 0.5317 / scale[1]), scale)
            for y in range(ceiling(triangle[0][1], 0, height), ceiling(triangle[2][1], 0, height)):
                left, right = span(triangle, float(y))
                for x in range(ceiling(left, 0, width), ceiling(right, 0, width)):
                    under = canvas[y * width + x]
                    canvas[y * width + x], drawn = turn, True
                    if under == turn:
                        folded = True
                    elif under >= began:
                        layer = max(layer, max(found[order[under]], 0) + 1)
        if not drawn:  # too small to be seen, it goes with its neighbours
            for edge in range(3 * starts[face], 3 * starts[face + 1]):
                if labels[neighbours[edge]] == island:
                    layer = max(layer, found[neighbours[edge]])
        found[face] = -1 if folded else layer
