"""Maps that are being painted: each is shown as a tint on a picture, and kept by itself."""

import bpy
import numpy as np
from bpy.types import Image

from ...engines.imaging.masks import painted
from ...engines.maps import Pixels
from ..datablocks import has_property
from . import pixels

Point = tuple[float, float]  # shares of the image, from the bottom left

_BLANK = 512
_TINT = (1.0, 0.0, 1.0, 1.0)
_OURS = "texloom_mask"


class _Painting:
    """Works on a new image, so that the map it starts from is never overwritten."""

    def __init__(self, photo: Image | None, name: str, is_data: bool = False) -> None:
        """With no photo, the ground is grey."""
        blank = np.full((_BLANK, _BLANK, 4), 0.3, np.float32)
        self._photo = blank if photo is None else pixels.as_seen(photo)
        self._photo[..., 3] = 1
        self._shape = self._photo.shape[0], self._photo.shape[1]
        title = f"{photo.name} {name}" if photo else name
        self.image = bpy.data.images.new(title, *self._shape[::-1], is_data=is_data)
        self.image[_OURS] = True

    def _show(self, colours: Pixels) -> None:
        pixels.write(self.image, colours)
        self.image.update()

    def _keep(self, colours: Pixels, earlier: Image | None) -> Image:
        """Pack it. It replaces an earlier one of ours that only the panel uses."""
        self._show(colours)
        self.image.pack()
        if earlier is not None and has_property(earlier, _OURS) and earlier.users <= 1:
            name = earlier.name
            bpy.data.images.remove(earlier)
            self.image.name = name
        return self.image


class MaskPainting(_Painting):
    def __init__(self, photo: Image | None, start: Image | None = None) -> None:
        super().__init__(photo, "Mask")
        self._mask = np.zeros(self._shape, bool)
        if start is not None and start.size[0]:
            earlier = pixels.as_seen(start, self._shape)
            self._mask = painted(earlier[..., :3], earlier[..., 3])
        self._tint()

    def stroke(self, start: Point, end: Point, radius: float, erase: bool = False) -> None:
        """The radius is a share of the width."""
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
        self._tint()

    def keep(self, earlier: Image | None) -> Image:
        colours = np.array([(0, 0, 0, 1), (1, 1, 1, 1)], np.float32)
        return self._keep(colours[self._mask.view(np.uint8)], earlier)

    def _tint(self) -> None:
        shown = self._photo.copy()
        shown[self._mask] = (shown[self._mask] + _TINT) / 2
        self._show(shown)


class FlowPainting(_Painting):
    """Directions, combed on a torus so that the map tiles. They are kept as red and green."""

    def __init__(
        self, photo: Image | None, start: Image | None = None, grain: complex = 1 + 0j
    ) -> None:
        """`grain` is the way that the pattern runs with no map. It is what follows the comb."""
        super().__init__(photo, "Direction", is_data=True)
        self._grain = grain
        self._ways = np.full(self._shape, self._grain)
        if start is not None and start.size[0]:
            earlier = pixels.as_seen(start, self._shape) - 0.5
            self._ways *= np.exp(1j * np.arctan2(earlier[..., 1], earlier[..., 0]))
        self._show(self._photo * np.array([0.5, 0.5, 0.5, 1], np.float32))

    def stroke(self, start: Point, end: Point, radius: float, erase: bool = False) -> None:
        height, width = self._shape
        way = complex((end[0] - start[0]) * width, (end[1] - start[1]) * height)
        if not way:
            return
        reach = max(radius * width, 1)
        dabs = int(2 * abs(way) / reach) + 1  # a quick hand leaves no gaps
        for u, v in np.linspace(start, end, dabs + 1)[1:]:
            pull = np.outer(_bell(height, v, reach), _bell(width, u, reach))
            pull *= min(1, 4 * abs(way) / dabs / reach)
            self._ways += pull * ((self._grain if erase else way / abs(way)) - self._ways)

    def hairs(self, count: int = 24) -> list[tuple[Point, Point]]:
        """Short lines that show the directions."""
        (height, width), lines = self._shape, []
        for u, v in (np.indices((count, count)).reshape(2, -1).T + 0.5) / count:
            angle = np.angle(self._ways[int(v * height), int(u * width)])
            step = 0.6 * min(height, width) / count
            lines.append(
                ((u, v), (u + step * np.cos(angle) / width, v + step * np.sin(angle) / height))
            )
        return lines

    def keep(self, earlier: Image | None) -> Image:
        angles, colours = np.angle(self._ways / self._grain), np.ones((*self._shape, 4), np.float32)
        colours[..., 0], colours[..., 1] = 0.5 + np.cos(angles) / 2, 0.5 + np.sin(angles) / 2
        colours[..., 2] = 0
        return self._keep(colours, earlier)


def _bell(side: int, middle: float, reach: float) -> Pixels:
    apart = ((np.arange(side) + 0.5) / side - middle + 0.5) % 1 - 0.5
    return np.exp(-((apart * side / reach) ** 2))


def grain_of(image: Image, degrees: float) -> complex:
    """The way in which it changes least, once it is turned so far."""
    up, across = np.gradient(pixels.as_seen(image)[..., 1])
    return complex(
        np.exp(0.5j * np.angle(-((across + 1j * up) ** 2).sum()) + 1j * np.radians(degrees))
    )
