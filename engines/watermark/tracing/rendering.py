"""A model as a camera sees it: each sample's texel and normal, by a z-buffer. It has no light."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import kernel, parallel_map
from ...compute.vectors import cross, dot, row
from ...maps import Pixels, Shape
from ...mesh.scanlines import ceiling
from ...mesh.surface import unit
from .cameras import Camera
from .models import Model
from .views import Texture, View


@dataclass(frozen=True)
class Rendering:
    """By pixel, but for the view."""

    view: View
    cover: Pixels  # the share that the model fills
    seen: Pixels  # the textures' four channels
    normals: Pixels
    nearness: Pixels  # 1 over the depth of its nearest sample, or 0


class Renderer:
    def __init__(
        self, model: Model, colours: Sequence[Texture], normal_maps: Sequence[Texture | None]
    ) -> None:
        """A normal map goes with the colour of its number, and has the same UVs."""
        self.model, self._colours, self._normal_maps = model, colours, normal_maps
        self.textured = model.corners[model.textures >= 0].reshape(-1, 3)
        edges, spans = (one[:, 1:] - one[:, :1] for one in (model.corners, model.uvs))
        flat = unit(np.cross(edges[:, 0], edges[:, 1]))[:, None].repeat(3, axis=1)
        sign = np.sign(spans[:, 0, 0] * spans[:, 1, 1] - spans[:, 0, 1] * spans[:, 1, 0])[:, None]
        tangents = sign * (edges[:, 0] * spans[:, 1, 1:] - edges[:, 1] * spans[:, 0, 1:])
        bitangents = sign * (edges[:, 1] * spans[:, 0, :1] - edges[:, 0] * spans[:, 1, :1])
        self._frames = unit(np.stack([tangents, bitangents], axis=1)).astype(np.float32)
        uvs = model.uvs * (1, -1) + (0, 1)
        normals = model.normals if model.normals.any() else flat
        self._attributes = np.concatenate([uvs, normals], axis=2, dtype=np.float32)

    def render(self, camera: Camera, shape: Shape, samples: int) -> Rendering:
        large, size = camera.cropped(np.zeros(2), samples), (shape[0] * samples, shape[1] * samples)
        own = large.to_own(self.model.corners.reshape(-1, 3))
        own[:, :2] = large.focal * own[:, :2] + large.centre * own[:, 2:]
        owners, nearness = np.full(size, -1, np.int32), np.zeros(size, np.float32)
        values = np.zeros((*size, 5), np.float32)

        def draw(rows: slice) -> None:
            _draw(own, self._attributes, rows.start, owners[rows], nearness[rows], values[rows])

        parallel_map(draw, [slice(size[0] * n // 4, size[0] * (n + 1) // 4) for n in range(4)])
        covered = owners >= 0
        textures = np.where(covered, self.model.textures[owners], -1)
        view = View(textures, np.ascontiguousarray(values[..., :2]), samples)
        seen, normals = view.sampled(self._colours), values[..., 2:]
        seen[covered & (textures < 0), 0] = 0.5
        if any(self._normal_maps):
            mapped = view.sampled(self._normal_maps)
            where = mapped[..., 3] > 0
            tilts = 2 * mapped[where][:, :3] - 1
            across = np.einsum("nk,nki->ni", tilts[:, :2], self._frames[owners[where]])
            normals[where] = normals[where] * tilts[:, 2:] + across
        nearest = nearness.reshape(shape[0], samples, shape[1], samples).max(axis=(1, 3))
        cover = view.pixels(covered.astype(np.float32))
        return Rendering(view, cover, view.pixels(seen), view.pixels(normals), nearest)


@kernel
def _draw(
    points: NDArray[np.float64],
    attributes: Pixels,
    top: int,
    owners: NDArray[np.int32],
    nearness: Pixels,
    values: Pixels,
) -> None:
    """The rows from `top` on, by edge functions in homogeneous coordinates (Olano and Greer, 1997).

    `points` holds x·w, y·w and w for each corner, so what reaches behind the camera needs no clip.
    """
    height, width = owners.shape
    for n in range(len(attributes)):
        a, b, c = row(points, 3 * n), row(points, 3 * n + 1), row(points, 3 * n + 2)
        first, second, third = cross(b, c), cross(c, a), cross(a, b)
        volume = dot(a, first)
        if not (max(a[2], b[2], c[2]) > 0 and abs(volume) > 0):
            continue
        left, right, upper, lower = 0, width, top, top + height
        if min(a[2], b[2], c[2]) > 0:
            xs, ys = (
                (a[0] / a[2], b[0] / b[2], c[0] / c[2]),
                (a[1] / a[2], b[1] / b[2], c[1] / c[2]),
            )
            left, right = ceiling(min(xs) - 0.5, 0, width), ceiling(max(xs) - 0.5, 0, width)
            upper, lower = ceiling(min(ys) - 0.5, top, lower), ceiling(max(ys) - 0.5, top, lower)
        for y in range(upper, lower):
            for x in range(left, right):
                pixel = (x + 0.5) / volume, (y + 0.5) / volume, 1 / volume
                u, v, w = dot(first, pixel), dot(second, pixel), dot(third, pixel)
                near = u + v + w
                if min(u, v, w) >= 0 and near > nearness[y - top, x]:
                    owners[y - top, x], nearness[y - top, x] = n, near
                    for k in range(values.shape[2]):
                        mixed = u * attributes[n, 0, k] + v * attributes[n, 1, k]
                        values[y - top, x, k] = (mixed + w * attributes[n, 2, k]) / near
