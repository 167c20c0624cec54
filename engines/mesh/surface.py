"""A mesh as arrays. This needs numpy alone, so Blender's process can use it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..maps import Reals

Indices = NDArray[np.int32]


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
