"""The stone at a set of points: its colour, relief and sheen, all from the same crystals."""

from dataclasses import dataclass

import numpy as np

from ..imaging.noise import Torus, ramp, ridged
from ..maps import Pixels
from . import shards
from .crystals import Crystals, Ids, Rock, random_trait
from .finishes import FINISHES
from .settings import GraniteSettings

# By mineral. Quartz is clear and has no cleavage; mica splits into mirror-flat leaves.
_CLEARNESS = np.array([0.1, 0.3, 0.03, 0.04], np.float32)  # in grains: how deep a neighbour shows
_CLEAVAGE = np.array([1.0, 0.15, 1.0, 0.7], np.float32)
_FLASH = np.array([0.07, 0.0, 1.0, 0.35], np.float32)
_WARM = np.array([-0.05, 0.02, 0.11], np.float32)[:, None]
_DARKEST, _LIGHTEST = 30 / 255, 240 / 255  # the albedo of real surfaces, in sRGB


@dataclass(frozen=True)
class Surface:
    color: Pixels  # (3, points)
    height: Pixels
    roughness: Pixels
    ao: Pixels
    metallic: Pixels
    tilt: Pixels  # (2, points): the cleavage plane's slopes


class Stone:
    def __init__(self, torus: Torus, settings: GraniteSettings) -> None:
        self._torus, self._settings = torus, settings
        self._rock, self._finish = Rock(torus, settings), FINISHES[settings.finish]
        minerals = settings.minerals()
        self._density = _density(np.array([m.color for m in minerals], np.float32)).T.copy()
        self._spread, self._roughness, self._hardness, self._grain = (
            np.array([getattr(m, trait) for m in minerals], np.float32)
            for trait in ("spread", "roughness", "hardness", "grain")
        )
        size = settings.shard_size * settings.scale
        self._layers = shards.layers(torus, size, settings.shards) if settings.shards else []

    def at(self, x: Pixels, y: Pixels) -> Surface:
        stone, torus, grain = self._settings, self._torus, self._rock.grain
        found, fine = self._rock.crystals(x, y)
        kinds = found.ids & np.uint32(3)
        cleaves = _CLEAVAGE[kinds[0]]
        # Half and half at the border, and wholly the crystal's own from a pixel in.
        edge = np.float32(1.2 * torus.pixel) / self._grain[kinds[0]] + np.float32(0.02)
        lines = self._cleavage_lines(found) * cleaves
        fractures = self._fractures(x, y)
        cloud = torus.octaves("cloud", x, y, grain / 1.3, 4, 0.72)
        # Sugary detail that only a close view resolves, and only a close view pays for.
        cloud += 0.9 * torus.octaves("sugar", x, y, grain / 24, 3, 0.8)
        specks = shards.specks(torus, x, y, grain / 12)

        mottle = cloud + 0.9 * random_trait(fine.ids[0], 3)
        density = self._mineral_density(found, kinds, edge, mottle)
        density += self._rust(x, y, found, fine, fractures, cloud)
        # A crack scatters light: it is dark in a pale crystal, and pale in a dark one.
        paleness = ramp(density[1], 1.0, 0.35)
        marks = np.float32(stone.cracks) * (lines + fractures)
        density += marks * (0.6 * paleness - 0.42) + specks * (1.25 * paleness - 0.6)
        color = np.exp(-density)

        tilt = np.stack([random_trait(found.ids[0], n) for n in (4, 5)]) * cleaves
        flash, roughness = _FLASH[kinds[0]], self._roughness[kinds[0]]
        inner = 0.5 + 0.5 * ramp(found.gap / (edge + self._finish.rounding), 0, 1) ** 0.7
        own, other = (
            self._hardness[k] + 0.2 * random_trait(n, 6)
            for k, n in zip(kinds, found.ids, strict=True)
        )
        hardness = other + inner * (own - other)
        facets = (found.places[2] * tilt[0] + found.places[3] * tilt[1]) * (2 * inner - 1)
        # The tilt shades the diffuse light, so a dull crystal gets little of it.
        tilt *= 0.08 + 0.92 * flash
        if self._layers:
            stack = shards.layered(self._layers, x, y, 2 * stone.cracks)
            color = self._under_shards(
                color, stack, x, y, 0.1 * mottle + 0.5 * fractures + 0.5 * specks
            )
            shown = ramp(stack.cover, 0.1, 0.4)
            tilt, flash = (a + shown * (b - a) for a, b in ((tilt, stack.tilt), (flash, 0.85)))
            roughness += shown * (self._roughness[0] - roughness)
            hardness += shown * (self._hardness[0] + 0.3 * stack.brightness - hardness)

        pits = (np.float32(stone.cracks) * fractures + specks).clip(0, 1)
        height, ao = self._finish.relief(torus, x, y, grain, hardness, facets, pits)
        color += np.float32(self._finish.paling) * (0.7 + 0.15 * cloud) * (0.8 - color)
        return Surface(
            color.clip(_DARKEST, _LIGHTEST),
            height,
            self._finish.roughness(roughness, pits, cloud),
            ao,
            flash * np.float32(stone.glint * self._finish.glint),
            tilt,
        )

    def _mineral_density(self, found: Crystals, kinds: Ids, edge: Pixels, mottle: Pixels) -> Pixels:
        """Optical density (Beer-Lambert), so that a darker crystal is also a deeper shade."""

        def of(which: int) -> Pixels:
            ids, spread = found.ids[which], self._spread[kinds[which]]
            tone = spread * (random_trait(ids, 7) + 0.6 * random_trait(ids, 8) + 0.4 * mottle)
            mean = np.take(self._density, kinds[which], axis=1)
            return mean * (1 + 0.4 * tone) + 0.12 * tone + _WARM * (spread * random_trait(ids, 9))

        # A border slants under the surface at its own angle, and shows through clear minerals.
        slant = random_trait(found.ids[0] ^ found.ids[1], 10)
        depth = edge + _CLEARNESS[kinds[0]] * (0.25 + 2.2 * slant * slant)
        own = of(0)
        return own + 0.5 * np.exp(-found.gap / depth) * (of(1) - own)

    def _cleavage_lines(self, found: Crystals) -> Pixels:
        """The paper's cracks again, but lying along each crystal's own axis."""
        grain = self._rock.grain
        along, across = (
            grain * (found.places[2 + n] + 40 * random_trait(found.ids[0], 11 + n)) for n in (0, 1)
        )
        layer = shards.Layer(self._torus, "cleavage", 1.6 * grain, 0, 0)
        lines = 0.5 * shards.long_cracks(layer, along, across)
        lines = lines + 0.7 * shards.fine_cracks(layer, along, across)
        return lines + 0.6 * shards.cross_scratches(layer, along, across)

    def _fractures(self, x: Pixels, y: Pixels) -> Pixels:
        """Hairlines that run on through several crystals, and peter out."""
        torus, size = self._torus, 1.3 * self._rock.grain
        width = float(np.hypot(0.07, 2.2 * torus.pixel / size))
        lines = ridged(torus.octaves("fracture", x, y, size, 4, 0.42), width)
        lines *= np.float32(0.07 / width)
        patches = torus.noise("fracture patches", x, y, size)
        lines *= 2.2 * ramp(patches, -0.3, 1.2)
        if seen := torus.visible(size / 40):
            crazing = ridged(torus.octaves("crazing", x, y, size / 4, 3, 0.5), 0.22)
            lines += seen * 0.9 * crazing * ramp(patches, 0.2, -1.2)
        return lines

    def _rust(
        self,
        x: Pixels,
        y: Pixels,
        found: Crystals,
        fine: Crystals,
        fractures: Pixels,
        cloud: Pixels,
    ) -> Pixels:
        stone = self._settings
        size = 1.3 * stone.cluster_size * stone.scale
        stretch, angle = 1 + 4 * stone.flow, -np.radians(stone.flow_angle)
        damp = self._torus.octaves("rust", x, y, size, 3, 0.75, stretch, angle)
        damp += 0.45 * self._torus.noise("broad rust", x, y, 5 * size, stretch, angle)
        damp = ramp(damp + 0.45 * cloud + 0.5 * random_trait(found.ids[0], 13), -0.9, 2.2)
        seeps = 0.75 + 0.7 * np.exp(-9 * found.gap) + 0.55 * np.exp(-7 * fine.gap) + fractures
        tint = _density(np.array(stone.stain_color, np.float32))[:, None]
        return tint * (np.float32(1.3 * stone.stain) * damp * damp * seeps)

    def _under_shards(
        self, color: Pixels, stack: shards.Stack, x: Pixels, y: Pixels, flaws: Pixels
    ) -> Pixels:
        stone = self._settings
        tint = np.array(stone.shard_color, np.float32)[:, None]
        haze = 0.16 * shards.clouds(self._torus, x, y, stone.shard_size * stone.scale / 2)
        ground = (color + stone.shards * haze * tint) * (1 - 0.75 * stack.cover)
        return ground + 1.25 * stack.brightness * (1 + flaws) * tint


def _density(color: Pixels) -> Pixels:
    return -np.log(np.maximum(color, 0.02))
