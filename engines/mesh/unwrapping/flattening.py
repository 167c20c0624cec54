"""Laying charts flat, as islands that do not overlap themselves and that will pack well."""

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import parallel_rows
from ...maps import Reals
from ..directions import across
from ..surface import Indices
from ..welding import weld
from .charts import Charts
from .islands import Islands, boxed, by_corner, layers, moved, signed_areas
from .relaxing import relax
from .stitching import stitch
from .topology import Integers, Marks, Mesh, components

_EDGE_ON = 0.04  # the cosine below which a triangle's projection is of no use
_AIRY = 0.4  # of its box: an island that fills less is cut up
_LONGEST = 0.95  # of the square's side


def flatten(mesh: Mesh, charts: Charts, texel: float, gap: float, side: float) -> Islands:
    """`texel`, `gap` and the square's `side` are as they will about be, in the mesh's units."""
    pieces, nodes = _relaxed(mesh, charts, gap)
    order = charts.order[np.argsort(-pieces.areas[pieces.labels[charts.order]], kind="stable")]
    labels, nodes, uvs, sewn = stitch(mesh, pieces, nodes, gap, _LONGEST * side)
    relax(mesh, labels, nodes, uvs, sewn[pieces.labels])
    islands = boxed(mesh, labels, uvs, gap, pieces)
    depths = layers(mesh, islands, order, texel)
    # A piece that lies on another comes off whole, which makes fewer crumbs than to trim it.
    lifted = np.zeros(len(pieces.areas), np.int32)
    np.maximum.at(lifted, pieces.labels[depths > 0], depths[depths > 0])
    lifted = np.where(sewn, lifted, 0)[pieces.labels]
    if lifted.any():
        doubtful = (np.bincount(labels, depths != 0) > 0)[labels]
        islands = _cut(mesh, islands, lifted, np.zeros(len(labels), bool), nodes, gap)
        depths = layers(mesh, islands, order[doubtful[order]], texel)
    parts = (_slices(mesh, islands, _LONGEST * side) << 20) + depths
    if not parts.any():
        return islands
    _inscribe(mesh, depths < 0, islands.uvs)
    return _cut(mesh, islands, parts, depths < 0, nodes, gap)


def _relaxed(mesh: Mesh, charts: Charts, gap: float) -> tuple[Islands, Indices]:
    """An island for each chart, and for each corner the one that it moves with."""
    uvs = _projected(mesh, charts)
    axes = charts.axes.take(charts.labels[mesh.faces], 0)
    edge_on = np.einsum("ij,ij->i", mesh.normals, axes) < _EDGE_ON
    folded = np.zeros(len(charts.labels), bool)
    folded[mesh.faces[edge_on & (mesh.areas > 0)]] = True
    _inscribe(mesh, folded, uvs)
    labels = _patches(mesh, charts.labels, folded, np.empty(0, np.intp))
    uvs = _true_to_area(mesh, labels, uvs)
    nodes = weld(np.column_stack([by_corner(mesh, labels), uvs]), mesh.vertices)
    relax(mesh, labels, nodes, uvs, np.ones(len(labels), bool))
    return boxed(mesh, labels, uvs, gap), nodes


def _cut(
    mesh: Mesh, islands: Islands, parts: Integers, alone: Marks, nodes: Indices, gap: float
) -> Islands:
    """Cut islands apart between faces of different `parts`."""
    edges = islands.edges[mesh.twins[islands.edges] >= 0]
    (a, b), (c, d) = mesh.ends(edges), mesh.ends(mesh.twins[edges])
    slits = edges[(nodes[a] != nodes[d]) | (nodes[b] != nodes[c])]
    labels = _patches(mesh, (islands.labels.astype(np.int64) << 32) + parts + 1, alone, slits)
    return boxed(mesh, labels, islands.uvs, gap, islands)


