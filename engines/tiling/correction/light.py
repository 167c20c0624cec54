"""Even Light: what is wrong with a photo's light, and whether the evidence is enough to act."""

from ...maps import Flags, Map
from ..settings import TileSettings
from . import blotches, matting
from .flat_field import even_out, measure_light
from .relighting import Relighting, relit
from .shadows import find_shadow
from .thumbnail import thumbnail


def evenly_lit(
    photo: Map, unwanted: Flags | None, settings: TileSettings, is_snapshot: bool, notes: list[str]
) -> Map:
    """`is_snapshot` says that the photo is proven to be no prepared texture."""
    if settings.even_light == "off" or not settings.light_strength:
        return photo
    seen = None if unwanted is None else unwanted == 0
    if settings.shadows and (small := thumbnail(photo, seen, 256)).side >= 16:
        if shadow := find_shadow(small, is_snapshot):
            change = matting.lifted(fine := thumbnail(photo, seen, matting.SIDE), shadow)
            change = change.plus(-blotches.blotches(change.preview(fine).reduced(blotches.SIDE)))
            notes.append("Lifted a shadow")
            return relit(photo, change, settings.light_strength)
        if is_snapshot:
            notes.append("Evened out the light")
            return relit(
                photo,
                Relighting(-blotches.blotches(small.reduced(blotches.SIDE))),
                settings.light_strength,
            )
    light = measure_light(photo, unwanted)
    if settings.even_light == "on" or light.is_uneven:
        notes.append(f"Evened out the light, which fell by {light.falloff:.0%} across the photo")
        return even_out(photo, light, settings.light_strength)
    return photo
