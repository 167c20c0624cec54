"""A text or a small file as the bytes that are hidden. It imports without numpy."""

from dataclasses import dataclass
from pathlib import Path

from ..errors import TexloomError
from ..io.files import read_file, safe_name
from ..message.text import text_bytes
from .room import MAX_BYTES

_FILE = b"\xfe"  # never part of UTF-8
_LONGEST_NAME = 100


@dataclass(frozen=True)
class Payload:
    data: bytes
    file_name: str | None = None  # None for text

    @classmethod
    def of_text(cls, text: str) -> "Payload":
        return cls(text_bytes(text))

    @classmethod
    def of_file(cls, path: Path) -> "Payload":
        return cls(read_file(path, MAX_BYTES), path.name)

    def to_bytes(self) -> bytes:
        """They never end in 0xFF, which pads them."""
        packed = self.data
        if self.file_name is not None:
            name = self.file_name.encode(errors="replace")[-_LONGEST_NAME:]
            packed = _FILE + bytes([len(name)]) + name + self.data + b"\0"
        if len(packed) > MAX_BYTES:
            raise TexloomError(f"The message is over the limit of {MAX_BYTES} bytes. Shorten it")
        return packed

    @classmethod
    def from_bytes(cls, packed: bytes) -> "Payload":
        if not packed.startswith(_FILE) or len(packed) < 3:
            return cls(packed)
        end = 2 + packed[1]
        # Whoever made the texture chose the name.
        return cls(packed[end:-1], safe_name(packed[2:end].decode(errors="ignore")))

    @property
    def text(self) -> str:
        return self.data.decode(errors="replace")
