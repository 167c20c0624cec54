"""What was found in a snapshot, in the terms in which a user would have given it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...io.png import encode_png
from ...maps import Map
from ..slant.plane import Plane


@dataclass(frozen=True)
class Findings:
    corners: tuple[float, ...] = ()  # as the setting; empty if the whole photo serves as it is
    aspect: float = 0.0
    clutter: NDArray[np.bool_] | None = None  # over the whole photo, at a lower resolution
    is_snapshot: bool = False  # a slant or clutter proves that it is no prepared texture
    may_have_lattice: bool = False
    plane: Plane | None = None
    is_lone_photo: bool = False  # that was examined, and not a set, a cut-out or a finished tile

    @property
    def facts(self) -> dict[str, Any]:
        return {"corners": list(self.corners), "aspect": self.aspect} if self.corners else {}

    @property
    def files(self) -> dict[str, bytes]:
        if self.clutter is None:
            return {}
        return {"clutter": encode_png(Map(self.clutter[..., None].astype(np.float32), "mask"))}
