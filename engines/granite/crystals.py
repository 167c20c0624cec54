"""Interlocking crystals: an additively weighted Voronoi diagram (Worley noise) of polygons."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..compute.hashing import byte, hashed, stepped
from ..compute.jit import kernel
from ..compute.random import uniforms
from ..imaging.noise import Torus
from ..maps import Pixels
from .settings import MINERALS, GraniteSettings

Ids = NDArray[np.uint32]  # a crystal's random bits; the lowest two are its mineral

# By mineral: how much longer than wide a crystal may be, and how much of a head start it may have.
_ELONGATION = (1.0, 0.35, 2.2, 0.9)
_HEAD_START = (0.35, 0.3, 0.6, 0.6)
_SHARE_POINTS = 12_000
_SHEAR = 1.2  # the range of a crystal's shear, so that its corners are not all square
_BEVEL = 0.62  # above 0.5, a diamond cuts the corners off
_SLOWNESS = 0.8  # time for each cell of distance, against the head starts
# Nuclei past this squared distance are held back, so that none beyond the 3×3 cells could have won.
_FAR, _FAR_DELAY = 0.55, 1.2

_Grid = tuple[int, int, float, float]  # cells across and down, and of each in a unit of length


@dataclass(frozen=True)
class Crystals:
    """For each point: the crystal that it lies in, and the one that came second."""

    ids: Ids  # (2, points)
    places: Pixels  # (4, points): both crystals' times of arrival; along and across in the first

    @classmethod
    def empty(cls, count: int) -> "Crystals":
        return cls(np.zeros((2, count), np.uint32), np.full((4, count), 1e9, np.float32))

    @property
    def gap(self) -> Pixels:
        """Worley's F2 - F1: about twice the distance to the border, in grains."""
        return self.places[1] - self.places[0]


def random_trait(ids: Ids, number: int) -> Pixels:
    """A pseudo-random number from -1 to 1 for each crystal, by a multiplicative hash."""
    mixed = ids * np.uint32(2654435761 + 40503 * 2 * number * (number + 7) * 7919 & 0xFFFFFFFF)
    return mixed.view(np.int32).astype(np.float32) * np.float32(2.0**-31)


