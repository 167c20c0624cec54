"""The kernel of a bake: what the material's nodes give at each texel's place on the mesh."""

import math
from typing import NamedTuple

import numpy as np

from ..compute.jit import borrowing_kernel, inlined
from ..compute.vectors import Vector, combined, cross, dot, plus, row, times, transformed, unit
from ..maps import Pixels, Reals
from ..mesh.projection import BIAS, BLEND, DEPTH, HOLLOWS, LEAN, MOST_RELIEF, RELIEF
from ..mesh.surface import Indices
from . import geometry as g
from .geometry import Geometry
from .sampling import Texture, sample
from .stack import NORMAL

UV, TRIPLANAR, GIVEN = range(3)


class Projection(NamedTuple):
    """A look, as the kernel takes it."""

    number: int
    kind: int
    location: tuple[float, float]
    scale: tuple[float, float]
    cos: float  # of the Mapping node's rotation
    sin: float
    relief: int  # the channel that sides are blended by, or -1 for hard edges
    mean: float
    deviation: float


@inlined
def _mapped(how: Projection, u: float, v: float) -> tuple[float, float]:
    u, v = u * how.scale[0], v * how.scale[1]
    return how.cos * u - how.sin * v + how.location[0], how.sin * u + how.cos * v + how.location[1]


@inlined
def _blended(corners: Reals, ends: tuple[int, int, int], column: int, weights: Vector) -> Vector:
    a, b = row(corners, ends[0], column), row(corners, ends[1], column)
    return combined(a, b, row(corners, ends[2], column), weights)


