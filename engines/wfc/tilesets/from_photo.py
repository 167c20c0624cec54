"""Corner tiles cut from a photo (Lagae and Dutré, 2006), each with several interiors.

Four patches serve as corners. A patch is cut in between each pair of them to make the edges, and
another is cut into each ring of four edges. So the tiles meet without a seam, and little repeats.
"""

from collections.abc import Mapping
from itertools import product

import numpy as np

from ...compute.random import uniforms
from ...errors import FlatColour, TexloomError
from ...imaging.blur import blur
from ...imaging.guide import make_guide
from ...maps import Flags, Map, Pixels
from ...progress import Progress
from ...tiling.canvas import Slot
from ...tiling.seams.blend import Layer, blend
from ...tiling.seams.cut import Cutter
from ...tiling.seams.maxflow import EMPTY, FREE, PINNED
from ..tileset import Grid, Table

_CORNERS, _INTERIORS = 4, 2
_CANDIDATES, _DRAFTS = 160, 4
_SIDES = ((1536, 128), (768, 96), (256, 64), (0, 32))  # of the photo, and of its tiles
_LEAST_SIDE, _LEAST_ACROSS = 24, 3  # pixels a tile, and tiles across the photo


def corner_tiles(
    maps: Mapping[str, Map], side: int, seed: int, progress: Progress
) -> tuple[dict[str, Pixels], Table, Table]:
    """Each map's tiles, and the rules across and down. The maps have one size."""
    lead = next(iter(maps.values()))
    side = _checked_side(lead, side)
    photo = _Photo(maps, side, seed)
    corners = [photo.patch(origin) for origin in photo.plain_origins(_CORNERS)]
    pairs = list(product(range(_CORNERS), repeat=2))
    level = {(a, b): photo.edge(corners[a], corners[b], False) for a, b in pairs}
    upright = {(a, b): photo.edge(corners[a], corners[b], True) for a, b in pairs}
    codes = np.repeat(list(product(range(_CORNERS), repeat=4)), _INTERIORS, axis=0)
    tiles = []
    for number, (nw, ne, sw, se) in enumerate(codes):
        progress(number / len(codes), "Cutting tiles")
        tiles.append(photo.tile(level[nw, ne], level[sw, se], upright[nw, sw], upright[ne, se]))
    across = (codes[:, None, [1, 3]] == codes[:, [0, 2]]).all(axis=2)
    down = (codes[:, None, [2, 3]] == codes[:, [0, 1]]).all(axis=2)
    ends = np.cumsum([source.pixels.shape[2] for source in maps.values()])
    by_map = np.split(_without_lattice(np.array(tiles)), ends, axis=3)
    return dict(zip(maps, by_map, strict=False)), across, down


def _without_lattice(tiles: Pixels) -> Pixels:
    """What all tiles have in common would show as a grid from afar. Its broad part is removed."""
    common = tiles.mean(axis=0)
    for channel in range(tiles.shape[3]):
        broad = blur(common[..., channel], tiles.shape[1] / 40)
        tiles[..., channel] -= broad - broad.mean()
    return tiles


def _checked_side(photo: Map, side: int) -> int:
    height, width = photo.shape
    side = side or next(size for least, size in _SIDES if min(height, width) >= least)
    if side < _LEAST_SIDE or side % 2 or side > 256:
        raise TexloomError(f"The tile size is {side}. Give an even one from {_LEAST_SIDE} to 256")
    if min(height, width) < _LEAST_ACROSS * side:
        raise TexloomError(
            f"{photo.title} is too small at {width}×{height} for tiles of {side} pixels. "
            f"It needs {_LEAST_ACROSS * side} a side"
        )
    return side


