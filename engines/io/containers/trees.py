"""Files by their names below a root, which no name may leave."""

import io
import os
import posixpath
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ...errors import TexloomError, Unreadable
from ..files import MAX_SCANNED, folded, reachable

MAX_FILE = 2**31  # of a model or an image, which is held in memory
_HISTORIES = (".git", ".svn", ".hg")
_ROOM = 260  # for any name below a folder


class Tree(ABC):
    """Names have "/" between their parts."""

    @abstractmethod
    def names(self, notes: list[str]) -> list[str]: ...

    @abstractmethod
    def find(self, name: str) -> str | None:
        """The file that `name` means. Models from Windows and macOS are lax about case."""

    @abstractmethod
    def title(self, name: str) -> str:
        """What messages call it."""

    @abstractmethod
    def size(self, name: str) -> int: ...

    @abstractmethod
    def _bytes(self, name: str, most: int) -> bytes: ...

    def path(self, name: str) -> Path | None:
        """Where it lies, if it is a file on the disk."""
        return None

    def head(self, name: str) -> bytes:
        return self._bytes(name, 512)

    def read(self, name: str) -> bytes:
        if (size := self.size(name)) > MAX_FILE:
            raise TexloomError(
                f"{self.title(name)} is over the limit of {MAX_FILE >> 30} GB a file. Split it"
            )
        return self._bytes(name, size)

    def open(self, name: str) -> IO[bytes]:
        return io.BytesIO(self.read(name))


class Folder(Tree):
    def __init__(self, root: Path, shown: Path | None = None) -> None:
        self._root, self._shown = root, root if shown is None else shown
        self._top = reachable(root, _ROOM)

    def names(self, notes: list[str]) -> list[str]:
        def unreadable(error: OSError) -> None:
            notes.append(f"The folder {error.filename} was left out: {error.strerror}")

        found, count = [], 0
        for parent, folders, files in os.walk(self._top, onerror=unreadable):
            inner, count = Path(parent).relative_to(self._top), count + len(folders) + len(files)
            if count > MAX_SCANNED:
                raise TexloomError(
                    f"{self._root} holds more than {MAX_SCANNED} files. Pick a folder inside it"
                )
            for own in [*folders, *files]:
                name = (inner / own).as_posix()
                if why := self._why_not(name, own in folders):
                    notes.append(f"{self.title(name)} was left out: {why}")
                    folders[:] = (one for one in folders if one != own)
                elif own not in folders:
                    found.append(name)
        return sorted(found, key=lambda name: name.split("/"))

    def find(self, name: str) -> str | None:
        parts: list[str] = []
        try:
            for part in name.split("/"):
                there = os.listdir(self._top.joinpath(*parts))  # noqa: PTH208
                alike = sorted(one for one in there if folded(one) == folded(part))
                parts.append(part if part in alike else alike[0])
                if not self._is_inside(self._top.joinpath(*parts)):
                    return None
        except (OSError, IndexError):
            return None
        return "/".join(parts) if self._top.joinpath(*parts).is_file() else None

    def title(self, name: str) -> str:
        return str(self._shown / name)

    def path(self, name: str) -> Path:
        return self._root / name

    def size(self, name: str) -> int:
        with self._readable(name) as path:
            return path.stat().st_size

    def open(self, name: str) -> IO[bytes]:
        with self._readable(name) as path:
            if path.exists() and not path.is_file():
                raise TexloomError(f"{self.title(name)} is not a file. Name a file or a folder")
            return path.open("rb")

    def _bytes(self, name: str, most: int) -> bytes:
        with self._readable(name), self.open(name) as file:
            return file.read(most)

    @contextmanager
    def _readable(self, name: str) -> Iterator[Path]:
        try:
            yield self._top / name
        except (OSError, ValueError) as error:
            raise Unreadable(self.title(name), error) from None

    def _why_not(self, name: str, is_folder: bool) -> str:
        path = self._top / name
        if not self._is_inside(path):
            return "it is a link that leads outside the folder"
        if is_folder and path.name in _HISTORIES:
            return "it is a history of versions"
        if is_folder:  # a junction on Windows is no symbolic link
            is_link = _real(path) != _real(path.parent) / path.name
            return "it is a link to a folder" * is_link
        return "" if os.path.isfile(path) else "it is no ordinary file"  # noqa: PTH113

    def _is_inside(self, path: Path) -> bool:
        return _real(path).is_relative_to(_real(self._top))


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # `resolve` raises on a cycle of links


def inside(folder: str, reference: str) -> str | None:
    """The name that a path from `folder` leads to. None if it leaves the root, or is a URL."""
    path = reference.replace("\\", "/")
    if re.match(r"/|[A-Za-z][\w+.-]*:", path) or "\0" in path:
        return None
    name = posixpath.normpath(posixpath.join(folder, path))
    return None if name.partition("/")[0] == ".." else name
