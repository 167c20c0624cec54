"""Meshes as arrays, of the awkward kinds that artists have."""

import numpy as np

from texloom.engines.mesh.surface import Surface


def surface(positions, faces):
    """Faces are lists of vertices, cut into fans. The normals are flat."""
    positions = np.array(positions, np.float32).reshape(-1, 3)
    vertices, normals, triangles, owners = [], [], [], []
    for number, face in enumerate(faces):
        first, points = len(vertices), positions[list(face)].astype(float)
        normal = np.cross(points, np.roll(points, -1, 0)).sum(0)
        normals += [normal / np.linalg.norm(normal) if normal.any() else (0, 0, 1)] * len(face)
        vertices += list(face)
        triangles += [(first, first + n, first + n + 1) for n in range(1, len(face) - 1)]
        owners += [number] * (len(face) - 2)
    return Surface(
        positions,
        np.array(vertices, np.int32),
        np.array(normals, np.float32).reshape(-1, 3),
        np.array(triangles, np.int32).reshape(-1, 3),
        np.array(owners, np.int32),
    )


def faces_of(mesh):
    corners = [np.unique(mesh.triangles[mesh.faces == face]) for face in np.unique(mesh.faces)]
    return [mesh.vertices[face] for face in corners]


def sheet(shape, columns, rows):
    """Quads on `shape(u, v)`, with u and v from 0 to 1."""
    u, v = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))
    at = np.arange(u.size).reshape(u.shape)
    quads = np.stack([at[:-1, :-1], at[:-1, 1:], at[1:, 1:], at[1:, :-1]], -1)
    return surface(np.stack(shape(u, v), -1), quads.reshape(-1, 4))


def boxes(count=1, size=(1, 1, 1)):
    corners = np.array(list(np.ndindex(2, 2, 2))) * size
    sides = np.array(
        [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    )
    return surface(
        [corners + np.array([0, 0, 2 * n * size[2]]) for n in range(count)],
        np.concatenate([sides + 8 * n for n in range(count)]),
    )


def torus(noise=0.0, columns=32, rows=12):
    def shape(u, v):
        bumps = np.random.default_rng(0).normal(size=(rows, columns))
        tube = 0.4 + noise * np.pad(bumps, (0, 1), "wrap")
        ring = 1 + tube * np.cos(2 * np.pi * v)
        return (
            ring * np.cos(2 * np.pi * u),
            ring * np.sin(2 * np.pi * u),
            tube * np.sin(2 * np.pi * v),
        )

    return sheet(shape, columns, rows)


def ramp(turns=5):
    """A helix, which faces up all the way and so hides itself from above."""

    def shape(u, v):
        return (2 - v) * np.cos(2 * np.pi * turns * u), (2 - v) * np.sin(2 * np.pi * turns * u), u

    return sheet(shape, 24 * turns, 2)


def split(mesh):
    """Every face with vertices of its own, as a flat-shaded glTF has them."""
    own = np.arange(len(mesh.vertices), dtype=np.int32)
    return Surface(mesh.positions[mesh.vertices], own, mesh.normals, mesh.triangles, mesh.faces)
