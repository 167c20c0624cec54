"""Stitching small islands together where their seams match, as a box unfolds into a net.

A gap round each side of every plank and rope would cost more texels than they have themselves.
"""

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import inlined, kernel
from ...maps import Reals
from ..surface import Indices
from .islands import Islands, moved, signed_areas
from .topology import Marks, Mesh, components, sums

_MISFIT = 0.8  # how far a seam's sides may differ, in heights of the triangles along it
_SAVING = 0.95  # the most that a stitched island's box may be, of the two apart
_SHORTEST = 0.3  # of the shorter island: on a smaller hinge it would swing over the other
_CRUSHED = 0.25  # of a triangle's area: a stitch that leaves less is undone
_UNDOINGS = 4

Box = tuple[float, float, float, float]


def stitch(
    mesh: Mesh, islands: Islands, nodes: Indices, gap: float, longest: float
) -> tuple[Indices, Indices, Reals, Marks]:
    """New labels for the faces, `nodes` and UVs for the corners, and the islands that were sewn.

    The new islands may overlap themselves.
    """
    labels, count = islands.labels, len(islands.areas)
    unchanged = labels, nodes, islands.uvs, np.zeros(count, bool)
    edges = islands.edges[mesh.twins[islands.edges] >= 0]
    own, other = labels[mesh.faces[edges // 3]], labels[mesh.neighbours[edges]]
    narrow = islands.sizes[:, 1] < gap / (1 - _SAVING)
    edges = edges[(own < other) & (narrow[own] | narrow[other])]
    if not len(edges):
        return unchanged
    near = nodes[np.stack(mesh.ends(edges), 1)]
    far = nodes[np.stack(mesh.ends(mesh.twins[edges])[::-1], 1)]
    seams = _seams(near, far)
    pairs = np.empty((seams.max() + 1, 2), np.int32)
    pairs[seams] = np.stack([labels[mesh.faces[edges // 3]], labels[mesh.neighbours[edges]]], 1)
    fits, lengths = _fits(mesh, edges, seams, islands.uvs[near], islands.uvs[far])
    lengths[lengths < _SHORTEST * islands.sizes[pairs, 0].min(1)] = 0
    order = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)]
    places = np.tile([1 + 0j, 0j], (count, 1))
    groups = np.arange(count, dtype=np.int32).repeat(2).reshape(-1, 2)
    boxes = np.hstack([np.zeros((count, 2)), islands.sizes])
    sewn = np.zeros(len(pairs), bool)
    _assemble(order, pairs, fits, islands.sizes, gap, longest, groups, boxes, places, sewn)
    uvs = moved(mesh, labels, islands.uvs, places[:, 0], places[:, 1])
    for _ in range(_UNDOINGS):
        closed = sewn[seams]
        joints, snapped = _snapped(nodes, uvs, near[closed].ravel(), far[closed].ravel())
        crushed = (signed_areas(mesh, snapped) < _CRUSHED * mesh.areas) & (mesh.areas > 0)
        harmed = np.zeros(len(uvs), bool)
        harmed[joints[mesh.triangles[crushed]]] = True
        harmed &= np.bincount(joints[near[closed]].ravel(), minlength=len(uvs)) > 0
        undone = seams[closed & harmed[joints[near]].any(1)]
        if not len(undone):
            merged = components(count, pairs[sewn, 0], pairs[sewn, 1])
            return merged[labels], joints, snapped, np.bincount(merged)[merged] > 1
        sewn[undone] = False
    return unchanged


def _seams(near: Indices, far: Indices) -> Indices:
    """Number the chains of edges, whose ends are the nodes `near` (edges, 2) and `far`."""
    keys = ((near.astype(np.int64) << 32) + far).ravel()
    order = np.argsort(keys, kind="stable")
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    return components(len(near), order[shared] // 2, order[shared + 1] // 2)


def _fits(
    mesh: Mesh, edges: NDArray[np.intp], seams: Indices, near: Reals, far: Reals
) -> tuple[NDArray[np.complex128], Reals]:
    """How each seam's `far` side (edges, 2, 2) best lies on its `near` one.

    Returns (seams, 4): the turn, the two sides' middles and the misfit allowed; and each seam's
    length, which is 0 where its sides differ by more.
    """
    counts = np.bincount(seams)

    def total(values: NDArray[np.complex128]) -> NDArray[np.complex128]:
        return np.bincount(seams, values.real) + 1j * np.bincount(seams, values.imag)

    a, b = near.view(np.complex128)[..., 0], far.view(np.complex128)[..., 0]
    middle_a, middle_b = total(a.mean(1)) / counts, total(b.mean(1)) / counts
    a, b = a - middle_a[seams, None], b - middle_b[seams, None]
    turns = np.exp(1j * np.angle(total((a * b.conj()).sum(1))))
    lengths = np.abs(a[:, 1] - a[:, 0])
    areas = mesh.areas[edges // 3] + mesh.areas[mesh.twins[edges] // 3]
    allowed = _MISFIT * np.minimum(areas / np.maximum(lengths, 1e-300), lengths / 2)
    misfits = np.bincount(seams, np.abs(a - b * turns[seams, None]).max(1) > allowed)
    least = np.full(len(counts), np.inf)
    np.minimum.at(least, seams, allowed)
    fits = np.stack([turns, middle_a, middle_b, least], 1)
    return fits, np.where(misfits > 0, 0, np.bincount(seams, lengths))


@kernel
def _assemble(
    order: NDArray[np.intp],
    pairs: Indices,
    fits: NDArray[np.complex128],
    sizes: Reals,
    gap: float,
    longest: float,
    groups: Indices,
    boxes: Reals,
    places: NDArray[np.complex128],
    sewn: Marks,
) -> None:
    """Kruskal's method: close each seam in `order` that saves room, and mark it `sewn`.

    `groups` (islands, 2) is each island's leader and the next in its ring, `boxes` (islands, 4)
    bounds each leader's group, and `places` (islands, 2) is the turn and shift to its leader.
    """
    for seam in order:
        a, b = pairs[seam, 0], pairs[seam, 1]
        turn = places[a, 0] * fits[seam, 0] * places[b, 0].conjugate()
        to = fits[seam, 1] * places[a, 0] + places[a, 1]
        start = fits[seam, 2] * places[b, 0] + places[b, 1]
        a, b = groups[a, 0], groups[b, 0]
        if a == b:
            sewn[seam] = abs(to - start) < fits[seam, 3].real and turn.real > 0.9
            continue
        one, other = _box(boxes, a), _box(boxes, b)
        if _room(one, gap) < _room(other, gap):
            a, b, one, other, to, start, turn = b, a, other, one, start, to, turn.conjugate()
        left, low, right, high = one
        shift, member = to - start * turn, b
        while True:
            for k in range(4):
                corner = complex(sizes[member, 0] * (k & 1), sizes[member, 1] * (k >> 1))
                corner = (corner * places[member, 0] + places[member, 1]) * turn + shift
                left, right = min(left, corner.real), max(right, corner.real)
                low, high = min(low, corner.imag), max(high, corner.imag)
            member = groups[member, 1]
            if member == b:
                break
        apart = _room(one, gap) + _room(other, gap)
        if _room((left, low, right, high), gap) > apart - 2 * (1 - _SAVING) * _room(other, gap):
            continue
        if right - left > max(longest, one[2] - one[0]) * 1.01 or high - low > longest / 4:
            continue
        while groups[member, 0] != a:
            places[member, 0] *= turn
            places[member, 1] = places[member, 1] * turn + shift
            groups[member, 0], member = a, groups[member, 1]
        groups[a, 1], groups[b, 1] = groups[b, 1], groups[a, 1]
        boxes[a, 0], boxes[a, 1], boxes[a, 2], boxes[a, 3] = left, low, right, high
        sewn[seam] = True


@inlined
def _box(boxes: Reals, n: int) -> Box:
    return boxes[n, 0], boxes[n, 1], boxes[n, 2], boxes[n, 3]


@inlined
def _room(box: Box, gap: float) -> float:
    return (box[2] - box[0] + gap) * (box[3] - box[1] + gap)


def _snapped(nodes: Indices, uvs: Reals, near: Indices, far: Indices) -> tuple[Indices, Reals]:
    """Make the nodes `near` and `far` one, at their mean."""
    ends, where = np.unique(np.append(near, far), return_inverse=True)
    joint = components(len(ends), where[: len(near)], where[len(near) :])
    _, first, counts = np.unique(joint, return_index=True, return_counts=True)
    renamed, uvs = np.arange(len(nodes), dtype=np.int32), uvs.copy()
    renamed[ends] = ends[first][joint]
    uvs[ends[first]] = sums(joint, uvs[ends], len(first)) / counts[:, None]
    return renamed[nodes], uvs.take(renamed[nodes], 0)
