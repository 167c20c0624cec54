"""A mask that is being painted: shown as a tint on the photo, and kept as white on black."""

from typing import Any

import bpy
import numpy as np

from ..engines.maps import Pixels
from ..engines.masks import painted
from . import pixels

_LONGEST = 1024  # a mask needs no more, and painting stays quick
_TINT = (1.0, 0.0, 1.0, 1.0)
_OURS = "texloom_mask"


class MaskPainting:
    """Works on a new image, so that the mask it starts from is never overwritten."""

    def __init__(self, photo: Any, start: Any = None) -> None:
        pixels.load(photo, photo.name)
        scale = min(1, _LONGEST / max(photo.size))
        shape = (max(1, round(photo.size[1] * scale)), max(1, round(photo.size[0] * scale)))
        self._photo = np.nan_to_num(_sampled(photo, shape)).clip(0, 1)
        self._photo[..., 3] = 1
        if photo.is_float:
            self._photo **= 0.45
        self._mask = np.zeros(shape, bool)
        if start is not None and start.size[0]:
            earlier = _sampled(start, shape)
            self._mask = painted(earlier[..., :3], earlier[..., 3])
        self.image = bpy.data.images.new(f"{photo.name} Mask", shape[1], shape[0])
        self.image[_OURS] = True
        self._show()

    def stroke(
        self,
        start: tuple[float, float],
        end: tuple[float, float],
        radius: float,
        erase: bool = False,
    ) -> None:
        """Places are shares of the image from the bottom left, the radius a share of its width."""
        height, width = self._mask.shape
        first, last = (complex(u * width, v * height) for u, v in (start, end))
        reach = max(radius * width, 1)
        rows, columns = (
            slice(*np.clip((min(ends) - reach, max(ends) + reach + 1), 0, side).astype(int))
            for ends, side in (((first.imag, last.imag), height), ((first.real, last.real), width))
        )
        y, x = np.mgrid[rows, columns] + 0.5
        offset, way = x + 1j * y - first, last - first
        along = ((offset * way.conjugate()).real / (abs(way) ** 2 + 1e-9)).clip(0, 1)
        hit = np.abs(offset - along * way) <= reach
        self._mask[rows, columns][hit] = not erase
        self._show()

    def keep(self, earlier: Any) -> Any:
        """Pack the mask. It replaces an earlier one of ours that only the panel uses."""
        colours = np.array([(0, 0, 0, 1), (1, 1, 1, 1)], np.float32)
        self.image.pixels.foreach_set(colours[self._mask.view(np.uint8)].reshape(-1))
        self.image.pack()
        if earlier is not None and _OURS in earlier and earlier.users <= 1:
            name = earlier.name
            bpy.data.images.remove(earlier)
            self.image.name = name
        return self.image

    def _show(self) -> None:
        shown = self._photo.copy()
        shown[self._mask] = (shown[self._mask] + _TINT) / 2
        self.image.pixels.foreach_set(shown.reshape(-1))
        self.image.update()


def _sampled(image: Any, shape: tuple[int, int]) -> Pixels:
    whole = pixels.shown(image)
    picks = (
        ((np.arange(n) + 0.5) * have / n).astype(int)
        for have, n in zip(whole.shape, shape, strict=False)
    )
    return whole[np.ix_(*picks)]