class _Photo:
    """All maps' channels side by side, and after them the guide's."""

    def __init__(self, maps: Mapping[str, Map], side: int, seed: int) -> None:
        levelled = [_levelled(source, side) for source in maps.values()]
        guide = make_guide(levelled)
        if not guide.any():
            raise FlatColour(levelled[0].title)
        self._guide, self._side, self._seed, self._draws = guide, side, seed, 0
        planes = [*(one.pixels for one in levelled), guide.transpose(1, 2, 0) / np.float32(255)]
        self._pixels = np.concatenate(planes, axis=2)
        self._rim = side // 8  # how far a corner reaches along its edges
        self._used = np.empty((0, 2), np.int64)

    def patch(self, origin: Grid) -> Pixels:
        return self._pixels[origin[0] :, origin[1] :][: self._side, : self._side]

    def plain_origins(self, count: int) -> Grid:
        """Corners repeat the most, so they are the patches with the least to remember."""
        origins, inner = self._origins(4 * _CANDIDATES), slice(self._side // 4, -self._side // 4)
        middles = np.array([self._guide_at(origin)[:, inner, inner] for origin in origins], float)
        blobs = middles[..., : middles.shape[2] // 4 * 4, : middles.shape[3] // 4 * 4]
        blobs = blobs.reshape(*blobs.shape[:2], 4, blobs.shape[2] // 4, 4, -1).mean(axis=(3, 5))
        contrast = middles.std(axis=(2, 3)).mean(axis=1)
        oddness = np.sqrt(
            np.square(blobs - blobs.mean(axis=(0, 2, 3))[:, None, None]).mean(axis=(1, 2, 3))
        )
        oddness += 4 * np.abs(middles.mean(axis=(2, 3)) - middles.mean(axis=(0, 2, 3))).mean(axis=1)
        oddness += 2 * np.abs(contrast - np.median(contrast))
        for _ in range(count):
            self._use(origins[np.argmin(oddness + 1e3 * self._crowding(origins))])
        return self._used[-count:]

    def edge(self, first: Pixels, second: Pixels, is_upright: bool) -> Pixels:
        """A square about the edge from one corner to the next."""
        half, axis = self._side // 2, 0 if is_upright else 1
        canvas = np.concatenate([np.split(first, 2, axis)[1], np.split(second, 2, axis)[0]], axis)
        along = np.full(self._side, FREE, np.uint8)
        along[: self._rim] = along[-self._rim :] = PINNED
        along[half - 2 : half + 2] = EMPTY
        state = np.tile(along, (self._side, 1))
        return self._cut_in(canvas, state.T if is_upright else state)

    def tile(self, top: Pixels, bottom: Pixels, left: Pixels, right: Pixels) -> Pixels:
        side, half = self._side, self._side // 2
        y, x = np.indices((side, side))
        from_level, from_upright = np.minimum(y, side - 1 - y), np.minimum(x, side - 1 - x)
        level = np.concatenate([top[half:], bottom[:half]])
        upright = np.concatenate([left[:, half:], right[:, :half]], axis=1)
        canvas = np.where((from_level < from_upright)[..., None], level, upright)
        depth = np.minimum(from_level, from_upright)
        state = np.where(depth < 2, PINNED, FREE).astype(np.uint8)
        # Past the corners, the edges disagree along the diagonals.
        is_seam = (np.abs(from_level - from_upright) < 2) & (depth >= self._rim)
        state[is_seam | (depth >= side // 6)] = EMPTY
        return self._cut_in(canvas, state)

    def _cut_in(self, canvas: Pixels, state: Flags) -> Pixels:
        """Cover what is empty with the patch that fits best, of those not used yet."""
        state = np.ascontiguousarray(state)
        planes = canvas[..., -len(self._guide) :].transpose(2, 0, 1)
        shown = np.ascontiguousarray(np.rint(255 * planes.clip(0, 1)), np.uint8)
        origins, step = self._origins(_CANDIDATES), max(1, self._side // 32)
        y, x = (step * at for at in np.nonzero(state[::step, ::step] == FREE))
        offered = self._guide[:, origins[:, :1] + y, origins[:, 1:] + x].astype(np.float32)
        errors = np.square(offered - shown[:, None, y, x]).mean(axis=(0, 2))
        # By error alone, the dullest patches would win.
        errors /= offered.var(axis=2).mean(axis=0) + shown[:, y, x].var(axis=1).mean() + 1
        best = origins[np.argsort(errors * (1 + self._crowding(origins)))[:_DRAFTS]]
        cutter = Cutter(shown, state, np.zeros(state.shape, np.int32))
        drafts = [cutter.draft(self._guide_at(origin)) for origin in best]
        chosen = int(np.argmin([draft.energy for draft in drafts] * (1 + self._crowding(best))))
        self._use(best[chosen])
        made = np.array(canvas, order="C")
        layer = Layer(self._pixels, made, np.ones(made.shape[2], np.float32))
        origin = (int(best[chosen, 0]), int(best[chosen, 1]))
        blend([layer], Slot(0, 0, *state.shape), origin, state, cutter.finish(drafts[chosen]).taken)
        made[state == PINNED] = canvas[state == PINNED]
        return made

    def _guide_at(self, origin: Grid) -> Flags:
        return self._guide[:, origin[0] :, origin[1] :][:, : self._side, : self._side].copy()

    def _origins(self, count: int) -> Grid:
        self._draws += 1
        shares = uniforms(2 * count, self._seed, "corner tiles", self._draws).reshape(-1, 2)
        return (shares * np.subtract(self._guide.shape[1:], self._side - 1)).astype(np.int64)

    def _use(self, origin: Grid) -> None:
        self._used = np.vstack([self._used, origin])

    def _crowding(self, origins: Grid) -> Pixels:
        """High near a patch that is used: it would repeat, and a reader might mistake the two."""
        down, across = (np.abs(origins[:, [axis]] - self._used[:, axis]) for axis in (0, 1))
        apart = np.maximum(down, across) / self._side
        return 0.08 * (1 - 2 * apart).clip(0).sum(axis=1) + 5 * (apart < 0.06).sum(axis=1)


def _levelled(source: Map, side: int) -> Map:
    """Without tones broader than a tile, which would show each tile as a patch."""
    pixels = source.pixels.copy()
    for channel in range(source.values.shape[2]):
        plane = pixels[..., channel]
        plane += plane.mean() - blur(plane, 0.45 * side, (False, False))
    return source.with_pixels(pixels)
