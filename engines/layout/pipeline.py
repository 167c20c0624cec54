"""Each texel takes the material from its place in space, so both sides of a UV seam agree."""

from collections.abc import Mapping

import numpy as np

from ..compute.jit import parallel_map
from ..errors import TexloomError
from ..imaging.colour import luma
from ..imaging.filters import resize
from ..imaging.warp import sample
from ..limits import check_memory
from ..maps import Map, Pixels, Result
from ..progress import Progress, silent
from ..roles import NORMAL_ROLES
from .raster import rasterise
from .settings import MESH, RIGHT, UP, LayoutSettings

_RIGHT, _UP = np.array([RIGHT, UP], np.float32)
_SHARPNESS = 14  # the power of the triplanar weights, which narrows the blend
_UNSEEN = 0.002  # a side of less weight is not sampled
_BLOCK = 1 << 15


def into_layout(
    maps: Mapping[str, Map], settings: LayoutSettings, progress: Progress = silent
) -> Result:
    """The mesh is (triangles, 3, 8): each corner's position in repeats, its normal, and its UV."""
    mesh, side = maps[MESH].pixels, settings.resolution
    sources = {name: source.finite() for name, source in maps.items() if name != MESH}
    check_memory((side, side), 8 + 4 * sum(m.pixels.shape[2] for m in sources.values()))
    progress(0, "Laying out the mesh")
    corners = np.stack([mesh[..., 6], 1 - mesh[..., 7]], axis=2).astype(np.float64) * side
    owner, twice = rasterise(corners, side, settings.margin)
    if owner.max() < 0:
        raise TexloomError("No face lies within the UV map's square. Unwrap the object")
    notes = []
    if twice > 0.01 * np.count_nonzero(owner >= 0):
        notes.append("Some UVs overlap, so those faces share their pixels")
    if corners.min() < -1 or corners.max() > side + 1:
        notes.append("Some UVs lie outside the square, and were not baked")

    frames, texel = _frames(mesh, corners)
    sources = {name: _prefiltered(source, texel) for name, source in sources.items()}
    made = {
        name: np.empty((side * side, m.pixels.shape[2]), np.float32) for name, m in sources.items()
    }
    for name, source in sources.items():
        made[name][:] = (
            (0.5, 0.5, 1)
            if source.role in NORMAL_ROLES and not source.has_alpha
            else source.pixels[::7, ::7].mean(axis=(0, 1))
        )

    def fill(first: int) -> None:
        texels = first + np.flatnonzero(owner.reshape(-1)[first : first + _BLOCK] >= 0)
        if len(texels):
            which = owner.reshape(-1)[texels]
            down, across = np.divmod(texels, side)
            dx, dy = (p + 0.5 - corners[which, 0, axis] for axis, p in enumerate((across, down)))
            frame = frames[which]
            dx, dy = dx[:, None].astype(np.float32), dy[:, None].astype(np.float32)
            at = frame[:, 0] + frame[:, 1] * dx + frame[:, 2] * dy
            for name, values in _triplanar(
                sources, at[:, :3], _normalised(at[:, 3:]), frame
            ).items():
                made[name][texels] = values

    starts = range(0, side * side, _BLOCK)
    for batch in range(0, len(starts), 16):
        parallel_map(fill, starts[batch : batch + 16])
        progress(min((batch + 16) / len(starts), 1), "Baking")
    return Result(
        {n: m.with_pixels(made[n].reshape(side, side, -1)) for n, m in sources.items()}, notes
    )


def _frames(mesh: Pixels, corners: Pixels) -> tuple[Pixels, float]:
    """Position and normal at each first corner, and per texel across and down; a texel's size."""
    (ax, ay), (bx, by) = ((corners[:, n] - corners[:, 0]).T[..., None] for n in (1, 2))
    first, second = (mesh[:, n, :6] - mesh[:, 0, :6] for n in (1, 2))
    area = ax * by - ay * bx
    safe = np.where(np.abs(area) > 1e-9, area, 1)
    frames = np.stack(
        [mesh[:, 0, :6], (first * by - second * ay) / safe, (second * ax - first * bx) / safe], 1
    )
    real = np.linalg.norm(np.cross(first[:, :3], second[:, :3]), axis=1).sum()
    return frames.astype(np.float32), float(np.sqrt(real / np.abs(area).sum()))


def _prefiltered(source: Map, texel: float) -> Map:
    """As a mipmap level: detail that the texels cannot hold would alias."""
    height, width = source.shape
    scale = 1 / max(texel * width, 1e-9)
    if scale > 0.8:
        return source
    shape = max(2, round(height * scale)), max(2, round(width * scale))
    return source.with_pixels(resize(source.pixels, shape, "HAMMING"))


def _triplanar(
    sources: Mapping[str, Map], at: Pixels, normal: Pixels, frame: Pixels
) -> dict[str, Pixels]:
    """Triplanar (box) projection. Where sides meet the brighter wins, so nothing is seen twice."""
    lead = next(iter(sources.values()))
    aspect = lead.shape[0] / lead.shape[1]
    facing = (np.abs(normal) / np.abs(normal).max(axis=1, keepdims=True)) ** _SHARPNESS
    sides, total = [], np.zeros(len(at), np.float32)
    for axis in range(3):
        some = np.flatnonzero(facing[:, axis] > _UNSEEN)
        right = np.sign(normal[some, axis, None]) * _RIGHT[axis]
        u, v = (at[some] * right).sum(axis=1), (at[some] * _UP[axis]).sum(axis=1) / aspect
        seen = {
            name: sample(m.pixels, -v % 1 * m.shape[0] - 0.5, u % 1 * m.shape[1] - 0.5)
            for name, m in sources.items()
        }
        tone = luma(next(iter(seen.values()))[:, : lead.values.shape[2]]).clip(0, 1)
        weight = ((facing[some, axis] - _UNSEEN) * np.exp(5 * tone)) ** 3
        total[some] += weight
        sides.append((some, weight, right, _UP[axis], seen))

    # Blender's tangent space: along U, and along V whichever way round the island lies.
    tangent = _normalised(
        frame[:, 1, :3] - normal * (frame[:, 1, :3] * normal).sum(axis=1, keepdims=True)
    )
    bitangent = np.cross(normal, tangent)
    bitangent *= np.sign(-(bitangent * frame[:, 2, :3]).sum(axis=1, keepdims=True))
    blended = {}
    for name, source in sources.items():
        is_normal = source.role in NORMAL_ROLES
        mix = np.zeros((len(at), 3 if is_normal else source.pixels.shape[2]), np.float32)
        for some, weight, right, up, seen in sides:
            values = seen[name]
            if is_normal:
                slopes = (values[:, :2] - 0.5) / np.maximum(values[:, 2:3] - 0.5, 0.05)
                values = slopes[:, :1] * right + slopes[:, 1:] * up
            mix[some] += (weight / total[some])[:, None] * values
        if is_normal:
            x, y = ((mix * direction).sum(axis=1) for direction in (tangent, bitangent))
            mix = 0.5 + 0.5 * _normalised(np.stack([x, y, np.ones_like(total)], axis=1))
            mix = np.column_stack([mix, np.ones_like(total)])[:, : source.pixels.shape[2]]
        blended[name] = mix
    return blended


def _normalised(vectors: Pixels) -> Pixels:
    vectors = vectors + np.float32(1e-12)
    return vectors / np.sqrt((vectors * vectors).sum(axis=1, keepdims=True))