def _projected(mesh: Mesh, charts: Charts) -> Reals:
    """(corners, 2): each as seen from in front, along its chart's axis."""
    used = charts.labels == np.arange(len(charts.labels))
    labels = (np.cumsum(used) - 1)[charts.labels]
    axes = charts.axes[used].astype(np.float64)
    right = across(axes)
    chart = by_corner(mesh, labels.astype(np.int32))
    uvs = np.empty((len(chart), 2))
    frames = np.stack([right, np.cross(axes, right)], 1)

    def project(rows: slice) -> None:
        uvs[rows] = np.einsum("ikj,ij->ik", frames.take(chart[rows], 0), mesh.points[rows])

    parallel_rows(project, len(uvs), 4)
    return uvs


def _patches(mesh: Mesh, labels: Integers, alone: Marks, slits: Integers) -> Indices:
    """Number the patches of faces that have one label.

    Faces that are `alone` join none, and nothing joins across the half-edges `slits`.
    """
    labels = np.where(alone, -1 - np.arange(len(labels)), labels)
    own = mesh.faces.repeat(3)
    once = mesh.neighbours < own
    once[slits] = False
    edges = np.flatnonzero(once)
    own, other = own[edges], mesh.neighbours[edges]
    return components(len(labels), own, np.where(labels[own] == labels[other], other, own))


def _true_to_area(mesh: Mesh, labels: Indices, uvs: Reals) -> Reals:
    """Each island scaled to the area that it has on the mesh."""
    island = labels[mesh.faces]
    true, flat = np.bincount(island, mesh.areas), np.bincount(island, signed_areas(mesh, uvs))
    scales = np.sqrt(np.divide(true, flat, out=np.ones(len(true)), where=(flat > 0) & (true > 0)))
    return moved(mesh, labels, uvs, scales + 0j, np.zeros(len(scales), complex))


def _slices(mesh: Mesh, islands: Islands, longest: float) -> NDArray[np.int64]:
    """For each face, its part of an island that is so long that it would set the scale."""
    width, height = islands.sizes.T
    # A ring or a bend is mostly air, and in quarters it nests.
    airy = (islands.areas < _AIRY * width * height) & (height > longest / 12)
    parts = np.stack([np.maximum(np.ceil(width / longest).clip(1, 500), 1 + airy), 1 + airy], 1)
    parts[height < width / 2, 1] = 1
    found = np.zeros(len(islands.labels), np.int64)
    faces = np.flatnonzero((parts[:, 0] > 1)[islands.labels])
    island = islands.labels[faces]
    middles = islands.uvs[mesh.triangles[mesh.starts[faces]]].mean(1)
    cells = middles / np.maximum(islands.sizes[island], 1e-300) * parts[island]
    found[faces] = (cells.clip(0, parts[island] - 1).astype(np.int64) * (2, 1)).sum(1)
    return found


def _inscribe(mesh: Mesh, chosen: Marks, uvs: Reals) -> None:
    """Put the corners of `chosen` faces on circles: a convex polygon has no flipped triangle."""
    corners, where = np.unique(mesh.triangles[chosen[mesh.faces]], return_index=True)
    faces = mesh.faces[chosen[mesh.faces]][where // 3]
    order = np.argsort(faces, kind="stable")
    corners = corners[order]
    _, firsts, face, counts = np.unique(faces[order], True, True, True)
    following = np.arange(len(corners)) + 1
    following[firsts + counts - 1] = firsts
    lengths = np.linalg.norm(mesh.points[corners[following]] - mesh.points[corners], axis=1)
    lengths = lengths + 0.01 * (np.bincount(face, lengths) / counts)[face]
    around = np.bincount(face, lengths)[face]
    walked = np.cumsum(lengths) - lengths
    angles = 2 * np.pi * (walked - walked[firsts][face]) / around
    uvs[corners] = np.stack([np.cos(angles), np.sin(angles)], 1) * around[:, None] / 5
