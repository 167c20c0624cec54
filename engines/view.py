"""A photo as the engines see it, small enough for a tool in Blender to show."""

from collections.abc import Mapping

from .imaging.colour import as_shown
from .imaging.filters import resize
from .maps import Map, Result
from .progress import Progress
from .settings import Settings

_LONGEST = 3072


def view(maps: Mapping[str, Map], settings: Settings, progress: Progress) -> Result:
    """`facts["size"]` is the photo's own width and height."""
    ((name, photo),) = maps.items()
    scale = min(1, _LONGEST / max(photo.shape))
    height, width = (max(1, round(side * scale)) for side in photo.shape)
    small = photo.with_pixels(resize(photo.finite().values, (height, width), "BOX"))
    return Result({name: Map(as_shown(small))}, facts={"size": photo.shape[::-1]})
