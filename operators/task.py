"""What an operator asks for, and how the answer is to be delivered."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..engines.errors import TexloomError
from ..engines.recipe import Recipe

# Takes the new images and the sources by role, and returns the report: a headline, then notes.
Deliver = Callable[[dict[str, Any], dict[str, Any]], list[str]]


class Stopped(TexloomError):
    """The job was ended by something that the user did."""


@dataclass(frozen=True)
class Task:
    recipe: Recipe
    name: str  # of the new images
    sources: Mapping[str, Any]  # images, by role
    deliver: Deliver
    notes: Sequence[str] = ()
