"""A view says which texel each pixel of a found picture shows: of a texture, a bake or a render."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import kernel
from ...imaging.colour import as_shown
from ...imaging.filters import resize
from ...imaging.warp import sample
from ...maps import Map, Pixels, Reals, Shape
from .. import canvas


class Texture:
    """An image as brightness, two colour differences and alpha, with its mipmaps."""

    def __init__(self, source: Map, is_raw: bool = False) -> None:
        """`is_raw` keeps its own three channels instead, as for a normal map."""
        self.title, self.shape, source = source.title, source.shape, source.finite()
        self.plane = canvas.plane_of(source)
        alpha = source.pixels[..., -1] if source.has_alpha else np.ones_like(self.plane)
        differences = as_shown(source)[..., ::2] - self.plane[..., None]
        channels = [as_shown(replace(source, depth="8"))] if is_raw else [self.plane, differences]
        self.full = np.dstack([*channels, alpha])
        self._mipmaps = {self.shape: self.full}

    def reduced(self, steps: Reals) -> Pixels:
        """For samples that lie so many texels apart, down and across."""
        rounded = 2 ** (np.round(2 * np.log2(np.maximum(steps, 1))) / 2)
        height, width = np.maximum(np.round(self.shape / rounded), 1).astype(int).tolist()
        if (height, width) not in self._mipmaps:
            self._mipmaps[height, width] = resize(self.full, (height, width))
        return self._mipmaps[height, width]


def sample_uvs(pixels: Pixels, uvs: Reals) -> Pixels:
    """(points, channels) of a texture that repeats, at (points, 2) with V down."""
    u, v = uvs.T
    return sample(pixels, v * len(pixels) - 0.5, u * pixels.shape[1] - 0.5)


def in_colour(channels: Pixels) -> Pixels:
    """RGB, from a texture's channels."""
    plane, (red, blue) = channels[..., 0], (channels[..., 1], channels[..., 2])
    green = -(canvas.LUMA[0] * red + canvas.LUMA[2] * blue) / canvas.LUMA[1]
    return (plane[..., None] + np.dstack([red, green, blue])).clip(0, 1)


@dataclass(frozen=True)
class View:
    """Each pixel has `samples` by `samples` of both."""

    textures: NDArray[np.int32]  # (height, width): which one, or -1
    uvs: Pixels  # (height, width, 2), with V down
    samples: int

    @property
    def shape(self) -> Shape:
        return len(self.textures) // self.samples, self.textures.shape[1] // self.samples

    def parts(self) -> Iterator[tuple[int, NDArray[np.bool_]]]:
        """The textures that are seen, each with its samples."""
        for number in np.flatnonzero(np.bincount(self.textures.ravel() + 1)[1:]):
            yield int(number), self.textures == number

    def sampled(self, textures: Sequence[Texture | None]) -> Pixels:
        """Each sample's four channels. They are 0 where there is no texture."""
        out = np.zeros((*self.textures.shape, 4), np.float32)
        for number, where in self.parts():
            if (texture := textures[number]) is not None:
                level = texture.reduced(self._steps(where) * texture.shape)
                out[where] = sample_uvs(level, self.uvs[where])
        return out

    def pixels(self, values: Pixels) -> Pixels:
        """The mean of each pixel's samples."""
        count = self.samples
        rows = np.add.reduce([values[n::count] for n in range(count)])
        return np.add.reduce([rows[:, n::count] for n in range(count)]) / np.float32(count**2)

    def scatter(self, values: Pixels, number: int, grid: Pixels) -> None:
        """Add each pixel's value to the texels of one texture that it shows: sampling's adjoint."""
        _splat(self.textures, self.uvs, np.ascontiguousarray(values, np.float32), number, grid)

    def _steps(self, where: NDArray[np.bool_]) -> Reals:
        """The usual distance between samples, in V and in U."""
        few = (slice(0, -1, 3),) * 2
        here, inner = self.uvs[few], where[few]
        moves = np.hypot(self.uvs[1::3, :-1:3] - here, self.uvs[:-1:3, 1::3] - here)[inner]
        return np.percentile(moves, 35, axis=0)[::-1] if len(moves) else np.zeros(2)


@kernel
def _splat(
    textures: NDArray[np.int32], uvs: Pixels, values: Pixels, number: int, grid: Pixels
) -> None:
    """Bilinearly, into a `grid` that wraps."""
    (height, width), samples = grid.shape, len(textures) // len(values)
    for row in range(textures.shape[0]):
        for column in range(textures.shape[1]):
            if textures[row, column] == number:
                value = values[row // samples, column // samples] / samples**2
                x, y = uvs[row, column, 0] * width - 0.5, uvs[row, column, 1] * height - 0.5
                left, top = int(np.floor(x)), int(np.floor(y))
                lower = value * (y - top)
                upper, across = value - lower, x - left
                grid[top % height, left % width] += upper - upper * across
                grid[top % height, (left + 1) % width] += upper * across
                grid[(top + 1) % height, left % width] += lower - lower * across
                grid[(top + 1) % height, (left + 1) % width] += lower * across
