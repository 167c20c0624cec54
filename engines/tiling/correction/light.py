"""Even Light: what is wrong with a photo's light, and whether the evidence is enough to act."""

from ...maps import Flags, Map
from ..settings import TileSettings
from . import blotches
from .flat_field import even_out, measure_light
from .relighting import Relighting, relit
from .thumbnail import thumbnail


def evenly_lit(
    photo: Map, unwanted: Flags | None, settings: TileSettings, is_snapshot: bool, notes: list[str]
) -> Map:
    """`is_snapshot` says that the photo is proven to be no prepared texture."""
    if settings.even_light == "off" or not settings.light_strength:
        return photo
    if settings.shadows and is_snapshot:
        small = thumbnail(photo, None if unwanted is None else unwanted == 0, blotches.SIDE)
        if small.side >= 16:
            notes.append("Evened out the light")
            return relit(photo, Relighting(-blotches.blotches(small)), settings.light_strength)
    light = measure_light(photo, unwanted)
    if settings.even_light == "on" or light.is_uneven:
        notes.append(f"Evened out the light, which fell by {light.falloff:.0%} across the photo")
        return even_out(photo, light, settings.light_strength)
    return photo
