"""Laying a mark: with which tiles, on which part, and how strongly, so that it survives."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from ..maps import Map, Pixels, Shape
from ..message.keys import Key
from . import canvas, embedding, periods, shaping
from .carriers import TILE, Carriers, tile_of
from .fingerprint import Fingerprint
from .folding import Scales
from .reading.search import Search
from .settings import MarkSettings

Stored = Callable[[Map], Map]  # what a lossy file would hold

USUAL_PSNR, LEAST_PSNR = 40.05, 38.05
THIN_MARGIN = 2.0
# The margins that are sought down to those: with room for other filters and encoders, and without.
_SAFE, _SURVIVES = 1.4, 1.1
_DRAWN = 4 * TILE  # samples a side, so many that straight lines between them will do
_MOST_GAIN = 20  # beyond it, nearly all of the texture is pure black or white
_FOR_THE_FILE = 2.5  # dB that the mark gives up, at the most, for a lossy file's own error


@dataclass(frozen=True)
class Attempt:
    marked: Map
    counts: Shape
    coverage: Pixels | None
    gain: float  # over the perceptual mask
    psnr: float  # of the whole, as it is stored
    room: float  # the lower of that and the PSNR of the covered part
    margin: float  # 0 if it does not read back
    worn_margin: float  # at half the size and JPEG 75
    was_raised: bool = False

    @property
    def survives(self) -> bool:
        return self.margin > 0 and self.worn_margin >= _SURVIVES

    @property
    def merit(self) -> tuple[bool, bool, float]:
        is_safe = self.worn_margin >= _SAFE
        return self.margin > 0, is_safe, self.margin if is_safe else self.worn_margin


class Marker:
    def __init__(
        self, source: Map, scales: Scales, key: Key, settings: MarkSettings, stored: Stored | None
    ) -> None:
        self._source, self._scales, self._stored = source, scales, stored
        self._message, self._strength = settings.message, settings.strength
        self._carriers = Carriers(key)
        usual = periods.counts_for(scales.shape)
        self._fingerprint = Fingerprint(key, usual).pattern(settings.message)

    def best(self, coverage: Pixels | None) -> Attempt:
        """At the strength that was asked for, or from 1 up as much more as survival takes."""
        tried: list[tuple[Attempt, Pixels]] = []
        for counts in periods.in_order(self._scales):
            allowed = shaping.allowance(self._scales.plane, counts, coverage)
            floor = USUAL_PSNR if self._strength <= 1 else 0
            attempt = self._attempt(counts, coverage, allowed, self._strength, floor)
            tried.append((attempt, allowed))
            # Smaller tiles are no help where JPEG flattens the mark.
            if attempt.margin >= THIN_MARGIN and (
                attempt.worn_margin >= _SAFE or attempt.room > 45
            ):
                break
        best, allowed = max(tried, key=lambda pair: pair[0].merit)
        if self._strength >= 1:
            best = self._raised(best, allowed, _SAFE, USUAL_PSNR)
            best = self._raised(best, allowed, _SURVIVES, LEAST_PSNR)
        return best

    def _raised(self, best: Attempt, allowed: Pixels, wanted: float, floor: float) -> Attempt:
        """In steps, since JPEG drops a faint wave altogether."""
        last = best
        while (last.worn_margin < wanted or not last.margin) and last.room > floor + 0.3:
            step = min(max(1.1 * wanted / max(last.worn_margin, 0.1), 1.12), 1.4)
            stronger = self._attempt(last.counts, last.coverage, allowed, last.gain * step, floor)
            if stronger.gain < 1.02 * last.gain or stronger.gain > _MOST_GAIN:
                break
            last = replace(stronger, was_raised=True)
            best = last if last.margin or not best.margin else best
        return best

    def _attempt(
        self, counts: Shape, coverage: Pixels | None, allowed: Pixels, gain: float, floor: float
    ) -> Attempt:
        """Mark with so many tiles down and across, and no lower a PSNR than `floor`. Read back."""
        period = periods.period_of(self._scales.shape, counts)
        waves = embedding.waves_for(
            self._scales, allowed * np.float32(gain), period, self._carriers, self._message
        )
        layers = [(tile_of(waves, _DRAWN), counts), (self._fingerprint, (1, 1))]
        uncovered = 0 if coverage is None else -10 * math.log10(np.square(coverage).mean())
        while True:
            marked, psnr = canvas.overlaid(self._source, layers, allowed * np.float32(gain))
            kept, room = marked, psnr - uncovered
            if self._stored and room >= floor:
                kept = self._stored(marked)
                psnr = _psnr(self._source, kept)
                room = max(min(room, psnr), room - _FOR_THE_FILE)
            if room >= floor or gain < 0.01:
                break
            gain *= 10 ** ((room - floor - 0.1) / 20)
        plane = canvas.plane_of(kept)
        found = Search(Scales(plane), self._carriers).as_marked([period])
        margin = found.margin if found and found.message == self._message else 0
        worn = Search(Scales(_worn(plane)), self._carriers)
        worn_margin = worn.margin_of(self._message, periods.period_of(worn.shape, counts))
        return Attempt(marked, counts, coverage, gain, psnr, room, margin, worn_margin)


def _worn(plane: Pixels) -> Pixels:
    """At half the size, and saved as JPEG 75."""
    picture, file = Image.fromarray((255 * plane.clip(0, 1) + 0.5).astype(np.uint8)), io.BytesIO()
    half = picture.resize((picture.width // 2, picture.height // 2), Image.Resampling.BILINEAR)
    half.save(file, "JPEG", quality=75)
    return np.asarray(Image.open(file), np.float32) / np.float32(255)


def _psnr(first: Map, second: Map) -> float:
    return float(-10 * np.log10(max(np.square(first.values - second.values).mean(), 1e-20)))
