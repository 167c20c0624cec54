"""A mesh as arrays. This needs numpy alone, so Blender's process can use it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..maps import Reals

Indices = NDArray[np.int32]

FLAT_SHARE = 0.004  # of the area, that must face one way: more than on the default sphere
_LARGE_SHARE = 0.02  # a smaller face that is shaded smooth stands for a curve


@dataclass(frozen=True)
class Surface:
    """In Blender's terms: a face has corners, and each corner is at a vertex.

    A UV map is (corners, 2), with V pointing up. The triangles may be those of some faces only.
    """

    positions: Reals  # (vertices, 3)
    vertices: Indices  # (corners,)
    normals: Reals  # (corners, 3), of length 1
    triangles: Indices  # (triangles, 3): corners
    faces: Indices  # (triangles,): the face that each is part of

    def points(self) -> Reals:
        """(triangles, 3, 3): the position of each triangle's corners."""
        return self.positions[self.vertices[self.triangles]]

    def only(self, kept: NDArray[np.bool_]) -> "Surface":
        """With the triangles that are flagged."""
        if kept.all():
            return self
        return replace(self, triangles=self.triangles[kept], faces=self.faces[kept])


@dataclass(frozen=True)
class Sample:
    """Triangles that stand for a surface, in the object's space."""

    points: Reals  # (triangles, 3, 3)
    normals: Reals  # (triangles, 3)
    areas: Reals  # (triangles,): the area in the world that each stands for
    uvs: Reals | None  # (triangles, 3, 2)
    is_flat: NDArray[np.bool_]  # part of a flat face, and not of a curve


def sample_of(surface: Surface, uvs: Reals | None, matrix: Reals, most: int = 20_000) -> Sample:
    """Evenly by area, so that a few large faces count among a million small ones."""
    points = np.nan_to_num(surface.points(), posinf=0, neginf=0)
    crossed = np.cross(points[:, 1] - points[:, 0], points[:, 2] - points[:, 0])
    cofactors = cofactors_of(matrix).astype(np.float32)
    areas = np.linalg.norm(crossed @ cofactors, axis=1).astype(np.float64) / 2
    kept = np.flatnonzero(areas > 1e-12 * areas.sum())
    if len(kept) > most:
        share = areas.sum() / most
        picks = np.searchsorted(areas.cumsum(), (np.arange(most) + 0.5) * share)
        kept, counts = np.unique(picks, return_counts=True)
        areas[kept] = counts * share
    normals = crossed[kept].astype(np.float64)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    picked = None if uvs is None else uvs[surface.triangles[kept]].astype(np.float64)
    areas = areas[kept]
    _, kinds = np.unique(np.rint(normals * 300) @ (1, 1e3, 1e6), return_inverse=True)
    shares = np.bincount(kinds, areas)[kinds] / areas.sum() if len(kept) else areas
    is_flat = shares > FLAT_SHARE
    if len(surface.normals):
        shading = np.einsum("tci,ti->tc", surface.normals[surface.triangles[kept]], normals)
        is_flat &= (shading.min(axis=1) > 0.999) | (shares > _LARGE_SHARE)
    return Sample(points[kept].astype(np.float64), normals, areas, picked, is_flat)


def cofactors_of(matrix: Reals) -> Reals:
    """What rows of normals are multiplied by, where points get the 3×3 `matrix`."""
    return np.cross(matrix.T[[1, 2, 0]], matrix.T[[2, 0, 1]])


def unit(vectors: Reals) -> Reals:
    """Of length 1 along the last axis. Zeros stay so."""
    lengths = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))
    return vectors / np.where(lengths > 0, lengths, 1)[..., None]
