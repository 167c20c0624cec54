"""Tangents in MikkTSpace, which Blender, glTF and game engines read normal maps in.

After Mikkelsen, "Simulation of Wrinkled Surfaces Revisited", 2008.
"""

import numpy as np
from numpy.typing import NDArray

from ..compute.jit import inlined, kernel, parallel_map
from ..compute.vectors import dot, plus, row
from ..maps import Reals
from .directions import across, flattened
from .surface import Indices, Surface
from .welding import weld

_CHUNK = 1 << 17


def tangents(surface: Surface, uvs: Reals) -> NDArray[np.float32]:
    """(triangles, 3, 4): each corner's tangent, and the sign of its bitangent.

    `uvs` is (corners, 2). The bitangent is sign * cross(normal, tangent). Where the UVs give no
    direction, the tangent is any at right angles to the normal.
    """
    positions, normals, uvs = (
        np.ascontiguousarray(array, np.float32)
        for array in (surface.positions, surface.normals, uvs)
    )
    points = positions.take(surface.vertices, 0)
    triangles = np.array(surface.triangles, np.int32, order="C")
    _split_quads(points, uvs, np.ascontiguousarray(surface.faces, np.int32), triangles)
    shares = np.zeros((len(triangles), 3, 4), np.float32)
    parallel_map(
        lambda n: _weigh(points, normals, uvs, triangles[n : n + _CHUNK], shares[n : n + _CHUNK]),
        range(0, len(triangles), _CHUNK),
    )
    groups = weld(np.hstack([normals, uvs]), weld(positions)[surface.vertices])
    by_corner = np.zeros((len(uvs), 4), np.float32)
    _average(triangles, shares, groups, np.zeros((2 * len(uvs), 3), np.float32), by_corner)
    lost = np.flatnonzero(by_corner[:, 3] == 0)
    by_corner[lost, :3], by_corner[lost, 3] = across(normals[lost]), 1
    return by_corner.take(surface.triangles, 0)


@kernel
def _split_quads(points: Reals, uvs: Reals, faces: Indices, triangles: Indices) -> None:
    """Cut each quad in `triangles` (triangles, 3) anew, on its shorter diagonal in the UV map."""
    start = 0
    for end in range(1, len(faces) + 1):
        if end < len(faces) and faces[end] == faces[start]:
            continue
        n, start = start, end
        if end - n != 2:
            continue
        a = last = triangles[n, 0]
        for k in range(6):
            a, last = min(a, triangles[n + k // 3, k % 3]), max(last, triangles[n + k // 3, k % 3])
        if last != a + 3:
            continue
        one, other = _squared_gap(uvs, a, a + 2), _squared_gap(uvs, a + 1, a + 3)
        if one == other:
            one, other = _squared_gap(points, a, a + 2), _squared_gap(points, a + 1, a + 3)
        turn = 1 if other < one else 0
        for k in range(3):
            triangles[n, k], triangles[n + 1, k] = a + k + turn, a + (k + 2 + turn) % 4


@inlined
def _squared_gap(rows: Reals, a: int, b: int) -> np.float32:
    total = np.float32(0)  # as Blender rounds, since rectangles tie
    for k in range(rows.shape[1]):
        total += (rows[a, k] - rows[b, k]) * (rows[a, k] - rows[b, k])
    return total


@kernel
def _weigh(points: Reals, normals: Reals, uvs: Reals, triangles: Indices, shares: Reals) -> None:
    """`shares` (triangles, 3, 4): the direction of U times the corner's angle, and the UV area."""
    for n in range(len(triangles)):
        for k in range(3):
            a, b, c = triangles[n, k], triangles[n, (k + 1) % 3], triangles[n, (k + 2) % 3]
            here, normal = row(points, a), row(normals, a)
            one, other = plus(row(points, b), here, -1.0), plus(row(points, c), here, -1.0)
            rise, other_rise = uvs[b, 1] - uvs[a, 1], uvs[c, 1] - uvs[a, 1]
            area = (uvs[b, 0] - uvs[a, 0]) * other_rise - (uvs[c, 0] - uvs[a, 0]) * rise
            if not abs(area) > 0:
                continue
            along = flattened(plus(plus((0.0, 0.0, 0.0), one, other_rise), other, -rise), normal)
            cosine = dot(flattened(one, normal), flattened(other, normal))
            angle = np.arccos(np.float32(min(max(cosine, -1.0), 1.0)))
            for axis in range(3):
                shares[n, k, axis] = along[axis] * (angle if area > 0 else -angle)
            shares[n, k, 3] = area


@kernel
def _average(triangles: Indices, shares: Reals, groups: Indices, sums: Reals, out: Reals) -> None:
    """`out` (corners, 4) from the shares of each group, with the mirrored ones kept apart.

    `sums` is (2 * corners, 3), zeroed. A corner that has no tangent gets the sign 0.
    """
    for n in range(len(triangles)):
        for k in range(3):
            corner, area = triangles[n, k], shares[n, k, 3]
            out[corner, 3] += area
            for axis in range(3):
                sums[2 * groups[corner] + (area < 0), axis] += shares[n, k, axis]
    for corner in range(len(out)):
        slot = 2 * groups[corner] + (out[corner, 3] < 0)
        if dot(row(sums, slot), row(sums, slot)) == 0:
            slot ^= 1
        tangent = flattened(row(sums, slot), (0.0, 0.0, 0.0))
        out[corner, 0], out[corner, 1], out[corner, 2] = tangent
        out[corner, 3] = 1 - 2 * (slot & 1) if dot(tangent, tangent) > 0 else 0