class Rock:
    """Where each mineral's crystals lie."""

    def __init__(self, torus: Torus, settings: GraniteSettings) -> None:
        self._torus, self._settings, self._minerals = torus, settings, settings.minerals()
        self.grain = math.exp(sum(m.share * math.log(m.grain) for m in self._minerals))
        self._angle = -math.radians(settings.flow_angle)
        self._present = [n for n, mineral in enumerate(self._minerals) if mineral.share]
        self._leads = self._leads_for_shares()

    def crystals(self, x: Pixels, y: Pixels) -> tuple[Crystals, Crystals]:
        """The crystals at these points, and the small sub-grains that they are made of."""
        x, y, fine = self._roughened(self._torus, x, y)
        found = Crystals.empty(len(x))
        for number, lead in zip(self._present, self._clusters(self._torus, x, y), strict=True):
            self._grow(number, x, y, lead + self._leads[number], found)
        return found, fine

    def _roughened(self, torus: Torus, x: Pixels, y: Pixels) -> tuple[Pixels, Pixels, Crystals]:
        """Domain warping. Moving each sub-grain whole gives a border corners, and noise curves."""
        ragged, small = self._settings.ragged, self.grain / 2.8
        bend = np.float32(self.grain * (0.008 + 0.03 * ragged))
        x, y = (
            p + bend * torus.octaves(k, x, y, self.grain / 2.5, 3, 0.6)
            for k, p in zip("xy", (x, y), strict=True)
        )
        fine = Crystals.empty(len(x))
        shape = np.array([1.0, 0.4, 0, 0], np.float32)
        grid, salt = _grid(torus, small), torus.salt("fine")
        _grow(x, y, grid, salt, 0, shape, np.zeros_like(x), fine.ids, fine.places)
        jolt = np.float32(0.6 * ragged * small)
        return (
            x + jolt * random_trait(fine.ids[0], 1),
            y + jolt * random_trait(fine.ids[0], 2),
            fine,
        )

    def _clusters(self, torus: Torus, x: Pixels, y: Pixels) -> list[Pixels]:
        """Each mineral's lead over the others, from place to place."""
        stone = self._settings
        size, stretch = stone.cluster_size * stone.scale, 1 + 5 * stone.flow

        def field(key: str, times: float, count: int) -> Pixels:
            return torus.octaves(key, x, y, times * size, count, 0.7, stretch, self._angle)

        # Mica and the dark minerals keep each other company, as they do in real granite.
        mafic = field("mafic", 1, 3) + 0.35 * field("broad", 5, 1)
        fields = (0.0 * mafic, 0.8 * field("quartz", 0.7, 2), mafic, 1.2 * mafic)
        leads = [np.float32(0.3 * stone.clustering) * values for values in fields]
        if stone.veins:
            vein = np.float32(stone.veins) * veins(torus, x, y, size, self._angle)
            leads = [
                lead + pull * vein for lead, pull in zip(leads, (0, 1.0, 0.85, 0.85), strict=True)
            ]
        return [leads[number] for number in self._present]

    def _grow(self, number: int, x: Pixels, y: Pixels, lead: Pixels, found: Crystals) -> None:
        flow = self._settings.flow
        way = 2.5 * flow * np.array([math.cos(self._angle), math.sin(self._angle)])
        shape = np.array([_ELONGATION[number] + flow, _HEAD_START[number], *way], np.float32)
        grid = _grid(self._torus, self._minerals[number].grain)
        salt = self._torus.salt(MINERALS[number])
        _grow(x, y, grid, salt, number, shape, lead, found.ids, found.places)

    def _leads_for_shares(self) -> dict[int, np.float32]:
        """The lead that gives each mineral its share, found on scattered points."""
        exact = Torus(self._torus.width, self._torus.height, self._torus.seed)
        x, y = (
            uniforms(_SHARE_POINTS, 0, k).astype(np.float32) * side
            for k, side in (("x", exact.width), ("y", exact.height))
        )
        x, y, _ = self._roughened(exact, x, y)
        times = []
        for number, lead in zip(self._present, self._clusters(exact, x, y), strict=True):
            alone = Crystals.empty(len(x))
            self._grow(number, x, y, lead, alone)
            times.append(alone.places[0])
        leads = np.zeros(len(times), np.float32)
        for _ in range(10 if len(times) > 1 else 0):
            for own, number in enumerate(self._present):
                others = np.min([t - leads[n] for n, t in enumerate(times) if n != own], axis=0)
                rank = min(int(self._minerals[number].share * len(x)), len(x) - 1)
                leads[own] = np.partition(times[own] - others, rank)[rank]
        return dict(zip(self._present, leads, strict=True))


def veins(torus: Torus, x: Pixels, y: Pixels, size: float, angle: float) -> Pixels:
    """Winding bands that swell and fade, from 0 to about 1."""
    total = np.zeros(len(x), np.float32)
    for key, spacing, width, pull in (("vein", 13, 0.34, 1.1), ("thin vein", 7, 0.2, 0.75)):
        # A whole number of bands each way round the torus, bent by noise.
        across = round(-math.sin(angle) * torus.width / (spacing * size))
        down = round(math.cos(angle) * torus.height / (spacing * size)) or int(not across)
        phase = np.float32(across / torus.width) * x + np.float32(down / torus.height) * y
        phase += 0.13 * torus.octaves(key, x, y, 6 * size, 4, 0.42, 1.8, angle)
        swell = torus.octaves(f"{key} swell", x, y, 4 * size, 2, 0.6, 2, angle)
        away = np.abs(phase % 1 - 0.5) * np.float32(2 / width) * np.exp(-0.3 * swell)
        total = np.maximum(total, pull * (1 - away) * (0.9 + 0.15 * swell))
    return total


