"""Even Light: what is wrong with a photo's light, and whether the evidence is enough to act.

A cast that is the same all over is left alone: nothing in a photo of one surface tells a red road
from a grey one at sunset.
"""

import numpy as np

from ...imaging.colour import luma
from ...imaging.morphology import Region
from ...maps import Flags, Map
from ..borders import tiles_already
from ..correction.thumbnail import Thumbnail, thumbnail
from ..settings import TileSettings
from . import matting
from .blotches import Unevenness, levelled, unevenness, with_even_contrast
from .flat_field import Light, even_out, measure_light
from .relighting import Relighting, relit
from .shadows import Shadow, find_shadow

_SIDE = 256  # of the thumbnail
_SMALLEST = 32  # pixels a side, below which only a ramp and a vignette can be told
_LIGHT_ALONE = 1 / 6  # sides: a filter this wide leaves the material's own patches
_IN_A_TILE = 12.0  # the signal to noise that proves a vignette in a texture that tiles already


class _Treatment:
    """The changes so far, what the user is told of them, and the thumbnail as they leave it."""

    def __init__(self, small: Thumbnail) -> None:
        self.small = small
        self.change: Relighting | None = None
        self.notes: list[str] = []

    def add(self, change: Relighting, note: str = "") -> None:
        self.small = change.preview(self.small)
        self.change = self.change.then(change) if self.change else change
        if note:
            self.notes.append(note)


def evenly_lit(
    photo: Map, unwanted: Flags | None, settings: TileSettings, is_snapshot: bool, notes: list[str]
) -> Map:
    """`is_snapshot` says that the photo is proven to be no prepared texture."""
    if settings.even_light == "off" or not settings.light_strength:
        return photo
    is_forced = settings.even_light == "on"
    if settings.shadows and min(photo.shape) >= _SMALLEST:
        seen = None if unwanted is None else unwanted == 0
        treatment = _treatment(photo, seen, is_snapshot, is_forced)
        if treatment.change and (is_snapshot or is_forced or not tiles_already(photo)):
            notes += treatment.notes
            return relit(photo, treatment.change, settings.light_strength)
    light = measure_light(photo, unwanted)
    is_doubtful = settings.shadows and light.signal_to_noise < _IN_A_TILE
    if is_forced or (light.is_uneven and not (is_doubtful and tiles_already(photo))):
        notes.append(_falloff_note(light))
        return even_out(photo, light, settings.light_strength)
    return photo


def _treatment(photo: Map, seen: Region | None, is_snapshot: bool, is_forced: bool) -> _Treatment:
    fine = thumbnail(photo, seen, matting.SIDE)
    done = _Treatment(fine.reduced(_SIDE))
    if done.small.side < _SMALLEST or min(done.small.reduced(48).shape) < 8:
        return done
    has_shadow = _lift_shadows(done, photo, seen, fine, is_snapshot or is_forced)
    before = unevenness(done.small)
    if before.has_cast:  # first, since the falloff is told from the material's patches by their hue
        gain = levelled(done.small, _LIGHT_ALONE).gain
        hues = Relighting(gain - luma(gain)[..., None])
        done.add(hues, "Removed a colour cast that varied across the photo")
    has_falloff = _flatten_field(done, before, is_snapshot, is_forced)
    if is_snapshot:
        done.add(levelled(done.small), "Evened out broad blotches of tone and colour")
        done.add(with_even_contrast(done.small))
    elif before.has_soft_shadow and (not has_falloff or unevenness(done.small).span[0] > 0.3):
        done.add(levelled(done.small), "" if has_shadow else "Lifted a soft shadow")
    elif has_shadow or has_falloff:
        done.add(levelled(done.small, _LIGHT_ALONE))
    return done


def _lift_shadows(
    done: _Treatment, photo: Map, seen: Region | None, fine: Thumbnail, is_lenient: bool
) -> bool:
    """Two at most: shadows cross, and a patch in asphalt is lifted as they are."""
    for number in range(2):
        if not (shadow := find_shadow(done.small, is_lenient)):
            return number > 0
        change = matting.lifted(fine, shadow)
        if (
            not number
            and len(photo.pixels) > 1.2 * len(fine.logs)
            and matting.is_too_coarse(change, shadow)
        ):
            change = matting.lifted(thumbnail(photo, seen, matting.FINER_SIDE), shadow)
        note = _shadow_note(shadow, done.small)
        done.add(change, "" if note in done.notes else note)
        fine = change.preview(fine)
    return True


def _flatten_field(done: _Treatment, broad: Unevenness, is_snapshot: bool, is_forced: bool) -> bool:
    """A ramp and a vignette go first, since a blur cannot follow them into the corners."""
    small = done.small
    light = measure_light(Map(np.exp(small.logs), depth="float"), (~small.seen).view(np.uint8))
    is_proven = light.is_uneven or (light.is_likely_uneven and broad.signal_to_noise[0] > 1.4)
    if not (is_snapshot or is_forced or is_proven):
        return False
    gain = np.repeat(-light.field(small.shape)[..., None], 3, axis=2)
    done.add(Relighting(gain), _falloff_note(light) if is_forced or light.is_likely_uneven else "")
    return True


def _falloff_note(light: Light) -> str:
    return f"Evened out the light, which fell by {light.falloff:.0%} across the photo"


def _shadow_note(shadow: Shadow, small: Thumbnail) -> str:
    if shadow.is_faint:
        return "Evened out a patch of another tone"
    share = shadow.region.mean() / small.seen.mean()
    return f"Lifted a shadow from {min(share, 0.99):.0%} of the photo"
