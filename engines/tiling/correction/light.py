"""Even Light: what is wrong with a photo's light, and whether the evidence is enough to act.

A cast that is the same all over is left alone: nothing in a photo of one surface tells a red road
from a grey one at sunset.
"""

from functools import reduce

import numpy as np

from ...imaging.colour import luma
from ...imaging.guide import make_guide
from ...imaging.morphology import Region
from ...maps import Flags, Map
from ..borders import has_seam
from ..settings import TileSettings
from . import matting
from .blotches import levelled, unevenness, with_even_contrast
from .flat_field import Light, even_out, measure_light
from .relighting import Relighting, relit
from .shadows import Shadow, find_shadow
from .thumbnail import Thumbnail, thumbnail

_SIDE = 256  # of the thumbnail

Remedy = tuple[Relighting, str]  # and what the user is told of it


def evenly_lit(
    photo: Map, unwanted: Flags | None, settings: TileSettings, is_snapshot: bool, notes: list[str]
) -> Map:
    """`is_snapshot` says that the photo is proven to be no prepared texture."""
    if settings.even_light == "off" or not settings.light_strength:
        return photo
    is_forced = settings.even_light == "on"
    seen = None if unwanted is None else unwanted == 0
    remedies = _remedies(photo, seen, is_snapshot, is_forced) if settings.shadows else []
    if remedies and (is_snapshot or is_forced or not _tiles_already(photo)):
        notes += [note for _, note in remedies if note]
        change = reduce(Relighting.then, [change for change, _ in remedies])
        return relit(photo, change, settings.light_strength)
    light = measure_light(photo, unwanted)
    if is_forced or light.is_uneven:
        notes.append(_falloff_note(light))
        return even_out(photo, light, settings.light_strength)
    return photo


def _remedies(photo: Map, seen: Region | None, is_snapshot: bool, is_forced: bool) -> list[Remedy]:
    """Each for the photo as those before it leave it. None if a flat field would do."""
    fine = thumbnail(photo, seen, matting.SIDE)
    small = fine.reduced(_SIDE)
    if small.side < 32 or min(small.shape) < 16:
        return []
    remedies = _for_shadows(fine, small, is_snapshot or is_forced)
    for change, _ in remedies:
        small = change.preview(small)
    has_shadow = bool(remedies)

    light = measure_light(Map(np.exp(small.logs), depth="float"), (~small.seen).view(np.uint8))
    if is_snapshot or is_forced or light.is_uneven:
        gain = np.repeat(-light.field(small.shape)[..., None], 3, axis=2)
        remedies.append((Relighting(gain), _falloff_note(light) if light.is_uneven else ""))
        small = remedies[-1][0].preview(small)

    left = unevenness(small)
    if is_snapshot:
        change = levelled(small)
        change = change.then(with_even_contrast(change.preview(small)))
        remedies.append((change, "Evened out broad blotches of tone and colour"))
    elif has_shadow or left.has_soft_shadow:
        remedies.append((levelled(small), "" if has_shadow else "Lifted a soft shadow"))
    elif left.has_cast:
        gain = levelled(small).gain
        note = "Removed a colour cast that varied across the photo"
        remedies.append((Relighting(gain - luma(gain)[..., None]), note))
    else:
        return []
    return remedies


def _for_shadows(fine: Thumbnail, small: Thumbnail, is_lenient: bool) -> list[Remedy]:
    """Two at most: shadows cross, and a patch in asphalt is lifted as they are."""
    remedies: list[Remedy] = []
    while len(remedies) < 2 and (shadow := find_shadow(small, is_lenient)):
        change = matting.lifted(fine, shadow)
        note = _shadow_note(shadow, small)
        remedies.append((change, "" if any(note == said for _, said in remedies) else note))
        fine = change.preview(fine)
        small = fine.reduced(_SIDE)
    return remedies


def _tiles_already(photo: Map) -> bool:
    guide = make_guide([photo])
    return not (has_seam(guide, 0) or has_seam(guide, 1))


def _falloff_note(light: Light) -> str:
    return f"Evened out the light, which fell by {light.falloff:.0%} across the photo"


def _shadow_note(shadow: Shadow, small: Thumbnail) -> str:
    if shadow.is_faint:
        return "Evened out a patch of another tone"
    share = shadow.region.mean() / small.seen.mean()
    return f"Lifted a shadow from {min(share, 0.99):.0%} of the photo"
