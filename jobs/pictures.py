"""The same call on many pictures, as steps of a chain. One that fails does not stop the rest."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from typing import NamedTuple

from bpy.types import Image

from ..bridge.datablocks import Handle
from ..bridge.images import image_io, udim
from ..engines.errors import TexloomError
from ..engines.recipe import Recipe
from .task import Answer, Arrays, Request, Steps, Stopped, live


@dataclass(frozen=True)
class Picture:
    """An image, or one of its UDIM tiles."""

    title: str
    role: str
    image: Handle[Image]
    tile: int = 0


class Turn(NamedTuple):
    """One picture's part of a job."""

    reaches: float  # the share of the whole job that is done after it
    headline: str = ""  # empty shows the engine's own


def pictures_of(image: Image, role: str) -> list[Picture]:
    handle, name = Handle.of("images", image), image_io.full_name(image)
    return [Picture(f"{name} {n}" if n else name, role, handle, n) for n in udim.numbers(image)]


def turns(count: int, start: float = 0, end: float = 1, what: str = "Image") -> Iterator[Turn]:
    for number in range(1, count + 1):
        headline = f"{what} {number} of {count}" if count > 1 else ""
        yield Turn(start + (end - start) * number / count, headline)


def visit(recipe: Recipe, picture: Picture, turn: Turn, arrays: Arrays) -> Steps[Answer]:
    """A failure is in the answer's `error`."""
    try:
        image = live(picture.image)
        with udim.tile_of(image, picture.tile) if picture.tile else nullcontext(image) as one:
            title = f'"{picture.title}"'
            return (yield Request(recipe, {picture.role: one}, arrays, *turn, title, may_fail=True))
    except Stopped:
        raise
    except TexloomError as error:
        return Answer(error=str(error))
