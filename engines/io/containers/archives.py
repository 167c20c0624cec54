"""Zip and tar archives as trees, within limits, and written again with some files changed."""

import copy
import gzip
import io
import posixpath
import stat
import struct
import tarfile
import time
import warnings
import zipfile
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Generic, TypeVar

from ...errors import TexloomError
from ...limits import free_bytes
from ..files import MAX_SCANNED, folded
from .model import parsing, unique
from .trees import Tree, inside

MAX_NESTING = 4
MAX_UNPACKED = 2**32
_ALWAYS_ALLOWED, _MAX_RATIO = 2**28, 200
_UTF8, _ENCRYPTED = 0x800, 0x1
_ZIP64, _USD_PADDING = 0x0001, 0x1986  # extra fields
_LOCAL_HEADER, _ALIGNMENT = 30, 64
_BAD_ZIP = (zipfile.BadZipFile, NotImplementedError, OSError)
STRAY = "it is a link, or its path leads outside the archive"

Entry = TypeVar("Entry")


@dataclass
class Allowance:
    """What one archive may unpack to, with all the archives in it."""

    limit: int
    size: int = 0
    count: int = 0

    @classmethod
    def for_size(cls, packed: int) -> "Allowance":
        return cls(min(MAX_UNPACKED, max(_ALWAYS_ALLOWED, _MAX_RATIO * packed)))

    def take(self, title: str, size: int, count: int) -> None:
        self.size, self.count = self.size + size, self.count + count
        if self.size > self.limit or self.count > MAX_SCANNED:
            most = f"{self.limit >> 20} MB" if self.size > self.limit else f"{MAX_SCANNED} files"
            raise TexloomError(
                f"{title} unpacks to more than the limit of {most}. If you trust it, unpack it, "
                "and name the folder"
            )


class Archive(Tree, Generic[Entry]):
    def __init__(self, title: str, files: Iterable[tuple[str, Entry]], links: list[str]) -> None:
        self._title, self._entries, self.strays = title, dict[str, Entry](), links
        taken = dict[str, int]()
        for stated, entry in files:
            if not (name := inside("", stated)):
                self.strays.append(stated)
            else:
                self._entries[unique(name, taken)] = entry
        self._lax = {folded(name): name for name in self._entries}

    def names(self, notes: list[str]) -> list[str]:
        notes += [f"{self.title(name)} was left out: {STRAY}" for name in self.strays]
        return list(self._entries)

    def find(self, name: str) -> str | None:
        return name if name in self._entries else self._lax.get(folded(name))

    def title(self, name: str) -> str:
        return f"{self._title}/{name}"

    @abstractmethod
    def rewritten(self, changed: Mapping[str, bytes]) -> bytes:
        """With the same names, order, dates and rights."""


class Zip(Archive[zipfile.ZipInfo]):
    def __init__(self, file: IO[bytes], title: str, allowance: Allowance) -> None:
        with parsing(title, "zip", *_BAD_ZIP):
            self._zip = zipfile.ZipFile(file)
        entries = self._zip.infolist()
        allowance.take(title, sum(one.file_size for one in entries), len(entries))
        links = {one for one in entries if stat.S_ISLNK(one.external_attr >> 16)}
        files = [one for one in entries if one not in links and one.filename[-1:] not in "/\\"]
        strays = sorted(one.filename for one in links)
        super().__init__(title, ((_name_of(one), one) for one in files), strays)

    def size(self, name: str) -> int:
        return self._entries[name].file_size

    def _bytes(self, name: str, most: int) -> bytes:
        entry, title = self._entries[name], self.title(name)
        if entry.flag_bits & _ENCRYPTED:
            raise TexloomError(f"{title} needs a password. Unpack the zip, and name the folder")
        # Python puts no bound on what the other methods unpack to.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise TexloomError(f"{title} is not deflated. Unpack the zip, and name the folder")
        with parsing(title, "zipped", *_BAD_ZIP), self._zip.open(entry) as file:
            return file.read(most)

    def rewritten(self, changed: Mapping[str, bytes]) -> bytes:
        names, out = {entry: name for name, entry in self._entries.items()}, io.BytesIO()
        is_aligned = self._title.lower().endswith(".usdz")
        with (
            parsing(self._title, "zip", *_BAD_ZIP),
            warnings.catch_warnings(action="ignore"),  # of a name that it has twice
            zipfile.ZipFile(out, "w") as archive,
        ):
            archive.comment = self._zip.comment
            for old in self._zip.infolist():
                name, new = names.get(old), _SameName(old)
                if is_aligned:
                    start = out.tell() + _LOCAL_HEADER + len(_raw_name(old)) + len(new.extra) + 4
                    gap = -start % _ALIGNMENT
                    new.extra += struct.pack(f"<HH{gap}x", _USD_PADDING, gap)
                archive.writestr(new, changed.get(name) or self.read(name) if name else b"")
                new.external_attr = old.external_attr  # Python fills in a 0
        return out.getvalue()