def _grid(torus: Torus, grain: float) -> _Grid:
    columns, rows = (max(2, round(side / grain)) for side in (torus.width, torus.height))
    return columns, rows, columns / torus.width, rows / torus.height


@kernel
def _grow(
    xs: Pixels,
    ys: Pixels,
    grid: _Grid,
    salt: int,
    mineral: int,
    shape: Pixels,
    lead: Pixels,
    ids: Ids,
    places: Pixels,
) -> None:
    """Update `Crystals`' two arrays with the nuclei of the 3×3 grid cells around each point.

    A nucleus arrives at its polygonal distance in cells, less its head start and `lead` (points).
    `shape` holds the most elongation, the most head start, and the flow's x and y.
    """
    f32, count, (columns, rows, per_x, per_y) = np.float32, len(xs), grid
    elongation, head_start, way_x, way_y = shape[0], shape[1], shape[2], shape[3]
    cell_x, cell_y = np.empty(count, np.int32), np.empty(count, np.int32)
    part_x, part_y = np.empty(count, np.float32), np.empty(count, np.float32)
    for n in range(count):
        u, v = xs[n] * per_x, ys[n] * per_y
        i, j = np.floor(u), np.floor(v)
        part_x[n], part_y[n] = u - i - 0.5, v - j - 0.5
        cell_x[n] = i - columns * np.floor((i + 0.5) / columns)
        cell_y[n] = j - rows * np.floor((j + 0.5) / rows)

    bits, time = np.empty(count, np.uint32), np.empty(count, np.float32)
    alongs, acrosses = np.empty(count, np.float32), np.empty(count, np.float32)
    first, second, best, next_best = ids[0], ids[1], places[0], places[1]
    best_along, best_across = places[2], places[3]
    for near in range(9):
        di, dj = near % 3 - 1, near // 3 - 1
        right, down = di % columns, dj % rows
        for n in range(count):
            bits[n] = hashed(
                stepped(cell_x[n], right, columns), stepped(cell_y[n], down, rows), salt
            )
        for n in range(count):
            one = bits[n]
            two = hashed(one, 1, 0)
            dx, dy = part_x[n] - f32(di) - byte(one, 24), part_y[n] - f32(dj) - byte(one, 16)
            cos, sin = byte(two, 24) + way_x, byte(two, 16) + way_y
            unit = f32(1) / np.sqrt(cos * cos + sin * sin + f32(1e-9))
            along, across = (dx * cos + dy * sin) * unit, (dy * cos - dx * sin) * unit
            narrow = across * (f32(1) + elongation * (byte(one, 8) + f32(0.5)))
            skew = f32(_SHEAR) * byte(two, 0)
            diamond = f32(_BEVEL) * (abs(along) + abs(narrow))
            polygon = max(abs(along + skew * narrow), abs(narrow), diamond)
            late = f32(_FAR_DELAY) * max(dx * dx + dy * dy - f32(_FAR), f32(0))
            time[n] = f32(_SLOWNESS) * polygon + late - head_start * byte(two, 8) - lead[n]
            alongs[n], acrosses[n] = along, across
        # Two loops: in one, LLVM's vectoriser (numba 0.68) reads `first` after it has written it.
        for n in range(count):
            new, old, older = time[n], best[n], next_best[n]
            own_id, holder, runner = np.uint32(bits[n] & 0xFFFFFFFC | mineral), first[n], second[n]
            second[n] = holder if new < old else own_id if new < older else runner
        for n in range(count):
            own_id, holder = np.uint32(bits[n] & 0xFFFFFFFC | mineral), first[n]
            first[n] = own_id if time[n] < best[n] else holder
        for n in range(count):
            new, old = time[n], best[n]
            mine, theirs = alongs[n], best_along[n]
            best_along[n] = mine if new < old else theirs
            mine, theirs = acrosses[n], best_across[n]
            best_across[n] = mine if new < old else theirs
        for n in range(count):
            new, old = time[n], best[n]
            best[n], next_best[n] = min(new, old), min(max(new, old), next_best[n])
