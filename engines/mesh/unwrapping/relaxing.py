"""Taking the stretch out of flat islands, one vertex at a time, without flipping a triangle.

The energy is the symmetric Dirichlet one of Smith and Schaefer, "Bijective Parameterization with
Free Boundaries", 2015. It has no bound as a triangle collapses, so the worst is mended first.
"""

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import kernel, parallel_map
from ...compute.vectors import dot, plus, row
from ...maps import Reals
from ..surface import Indices
from .islands import job_starts
from .topology import Marks, Mesh

_SWEEPS = 3, 40  # the least and most
_VISITS = 700_000  # triangles times sweeps, between those limits
_OVERSHOOT = 1.5  # successive over-relaxation
_SETTLED = 0.004  # a step that changes no triangle by more than this share


def relax(mesh: Mesh, labels: Indices, nodes: Indices, uvs: Reals, loose: Marks) -> None:
    """Move `uvs` (corners, 2) in the `loose` faces, none of whose triangles may be flipped.

    `labels` (faces,) are the islands, and `nodes` (corners,) gives each corner the one that it
    moves with.
    """
    chosen = np.flatnonzero(loose[mesh.faces])
    if not len(chosen):
        return
    chosen = chosen[np.argsort(labels[mesh.faces[chosen]], kind="stable")]
    islands = labels[mesh.faces[chosen]]
    sweeps = int(np.clip(_VISITS // len(chosen), *_SWEEPS))
    latest, awake = np.full(len(uvs), -1, np.int32), np.ones(len(uvs), np.int8)

    def run(job: NDArray[np.intp]) -> None:
        corners = mesh.triangles.take(job, 0)
        links, weights = np.empty((len(job) * 3, 3), np.int32), np.zeros((len(job) * 3, 4))
        joints = nodes[corners]
        _link(mesh.points, corners, joints, mesh.areas[job], latest, awake, links, weights)
        joints = joints.ravel()
        _sweep(joints[links[:, 0] < 0], latest, links, weights, sweeps, awake, uvs)

    parallel_map(run, np.split(chosen, job_starts(islands)))
    uvs[:] = uvs.take(nodes, 0)


@kernel
def _link(
    points: Reals,
    corners: Indices,
    joints: Indices,
    areas: Reals,
    latest: Indices,
    awake: NDArray[np.int8],
    links: Indices,
    weights: Reals,
) -> None:
    """List the wedges round each node, from `latest` (corners,).

    A wedge's `links` are the next wedge and the triangle's other two nodes. Its `weights` are the
    cotangents of the three angles, and twice the area. A triangle with no area pins its nodes
    (`awake` -1), so that it gets none in the layout either.
    """
    for n in range(len(corners)):
        for k in range(3):
            wedge, after, before = 3 * n + k, (k + 1) % 3, (k + 2) % 3
            node, b, c = joints[n, k], joints[n, after], joints[n, before]
            links[wedge, 0], links[wedge, 1], links[wedge, 2] = latest[node], b, c
            latest[node] = wedge
            if areas[n] > 0:
                here = row(points, corners[n, k])
                one = plus(row(points, corners[n, after]), here, -1.0)
                other = plus(row(points, corners[n, before]), here, -1.0)
                cotangent = dot(one, other) / (2 * areas[n])
                weights[wedge, 0], weights[wedge, 3] = cotangent, 2 * areas[n]
                weights[3 * n + before, 1] = weights[3 * n + after, 2] = cotangent
            elif node != b and node != c and b != c:
                awake[node] = -1


@kernel
def _sweep(
    order: Indices,
    latest: Indices,
    links: Indices,
    weights: Reals,
    sweeps: int,
    awake: NDArray[np.int8],
    uvs: Reals,
) -> None:
    """Give each node in `order` a Newton step, while it is `awake`: while neighbours still move."""
    for _ in range(sweeps):
        for node in order:
            if awake[node] <= 0:
                continue
            x, y, wedge = uvs[node, 0], uvs[node, 1], latest[node]
            gx = gy = hxx = hxy = hyy = 0.0
            while wedge >= 0:
                b, c, true_area = links[wedge, 1], links[wedge, 2], weights[wedge, 3]
                here, at_b, at_c = weights[wedge, 0], weights[wedge, 1], weights[wedge, 2]
                wedge = links[wedge, 0]
                bx, by, cx, cy = uvs[b, 0] - x, uvs[b, 1] - y, uvs[c, 0] - x, uvs[c, 1] - y
                if true_area == 0:
                    continue
                # The energy is dirichlet * (1 + shrunk). (ax, ay) is the slope of the area's log.
                inverse = 1 / (bx * cy - by * cx)
                ax, ay = (by - cy) * inverse, (cx - bx) * inverse
                shrunk = true_area * inverse * true_area * inverse
                dirichlet = here * ((bx - cx) * (bx - cx) + (by - cy) * (by - cy))
                dirichlet += at_b * (cx * cx + cy * cy) + at_c * (bx * bx + by * by)
                dx, dy = -2 * (at_b * cx + at_c * bx), -2 * (at_b * cy + at_c * by)
                gx += dx * (1 + shrunk) - 2 * dirichlet * shrunk * ax
                gy += dy * (1 + shrunk) - 2 * dirichlet * shrunk * ay
                even, barrier = 2 * (at_b + at_c) * (1 + shrunk), 6 * dirichlet * shrunk
                hxx += even + (barrier * ax - 4 * shrunk * dx) * ax
                hyy += even + (barrier * ay - 4 * shrunk * dy) * ay
                hxy += barrier * ax * ay - 2 * shrunk * (dx * ay + dy * ax)
            awake[node], determinant = 0, hxx * hyy - hxy * hxy
            if not (determinant > 0 and hxx > 0):
                continue
            dx = (hxy * gy - hyy * gx) * _OVERSHOOT / determinant
            dy = (hxy * gx - hxx * gy) * _OVERSHOOT / determinant
            worst, wedge = 0.0, latest[node]
            while wedge >= 0:
                b, c = links[wedge, 1], links[wedge, 2]
                if weights[wedge, 3] > 0:
                    bx, by, cx, cy = uvs[b, 0] - x, uvs[b, 1] - y, uvs[c, 0] - x, uvs[c, 1] - y
                    loss = ((cy - by) * dx + (bx - cx) * dy) / (bx * cy - by * cx)
                    worst = max(worst, loss)
                    if abs(loss) > _SETTLED:
                        awake[b], awake[c], awake[node] = awake[b] | 1, awake[c] | 1, 1
                wedge = links[wedge, 0]
            step = 0.5 / max(worst, 0.5)  # no triangle loses more than half of its area
            uvs[node, 0], uvs[node, 1] = x + dx * step, y + dy * step