class _SameName(zipfile.ZipInfo):
    """Python would write a name in another code page as UTF-8, and so garble it."""

    def __init__(self, old: zipfile.ZipInfo) -> None:
        super().__init__(old.filename, old.date_time)
        self._old, self.extra = old, b"".join(_kept_fields(old.extra))
        for name in ("compress_type", "comment", "create_system", "internal_attr", "external_attr"):
            setattr(self, name, getattr(old, name))

    def _encodeFilenameFlags(self) -> tuple[bytes, int]:
        return _raw_name(self._old), self.flag_bits | self._old.flag_bits & _UTF8


def _raw_name(entry: zipfile.ZipInfo) -> bytes:
    return entry.orig_filename.encode("utf-8" if entry.flag_bits & _UTF8 else "cp437")


def _name_of(entry: zipfile.ZipInfo) -> str:
    with suppress(UnicodeError):  # macOS writes UTF-8 without saying so
        return _raw_name(entry).decode()
    return entry.filename


def _kept_fields(extra: bytes) -> Iterator[bytes]:
    while len(extra) >= 4:
        kind, length = struct.unpack_from("<HH", extra)
        if kind not in (0, _ZIP64, _USD_PADDING):
            yield extra[: 4 + length]
        extra = extra[4 + length :]


def zip_of(files: Iterable[tuple[str, bytes]]) -> bytes:
    """All with one date, so that none stands out."""
    out, now = io.BytesIO(), time.localtime()[:6]
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files:
            entry = zipfile.ZipInfo(name.encode(errors="replace").decode(), now)
            entry.external_attr = (stat.S_IFREG | 0o644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return out.getvalue()


class Tar(Archive[tarfile.TarInfo]):
    """Also a Unity package, where a folder holds an `asset` and its `pathname`."""

    def __init__(self, file: IO[bytes], title: str, allowance: Allowance) -> None:
        self._start = file.read(512)
        file.seek(0)
        self._is_packed, whole = self._start.startswith(b"\x1f\x8b"), io.BytesIO()
        with parsing(title, "tar", tarfile.TarError, OSError):
            stream = gzip.GzipFile(fileobj=file) if self._is_packed else file
            while piece := stream.read(2**22):
                allowance.take(title, len(piece), 0)
                if whole.write(piece) and whole.tell() > (free_bytes() or MAX_UNPACKED):
                    raise MemoryError
            whole.seek(0)
            self._tar, self._all = tarfile.TarFile(fileobj=whole), []
            for entry in self._tar:
                allowance.take(title, entry.size * entry.issparse(), 1)
                self._all.append(entry)
            files = {posixpath.normpath(one.name): one for one in self._all if one.isfile()}
            named = [(self._asset_name(one, files), one) for one in self._all if one.isfile()]
        links = [one.name for one in self._all if not (one.isfile() or one.isdir())]
        super().__init__(title, named, links)

    def size(self, name: str) -> int:
        return self._entries[name].size

    def _bytes(self, name: str, most: int) -> bytes:
        with parsing(self.title(name), "tar", tarfile.TarError):
            return self._content(self._entries[name], most)

    def rewritten(self, changed: Mapping[str, bytes]) -> bytes:
        new, out = {self._entries[name]: data for name, data in changed.items()}, io.BytesIO()
        archive = tarfile.TarFile(fileobj=out, mode="w", format=tarfile.GNU_FORMAT)
        with parsing(self._title, "tar", tarfile.TarError), archive:
            for old in self._all:
                data, entry = new.get(old) or self._content(old, old.size), copy.copy(old)
                entry.size = len(data)
                archive.addfile(entry, io.BytesIO(data))
        if not self._is_packed:
            return out.getvalue()
        # Unity wants the inner name that the gzip header states.
        name = self._start[10:].partition(b"\0")[0] if self._start[3] & 12 == 8 else b""
        packed, date = io.BytesIO(), int.from_bytes(self._start[4:8], "little")
        with gzip.GzipFile(name.decode("latin-1"), "wb", 6, packed, date) as stream:
            stream.write(out.getbuffer())
        return packed.getvalue()

    def _content(self, entry: tarfile.TarInfo, most: int) -> bytes:
        file = self._tar.extractfile(entry)
        return file.read(most) if file else b""

    def _asset_name(self, entry: tarfile.TarInfo, files: Mapping[str, tarfile.TarInfo]) -> str:
        folder, own = posixpath.split(posixpath.normpath(entry.name))
        if own != "asset" or not (stated := files.get(posixpath.join(folder, "pathname"))):
            return entry.name
        return self._content(stated, 4096).decode(errors="replace").partition("\n")[0].strip()