@inlined
def _triplanar(
    texture: Texture, how: Projection, level: int, grid: Vector, place: Vector, facing: Vector,
    values: Reals,
) -> None:  # fmt: skip
    """Into `values[0]`, with each normal as a slope in the frame. Three more rows are scratch.

    `grid` is the sides around, the steps rising, and the radius.
    """
    around, rising, count = int(grid[0]), int(grid[1]), texture.texels.shape[1]
    across, upward = 2 * math.pi / around, math.pi / 2 / rising
    x = math.atan2(np.float32(facing[0]), np.float32(-facing[1])) / across + BIAS
    y = math.asin(np.float32(min(max(facing[2], -1), 1))) / upward + BIAS
    nearest = int(math.floor(x + 0.5)), int(math.floor(y + 0.5))  # noqa: RUF046
    x, y = (x - nearest[0]) * (abs(nearest[1]) < rising), y - nearest[1]
    step = (1 - 2 * (x < 0), 0) if abs(x) > abs(y) else (0, 1 - 2 * (y < 0))
    fade = 1 + (max(abs(x), abs(y)) - 0.5) / BLEND
    best, taken = 0.0, 0
    for second in range(2 if how.relief >= 0 and fade > 0 else 1):
        turn, ring = nearest[0] + second * step[0], nearest[1] + second * step[1]
        weight = fade if second else 1.0
        turn = ((turn + around // 2) % around - around // 2) * (abs(ring) < rising)
        azimuth, elevation = np.float32(turn * across), np.float32(ring * upward)
        cos, sin = float(math.cos(azimuth)), float(math.sin(azimuth))
        flat, lift = float(math.cos(elevation)), float(math.sin(elevation))
        right, up = (cos, sin, 0.0), (-lift * sin, lift * cos, flat)
        u = dot(place, right) + turn * across * flat * grid[2]
        v = dot(place, up) + ring * upward * grid[2]
        u, v = _mapped(how, u, v)
        taken += 1
        seen = values[taken]
        sample(texture, level, u, v, seen, values[3])
        n = 0
        while n < count:
            if texture.kinds[n] == NORMAL:
                a, b, steep = seen[n] - 0.5, seen[n + 1] - 0.5, 1 / max(seen[n + 2] - 0.5, 0.05)
                a, b = how.cos * a + how.sin * b, how.cos * b - how.sin * a
                slope = times(right, a * steep * np.sign(how.scale[0]))
                seen[n], seen[n + 1], seen[n + 2] = plus(
                    slope, up, b * steep * np.sign(how.scale[1])
                )
                n += 2
            n += 1
        if how.relief >= 0:
            height = (seen[how.relief] - how.mean) / how.deviation
            weight *= 1 + RELIEF * min(max(height, -HOLLOWS * height), MOST_RELIEF)
        seen[count], best = weight, max(best, weight)
    total = 1e-30
    for side in range(1, taken + 1):
        values[side, count] = max(values[side, count] - best * (1 - DEPTH), 0)
        total += values[side, count]
    for n in range(count):
        values[0, n] = 0
    for side in range(1, taken + 1):
        share = np.float32(values[side, count] / total)
        for n in range(count):
            values[0, n] += values[side, n] * share


@inlined
def _basis(
    tangents: Reals, triangle: int, weights: Vector, normal: Vector
) -> tuple[Vector, Vector]:
    """The tangent and the bitangent, interpolated and left unnormalised, as MikkTSpace asks."""
    ends = tangents[triangle]
    tangent = combined(row(ends, 0, 0), row(ends, 1, 0), row(ends, 2, 0), weights)
    sign = ends[0, 3] * weights[0] + ends[1, 3] * weights[1] + ends[2, 3] * weights[2]
    return tangent, times(cross(normal, tangent), sign)


@inlined
def _edges(corners: Reals, ends: tuple[int, int, int], column: int) -> tuple[Vector, Vector]:
    first = row(corners, ends[0], column)
    return plus(row(corners, ends[1], column), first, -1.0), plus(
        row(corners, ends[2], column), first, -1.0
    )


@inlined
def _posed(corners: Reals, ends: tuple[int, int, int], slope: Vector) -> Vector:
    """A slope on the rest shape, as the same gradient on the shape that the triangle has now."""
    first, second = _edges(corners, ends, g.PLACE)
    rest_first, rest_second = _edges(corners, ends, g.REST_PLACE)
    normal = cross(first, second)
    rises = times(cross(second, normal), dot(slope, rest_first))
    rises = plus(rises, cross(normal, first), dot(slope, rest_second))
    return times(rises, 1 / (dot(normal, normal) + 1e-60))


@borrowing_kernel
def shade(
    mesh: Geometry, texture: Texture, how: Projection, levels: Indices, owner: Indices, top: int,
    origin: tuple[float, float], targets: Indices, fills: Reals, out: Pixels, values: Reals,
) -> None:  # fmt: skip
    """The texels of `owner` (rows from `top`, side) that show this look, into `out`.

    `out` is (planes, side, side), linear, with normals encoded. Plane p takes the stack's channel
    `targets[p]`, or `fills[p]` where that is -1. `origin` is the UV of the tile's lower left.
    `values` (4, channels + 1) is scratch.
    """
    side, count, corners = owner.shape[1], texture.texels.shape[1], mesh.corners
    seen = values[0]
    for y in range(top, top + len(owner)):
        for x in range(side):
            t = owner[y - top, x]
            if t < 0 or mesh.looks[t] != how.number:
                continue
            ends = (mesh.triangles[t, 0], mesh.triangles[t, 1], mesh.triangles[t, 2])
            u, v = (x + 0.5) / side, 1 - (y + 0.5) / side
            start_u, start_v = float(mesh.uvs[t, 0, 0]), float(mesh.uvs[t, 0, 1])
            au, av = mesh.uvs[t, 1, 0] - start_u, mesh.uvs[t, 1, 1] - start_v
            bu, bv = mesh.uvs[t, 2, 0] - start_u, mesh.uvs[t, 2, 1] - start_v
            du, dv, scale = (
                origin[0] + u - start_u,
                origin[1] + v - start_v,
                1 / (au * bv - av * bu),
            )
            second, third = (du * bv - dv * bu) * scale, (au * dv - av * du) * scale
            # In the margin the place goes on past the triangle, and the directions stop at it.
            beyond = (1 - second - third, second, third)
            within = (max(beyond[0], 0.0), max(second, 0.0), max(third, 0.0))
            within = times(within, 1 / (within[0] + within[1] + within[2]))
            part, normal = mesh.owners[t], unit(_blended(corners, ends, g.NORMAL, within))
            smooth = unit(transformed(mesh.parts, part, g.TO_FRAME, normal))
            has_rest = mesh.parts[part, g.HAS_REST] > 0
            if how.kind == TRIPLANAR:
                grid = row(mesh.parts, part, g.AROUND)
                if has_rest:
                    facing = _blended(corners, ends, g.REST_NORMAL, within)
                else:
                    first, last = _edges(corners, ends, g.PLACE)
                    true = times(unit(cross(first, last)), mesh.parts[part, g.HANDEDNESS])
                    away = plus(smooth, true, -1.0)
                    most = LEAN * 2 * math.pi / grid[0] / math.sqrt(dot(away, away) + 1e-60)
                    facing = plus(true, away, min(most, 1.0))
                place = _blended(corners, ends, g.REST_PLACE, beyond)
                _triplanar(texture, how, levels[t], grid, place, unit(facing), values)
            else:
                if how.kind == UV:
                    _, u, v = _blended(corners, ends, g.SOURCE_UV - 1, beyond)
                    u, v = _mapped(how, u, v)
                sample(texture, levels[t], u, v, seen, values[3])
            n = 0
            while n < count:
                if texture.kinds[n] == NORMAL:
                    bent = row(values, 0, n)
                    if how.kind == TRIPLANAR:
                        bent = _posed(corners, ends, bent) if has_rest else bent
                        bent = plus(bent, smooth, 1 - dot(bent, smooth))
                        bent = transformed(mesh.parts, part, g.TO_OBJECT, bent)
                    else:
                        tangent, bitangent = _basis(mesh.source_tangents, t, within, normal)
                        bent = combined(
                            tangent, bitangent, normal, plus(bent, (0.5, 0.5, 0.5), -1.0)
                        )
                    tangent, bitangent = _basis(mesh.tangents, t, within, normal)
                    # The inverse of the basis, which interpolation has skewed.
                    rows = (
                        cross(bitangent, normal),
                        cross(normal, tangent),
                        cross(tangent, bitangent),
                    )
                    bent = (dot(rows[0], bent), dot(rows[1], bent), dot(rows[2], bent))
                    size = dot(rows[2], normal)
                    bent = unit(times(bent, size)) if abs(size) > 1e-9 else (0.0, 0.0, 1.0)
                    seen[n], seen[n + 1], seen[n + 2] = plus((0.5, 0.5, 0.5), bent, 0.5)
                    n += 2
                n += 1
            for plane in range(len(targets)):
                out[plane, y, x] = fills[plane] if targets[plane] < 0 else seen[targets[plane]]
