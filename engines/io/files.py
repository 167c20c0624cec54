"""Reading files, and atomic writes of results: all of them or none, and never over an input."""

import contextlib
import os
import re
import shutil
import sys
import unicodedata
import uuid
from collections.abc import Iterable, Mapping
from contextvars import ContextVar
from pathlib import Path

from ..errors import TexloomError, Unreadable
from .encodings import decoded
from .naming import IMAGE_SUFFIXES

# In a batch, what the other tasks read.
ALSO_INPUTS = ContextVar[tuple[Path, ...]]("also_inputs", default=())
DRAFTS = ".texloom-*.part"
MAX_SCANNED = 100_000
_MAX_PATH, _LONG = 248, "\\\\?\\"  # Windows' limit for a folder, and the prefix that lifts it
_SCANNED = (*IMAGE_SUFFIXES, ".gif")


def safe_name(text: str) -> str:
    """`text` sanitised as part of a file name on any system: no folders, and nothing hidden."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", text).strip(" .") or "texture"
    # Windows keeps these for devices, with any ending.
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", name) else name


def folded(name: str) -> str:
    """The same for names that some disk takes for one."""
    return unicodedata.normalize("NFD", name).casefold()


def reachable(path: Path, room: int = 0) -> Path:
    """As a long path where it would pass Windows' MAX_PATH. `room` is for names to be added."""
    if sys.platform != "win32":
        return path
    whole = os.path.abspath(path)  # noqa: PTH100 (the long form takes no "..")
    if len(whole) + room < _MAX_PATH or whole.startswith(_LONG):
        return path
    return Path(_LONG + (f"UNC{whole[1:]}" if whole.startswith("\\\\") else whole))


def frame_path(folder: Path, name: str, role: str, number: int) -> Path:
    """Numbered from 1, as Blender reads an image sequence."""
    return folder / f"{name}_{role}_{number + 1:04}.png"


def read_file(path: Path, limit: int) -> bytes:
    try:
        file = reachable(path)
        if file.exists() and not file.is_file():
            raise TexloomError(f"{path} is not a file. Name a file")
        if file.stat().st_size > limit:
            raise TexloomError(f"{path} is over the limit of {limit} bytes. Use a smaller file")
        return file.read_bytes()
    except (OSError, ValueError) as error:
        raise Unreadable(path, error) from None


def read_text(path: Path, limit: int) -> str:
    """As an editor on any system may have saved it."""
    return decoded(read_file(path, limit), str(path), "Name a text file, saved as UTF-8")[0]


def images_in(folder: Path) -> list[Path]:
    """At any depth, by their names. Links to folders are not followed."""
    top = reachable(folder, _MAX_PATH)
    if not os.path.isdir(top):  # noqa: PTH112
        raise TexloomError(f"{folder} is not a folder. Check the name")
    found: list[Path] = []
    for number, (parent, _, names) in enumerate(os.walk(top)):
        inner = folder / Path(parent).relative_to(top)
        found += [inner / name for name in names if name.lower().endswith(_SCANNED)]
        if max(number, len(found)) > MAX_SCANNED:
            raise TexloomError(
                f"{folder} holds more than {MAX_SCANNED} images or folders. Pick one inside it"
            )
    if not found:
        raise TexloomError(f"There are no images in {folder}. Pick another folder")
    return sorted(found, key=lambda path: path.parts)  # Windows would ignore the case


def is_folder(path: Path) -> bool:
    return os.path.isdir(reachable(path))  # noqa: PTH112 (never raises)


def is_within(path: Path, folder: Path) -> bool:
    """Or is it, under whatever names. Neither need exist."""
    whole = Path(os.path.realpath(path))
    if whole.is_relative_to(os.path.realpath(folder)):
        return True
    return any(is_same(reachable(one), reachable(folder)) for one in (whole, *whole.parents))


def is_same(first: Path, second: Path) -> bool:
    """One file or folder, under whatever names."""
    try:
        if first.stat().st_ino:
            return first.samefile(second)
    except (OSError, ValueError):
        return False
    # Some network drives number all their files 0.
    return os.path.normcase(first.resolve()) == os.path.normcase(second.resolve())


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    inputs = [*map(reachable, (*inputs, *ALSO_INPUTS.get()))]
    for output in filter(os.path.exists, map(reachable, outputs)):
        if output.is_dir():
            raise TexloomError(f"{output} is a folder. Move it, or write somewhere else")
        if any(is_same(output, path) for path in inputs):
            raise TexloomError(f"{output} is an input, and would be lost. Choose another folder")
        try:
            if os.name == "nt":  # where an open file cannot be replaced
                output.open("r+b").close()
        except OSError:
            raise TexloomError(f"{output} is read-only or in use. Close or move it") from None


def check_writable(output: Path, inputs: Iterable[Path]) -> None:
    """Before long work, rather than after it."""
    check_outputs([output], inputs)
    probe = output.with_name(DRAFTS.replace("*", uuid.uuid4().hex))
    write_files({probe: b""})
    reachable(probe).unlink()


def check_not_image(output: Path, kind: str, ending: str) -> None:
    if output.name.lower().endswith(_SCANNED):
        raise TexloomError(
            f"{output} is named as an image, but would be {kind}. End it in {ending}"
        )


def write_files(files: Mapping[Path, bytes | Path], inputs: Iterable[Path] = ()) -> None:
    """Write each file beside its place, and rename them only when all are whole.

    A path in place of bytes is a temporary file, which is moved.
    """
    check_outputs(files, inputs)
    drafts: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            drafts[path] = reachable(path.with_name(DRAFTS.replace("*", uuid.uuid4().hex)))
            drafts[path].parent.mkdir(parents=True, exist_ok=True)
            if isinstance(data, Path):
                # On Windows a moved file would stay private, as its temporary folder is.
                (shutil.copyfile if os.name == "nt" else shutil.move)(data, drafts[path])
            else:
                drafts[path].write_bytes(data)
        for path, draft in drafts.items():
            draft.replace(reachable(path))
    except OSError as error:
        is_blocked = isinstance(error, FileExistsError)
        cause = "a file is in the folder's way" if is_blocked else error.strerror
        raise TexloomError(f"Cannot write {path}: {cause}. Choose another folder") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()
