"""The settings of marking and reading. The password is none of them: settings get stored."""

from dataclasses import dataclass

from ..errors import TexloomError
from ..settings import Settings, corners_setting, setting

FORMAT = 2
LEAST_POINTS = 4  # that fix a camera
SIZES = (8, 12, 16, 24, 32, 48, 64)  # bytes; a message is padded to the next


@dataclass(frozen=True, kw_only=True)
class MarkSettings(Settings):
    message: str = setting(
        "", "Message", f"The text to hide. {SIZES[0]} bytes are safest, and {SIZES[-1]} the most"
    )
    strength: float = setting(
        1.0, "Strength", "Above 1 the mark survives more, and may show", low=0.25, high=4
    )


@dataclass(frozen=True, kw_only=True)
class ReadSettings(Settings):
    corners: tuple[float, ...] = corners_setting()
    thorough: bool = setting(
        False, "Thorough", "Also try rarer sizes, turns and atlas layouts. It takes longer"
    )


@dataclass(frozen=True, kw_only=True)
class TraceSettings(Settings):
    corners: tuple[float, ...] = corners_setting()


def size_for(length: int) -> int:
    if not length:
        raise TexloomError("The message is empty. Type what to hide, such as an order number")
    if length > SIZES[-1]:
        raise TexloomError(
            f"The message takes {length} bytes, and a mark holds {SIZES[-1]}. Shorten it"
        )
    return next(size for size in SIZES if size >= length)
