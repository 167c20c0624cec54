"""Cutting a mesh into charts: patches of faces that all face one axis, and so project along it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import kernel
from ...compute.vectors import dot, row
from ...maps import Reals
from ..surface import Indices, unit
from .topology import Marks, Mesh, sums

# Cosines of the angle to a chart's axis.
_CONE = 0.8
_WIDE_CONE = 0.35  # for what would else be a crumb
_STEEPEST = 0.3  # for any one triangle
_STEEPEST_GRAIN = 0.05  # for one in the grain, which else would be a hole and a speck
_GRAIN = 0.7  # gaps across: smaller faces are judged together with their neighbours
_SMOOTHINGS = 4
_COHERENT = 0.75  # the least length of their mean normal
_BUCKETS = 32
_CRUMB = 4.0  # gaps across


@dataclass(frozen=True)
class Charts:
    """A chart has the number of the face that it grew from."""

    labels: Indices  # (faces,): the chart of each
    axes: Reals  # (faces, 3), by chart
    order: Indices  # (faces,): neighbours follow each other, outwards from each seed


def grow(mesh: Mesh, gap: float) -> Charts:
    """`gap` is the room that a seam will cost, in the mesh's units."""
    count = len(mesh.starts) - 1
    areas = np.bincount(mesh.faces, mesh.areas, count).astype(np.float64)
    weighted = sums(mesh.faces, mesh.normals * mesh.areas[:, None], count)
    fine = (areas < (_GRAIN * gap) ** 2) & (areas > 0)
    normals = unit(_smoothed(mesh, weighted, areas, fine)).astype(np.float32)
    seeds = np.argsort(-areas.astype(np.float32), kind="stable")
    seeds = seeds[normals[seeds].any(1)]
    labels, axes, ranks = np.full(count, -1, np.int32), normals.copy(), np.zeros(count, np.int64)
    queue = np.empty(len(mesh.twins) + _BUCKETS, np.int32)

    def flood(cone: float, shore: Indices) -> None:
        tails = np.empty(_BUCKETS, np.int32)
        _flood(
            mesh.starts, mesh.neighbours, mesh.normals, normals, fine, mesh.faces, shore, seeds,
            cone, queue, tails, labels, axes, ranks,
        )  # fmt: skip
        left = np.flatnonzero(labels < 0)
        labels[left] = left

    flood(_CONE, np.empty(0, np.int32))
    # A step of Lloyd's method: grown again all at once, charts share out the faces between them.
    axes[:] = unit(sums(labels, weighted, count))
    fit = np.einsum("ij,ij->i", normals, axes.take(labels, 0))
    best = np.full(count, -1, np.float32)
    np.maximum.at(best, labels, fit)
    cores = np.flatnonzero((fit == best[labels]) & (areas > 0))
    cores = cores[np.unique(labels[cores], return_index=True)[1]]
    axes[cores] = axes[labels[cores]]
    labels[:] = -1
    labels[cores] = cores
    flood(_CONE, cores.astype(np.int32))
    crumbs = np.bincount(labels, areas, count) < (_CRUMB * gap) ** 2
    freed = crumbs[labels]
    labels[freed] = -1
    shore = np.zeros(count, bool)
    shore[mesh.neighbours[freed[mesh.faces].repeat(3)]] = True
    flood(_WIDE_CONE, np.flatnonzero(shore & ~freed).astype(np.int32))
    return Charts(labels, axes, np.argsort(ranks, kind="stable").astype(np.int32))


def _smoothed(mesh: Mesh, weighted: Reals, areas: Reals, fine: Marks) -> Reals:
    """Normals (faces, 3) times areas, without the grain that is too fine to be worth a seam."""
    rows = np.column_stack([weighted, areas]).astype(np.float32)
    for _ in range(_SMOOTHINGS):
        blurred = rows.copy()
        _blur(mesh.starts, mesh.neighbours, fine, rows, blurred)
        rows = blurred
    # Round a rope or a bead the normals cancel out, and there the mean says nothing.
    coherent = np.einsum("ij,ij->i", rows[:, :3], rows[:, :3]) > (_COHERENT * rows[:, 3]) ** 2
    coherent &= np.einsum("ij,ij->i", rows[:, :3], weighted) > 0.5 * rows[:, 3] * areas
    return np.where(coherent[:, None], rows[:, :3], weighted)


@kernel
def _blur(starts: Indices, neighbours: Indices, fine: Marks, rows: Reals, blurred: Reals) -> None:
    """To each `fine` face in `blurred` (faces, 4), add the `rows` of its fine neighbours."""
    for face in range(len(fine)):
        for edge in range(3 * starts[face], 3 * starts[face + 1] if fine[face] else 0):
            other = neighbours[edge]
            if other != face and fine[other]:
                for column in range(4):
                    blurred[face, column] += rows[other, column]


@kernel
def _flood(
    starts: Indices,
    neighbours: Indices,
    slopes: Reals,
    normals: Reals,
    fine: Marks,
    faces: Indices,
    shore: Indices,
    seeds: NDArray[np.intp],
    cone: float,
    queue: Indices,
    tails: Indices,
    labels: Indices,
    axes: Reals,
    ranks: NDArray[np.int64],
) -> None:
    """Give faces whose `labels` are -1 to the charts of `shore`, then to new ones from `seeds`.

    The best fit goes first. `slopes` (triangles, 3) and `normals` (faces, 3) are normals. `queue`
    links half-edges into a list for each bucket of fit, and ends with the lists' heads.
    """
    heads, bucket, started, clock = len(neighbours), _BUCKETS, 0, 0
    for n in range(_BUCKETS):
        queue[heads + n], tails[n] = -1, heads + n
    for face in shore:
        clock = max(clock, ranks[face])
    while True:
        if started < len(shore):
            face = shore[started]
            started += 1
        elif bucket < _BUCKETS:
            edge = queue[heads + bucket]
            if edge < 0:
                bucket += 1
                continue
            queue[heads + bucket] = queue[edge]
            if queue[edge] < 0:
                tails[bucket] = heads + bucket
            face = neighbours[edge]
            if labels[face] >= 0:
                continue
            clock += 1
            labels[face], ranks[face] = labels[faces[edge // 3]], clock
        elif started < len(shore) + len(seeds):
            face = seeds[started - len(shore)]
            started += 1
            if labels[face] >= 0:
                continue
            labels[face], ranks[face] = face, 0
            axes[face, 0], axes[face, 1], axes[face, 2] = row(normals, face)
        else:
            return
        axis = row(axes, labels[face])
        for edge in range(3 * starts[face], 3 * starts[face + 1]):
            other = neighbours[edge]
            if labels[other] >= 0:
                continue
            normal = row(normals, other)
            fit = dot(normal, axis) if dot(normal, normal) > 0 else cone
            for n in range(starts[other], starts[other + 1] if fit >= cone else 0):
                slope = row(slopes, n)
                if dot(slope, axis) < (_STEEPEST_GRAIN if fine[other] else _STEEPEST) * dot(
                    slope, slope
                ):
                    fit = -1.0
                    break
            if fit >= cone:
                n = int(max(1 - fit, 0.0) * (_BUCKETS - 1))
                queue[tails[n]], queue[edge], tails[n] = edge, -1, edge
                bucket = min(bucket, n)
