"""What an operator asks for, and how the answer is to be delivered."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..engines.errors import TexloomError
from ..engines.recipe import Recipe


@dataclass(frozen=True)
class Made:
    images: dict[str, Any]  # by role
    sources: dict[str, Any]
    recipe: Recipe


Deliver = Callable[[Made], list[str]]  # returns the report: a headline, then notes


class Stopped(TexloomError):
    """The job was ended by something that the user did."""


@dataclass(frozen=True)
class Task:
    recipe: Recipe
    name: str  # of the new images
    sources: Mapping[str, Any]  # images, by role
    deliver: Deliver
    notes: Sequence[str] = ()
    arrays: Mapping[str, Any] = field(default_factory=dict)  # inputs that are no images
