"""What an operator asks for, and how the answer is to be delivered."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

from ..engines.errors import TexloomError
from ..engines.recipe import Recipe


@dataclass(frozen=True)
class Made:
    images: dict[str, Any]  # by role
    sources: dict[str, Any]
    recipe: Recipe
    files: Mapping[str, bytes] = field(default_factory=dict)
    frames: Mapping[str, Sequence[str]] = field(default_factory=dict)  # temporary files, by role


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
    arrays: Mapping[str, Any] = field(default_factory=dict)  # or bytes: inputs that are no images
    password: str = field(default="", repr=False)
    python: str = ""  # to run it in, if not Blender's


@dataclass(frozen=True)
class Picture:
    """One of the many that a `Round` visits."""

    title: str
    role: str
    opened: Callable[[], AbstractContextManager[Any]]  # gives an image, for as long as it is read


@dataclass(frozen=True)
class Outcome:
    error: str = ""
    notes: Sequence[str] = ()
    facts: Mapping[str, Any] = field(default_factory=dict)
    data: bytes = b""  # the file that was made, if any
    suffix: str = ""
    colorspace: str = ""


@dataclass(frozen=True)
class Round:
    """The same call on each picture. One that fails does not stop the rest."""

    recipe: Recipe
    pictures: Sequence[Picture]
    deliver: Callable[[list[Outcome]], list[str]]
    password: str = field(default="", repr=False)
