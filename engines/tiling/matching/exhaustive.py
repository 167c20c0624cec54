"""The paper's search: the sum of squared differences (SSD) of every patch, at full size."""

import numpy as np
from numpy.typing import NDArray

from ...compute.random import uniform
from ...imaging.filters import box_sums
from ...maps import Flags, Shape
from ..canvas import Window
from ..seams.maxflow import EMPTY


def candidate_count(source: Shape, patch: Shape) -> int:
    """How many patches a photo holds (the paper's equation 3)."""
    return max(0, source[0] - patch[0] + 1) * max(0, source[1] - patch[1] + 1)


class ExhaustiveSearch:
    """Expands the masked SSD into cross-correlations, so that one FFT serves all positions."""

    def __init__(self, guide: Flags, seed: int, unwanted: Flags | None = None) -> None:
        self._shape, self._seed = guide.shape[1:], seed
        self._unwanted = unwanted
        planes = guide.astype(np.float64)
        self._spectra = np.fft.rfft2(planes)
        self._squares = np.fft.rfft2(np.square(planes).sum(axis=0))

    def errors(self, window: Window) -> NDArray[np.float64]:
        """Equation 1 at every position, exactly: the sums are whole numbers."""
        known = (window.state != EMPTY).astype(np.float64)
        wanted = window.pixels * known
        spectrum = self._squares * np.fft.rfft2(known, self._shape).conj()
        for plane, source in zip(wanted, self._spectra, strict=True):
            spectrum -= 2 * source * np.fft.rfft2(plane, self._shape).conj()
        rows, columns = np.subtract(self._shape, known.shape) + 1
        sums = np.fft.irfft2(spectrum, self._shape)[:rows, :columns]
        return np.asarray(np.rint(sums + np.square(wanted).sum()))

    def best(self, window: Window) -> Shape:
        """The position with the least error. The seed breaks ties, as for the first patch."""
        errors = self.errors(window)
        if self._unwanted is not None:
            height, width = window.state.shape
            errors[box_sums(self._unwanted, (height, width)) > 0] = np.inf
        ties = np.flatnonzero(errors == errors.min())
        y, x = divmod(int(ties[int(uniform(self._seed, "tie") * len(ties))]), errors.shape[1])
        return y, x
