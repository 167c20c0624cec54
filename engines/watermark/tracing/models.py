"""A textured model as arrays. This needs numpy alone, so Blender's process can use it."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from ...errors import TexloomError
from ...maps import Pixels

MOST_TRIANGLES = 5_000_000


@dataclass(frozen=True)
class Model:
    corners: Pixels  # (triangles, 3, 3), in the world
    normals: Pixels  # likewise; zeros for flat shading
    uvs: Pixels  # (triangles, 3, 2), with V up
    textures: NDArray[np.int32]  # (triangles,): the number of its base colour, or -1

    @classmethod
    def joined(cls, parts: Sequence["Model"]) -> "Model":
        """Without the triangles that hold a NaN."""
        check_count(sum(len(part.corners) for part in parts))
        names = [field.name for field in fields(cls)]
        *reals, textures = (np.concatenate([getattr(p, name) for p in parts]) for name in names)
        kept = np.isfinite(np.concatenate(reals, axis=2)).all(axis=(1, 2))
        corners, normals, uvs = (one[kept].astype(np.float32) for one in reals)
        return cls(corners, normals, uvs.clip(-1e4, 1e4), textures[kept].astype(np.int32))

    def to_bytes(self) -> bytes:
        file = io.BytesIO()
        np.savez(file, **vars(self))
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Model":
        return cls(**np.load(io.BytesIO(data), allow_pickle=False))


def check_count(triangles: int) -> None:
    if triangles > MOST_TRIANGLES:
        raise TexloomError(
            f"The model has more than {MOST_TRIANGLES:,} triangles. Trace the part that was found"
        )
