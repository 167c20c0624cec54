"""What the two processes say to each other."""

from dataclasses import dataclass
from pathlib import Path

EVENTS = "events.jsonl"
ENOUGH = "enough"  # a file that asks the job to end with what it has

PROGRESS, COMPILING, DONE, FAILED = "progress", "compiling", "done", "failed"
PREVIEW_FRAME = "preview_frame"


@dataclass(frozen=True)
class Input:
    """A source image."""

    file: str  # a .npy of Blender's buffer, RGBA with row 0 at the bottom; empty to read `original`
    title: str
    role: str  # with ":R", ":G", ":B", ":A" or ":RGB" after it for those channels alone
    bits: int = 0  # 8, 16 if the file may be an integer one, or 32; 0 for an array that is no image
    grey: bool = False
    alpha: bool = False
    original: str = ""  # the image's own file
    turns: bool = False  # upright, by its EXIF orientation
    converts: bool = False  # to sRGB, by its colour profile
    colorspace: str = ""  # of the buffer, as a Color Interop ID


@dataclass(frozen=True)
class PreviewFrame:
    """A look at a job under way: RGBA bytes, with row 0 at the bottom."""

    width: int
    height: int
    pixels: bytes


@dataclass(frozen=True)
class Output:
    """A finished map: a PNG or EXR file, ready to be packed."""

    file: str
    role: str
    facts: dict[str, object]  # its size and tone, and its texture's structure

    @property
    def suffix(self) -> str:
        return Path(self.file).suffix
