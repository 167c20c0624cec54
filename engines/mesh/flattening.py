"""Laying charts flat, as islands that do not overlap themselves and that will pack well."""

import numpy as np
from numpy.typing import NDArray

from ..maps import Reals
from .charts import Charts
from .islands import Islands, boxed, by_corner, layers
from .surface import Indices
from .topology import Mesh, components
from .vectors import across

_EDGE_ON = 0.1  # the cosine below which a triangle's projection is of no use
_LONGEST = 0.95  # of the square's side


def flatten(mesh: Mesh, charts: Charts, texel: float, gap: float, side: float) -> Islands:
    """`texel`, `gap` and the square's `side` are as they will about be, in the mesh's units."""
    uvs = _projected(mesh, charts)
    facing = np.einsum("ij,ij->i", mesh.normals, charts.axes[charts.labels[mesh.faces]])
    folded = np.zeros(len(charts.labels), bool)
    folded[mesh.faces[(facing < _EDGE_ON) & (mesh.areas > 0)]] = True
    islands = boxed(mesh, _connected(mesh, charts.labels, folded), uvs, gap)
    depths = layers(mesh, islands, charts.order, texel)
    folded |= depths < 0
    slices = _slices(mesh, islands, _LONGEST * side)
    if not (folded.any() or depths.any() or slices.any()):
        return islands
    _inscribe(mesh, folded, islands.uvs)
    pieces = (islands.labels.astype(np.int64) << 32) + (slices << 20) + depths
    return boxed(mesh, _connected(mesh, pieces, folded), islands.uvs, gap)


def _projected(mesh: Mesh, charts: Charts) -> Reals:
    """(corners, 2): each as seen from in front, along its chart's axis."""
    used, labels = np.unique(charts.labels, return_inverse=True)
    axes = charts.axes[used].astype(np.float64)
    right = across(axes)
    chart = by_corner(mesh, labels.astype(np.int32))
    uvs = np.empty((len(chart), 2))
    for column, direction in enumerate((right, np.cross(axes, right))):
        uvs[:, column] = np.einsum("ij,ij->i", mesh.points, direction.take(chart, 0))
    return uvs


def _connected(mesh: Mesh, labels: NDArray[np.integer], alone: NDArray[np.bool_]) -> Indices:
    """Number the patches of neighbouring faces that have one label. Faces `alone` join none."""
    labels = np.where(alone, -2 - np.arange(len(labels)), labels)
    own = mesh.faces.repeat(3)
    once = mesh.neighbours < own
    own, other = own[once], mesh.neighbours[once]
    linked = labels[own] == labels[other]
    return components(len(labels), own[linked], other[linked])


def _slices(mesh: Mesh, islands: Islands, longest: float) -> NDArray[np.int64]:
    """For each face, its part of an island that is so long that it would set the scale."""
    lengths = islands.sizes[islands.labels, 0]
    middles = islands.uvs[:, 0][mesh.triangles[mesh.starts[:-1]]].mean(1)
    parts = np.ceil(lengths / longest).clip(1, 1000)
    return (middles / np.maximum(lengths, longest) * parts).clip(0, parts - 1).astype(np.int64)


def _inscribe(mesh: Mesh, chosen: NDArray[np.bool_], uvs: Reals) -> None:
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
