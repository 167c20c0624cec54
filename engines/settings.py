"""The one description of a setting. Blender properties, CLI flags and recipes all come from it."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from .errors import TexloomError
from .limits import MAX_SIDE

Value = TypeVar("Value")

MAX_SEED = 2**31 - 1  # Blender's integers


@dataclass(frozen=True)
class About:
    """What a setting means, and the values that it takes."""

    label: str
    help: str
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[tuple[str, str, str], ...] = ()  # value, label, help
    unit: str = ""  # "pixels", "metres", "share", "color" or none
    absent: Any = None  # what a recipe from before this setting means, if not the default


def setting(default: Value, label: str, help: str, **limits: Any) -> Value:
    """A field of a `Settings` dataclass."""
    return field(default=default, metadata={"about": About(label, help, **limits)})


def seed_setting() -> int:
    return setting(0, "Seed", "Another seed gives another result", low=0, high=MAX_SEED)


def side_setting(default: int, label: str, low: int) -> int:
    text = f"{label} of the texture"
    return setting(default, label, text, low=low, high=MAX_SIDE, unit="pixels")


def corners_setting() -> tuple[float, ...]:
    text = "The texture's four corners in a render or a photo: x, y in pixels from the top left"
    return setting((0.0,) * 8, "Corners", text, low=-1e6, high=1e6)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Base of every engine's settings. A value out of range is refused at once."""

    @classmethod
    def describe(cls) -> list[tuple[str, Any, About]]:
        """The name, default and description of each setting."""
        return [(item.name, item.default, item.metadata["about"]) for item in fields(cls)]

    def __post_init__(self) -> None:
        for name, default, about in self.describe():
            object.__setattr__(self, name, _checked(getattr(self, name), default, about))


def _checked(value: Any, default: Any, about: About) -> Any:
    if about.choices:
        names = [choice[0] for choice in about.choices]
        if value not in names:
            raise TexloomError(f"{about.label} is {value!r}. Choose one of: {', '.join(names)}")
        return value
    if isinstance(default, bool | str):
        if not isinstance(value, type(default)):
            raise TexloomError(f"{about.label} is {value!r}. Give a {type(default).__name__}")
        return value
    if isinstance(default, tuple):
        if not isinstance(value, tuple | list) or len(value) != len(default):
            raise TexloomError(f"{about.label} is {value!r}. Give {len(default)} numbers")
        return tuple(_checked(item, default[0], about) for item in value)
    whole = isinstance(default, int)
    is_number = hasattr(value, "__index__" if whole else "__float__")
    if not is_number or not about.low <= value <= about.high:
        kind = "whole number" if whole else "number"
        raise TexloomError(
            f"{about.label} is {value!r}. Give a {kind} from {about.low:.10g} to {about.high:.10g}"
        )
    return int(value) if whole else float(value)
