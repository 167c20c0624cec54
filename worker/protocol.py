"""What the two processes say to each other."""

from dataclasses import dataclass
from pathlib import Path

EVENTS = "events.jsonl"
ENOUGH = "enough"  # a file that asks the job to end with what it has

PROGRESS, COMPILING, DONE, FAILED = "progress", "compiling", "done", "failed"
GLIMPSE = "glimpse"


@dataclass(frozen=True)
class Input:
    """A source image: a .npy file of Blender's own buffer, RGBA with row 0 at the bottom."""

    file: str
    title: str
    role: str  # with ":R", ":G", ":B" or ":A" after it for one channel of the image
    bits: int = 0  # 8, 16 if the file may be an integer one, or 32; 0 for an array that is no image
    grey: bool = False
    alpha: bool = False
    original: str = ""  # the file that Blender decoded
    is_photo: bool = False  # its colour profile is to be honoured
    orientation: int = 1  # EXIF's


@dataclass(frozen=True)
class Glimpse:
    """A look at a job under way: RGBA bytes, with row 0 at the bottom."""

    width: int
    height: int
    pixels: bytes


@dataclass(frozen=True)
class Output:
    """A finished map: a PNG or EXR file, ready to be packed."""

    file: str
    role: str
    width: int
    height: int
    alpha: bool
    mean: list[float]  # linear RGBA

    @property
    def suffix(self) -> str:
        return Path(self.file).suffix
