"""Writing results to disk: all of them or none, and never over an input."""

import contextlib
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from .errors import TexloomError


def safe_name(text: str) -> str:
    """`text` as part of a file name on any system: no folders, and nothing hidden."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", text).strip(" .") or "texture"


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    existing = [path for path in inputs if os.path.exists(path)]  # noqa: PTH110 (never raises)
    for output in outputs:
        if os.path.isdir(output):  # noqa: PTH112
            raise TexloomError(f"{output} is a folder. Move it, or write somewhere else")
        if os.path.exists(output) and any(output.samefile(path) for path in existing):  # noqa: PTH110
            raise TexloomError(f"{output} is an input, and would be lost. Choose another folder")


def write_files(files: Mapping[Path, bytes], inputs: Iterable[Path] = ()) -> None:
    """Write each file beside its place, and rename them only when all are whole."""
    check_outputs(files, inputs)
    drafts: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".texloom-{os.getpid()}-{len(drafts)}.part")
            drafts[path].write_bytes(data)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        cause = (
            "a file is in the folder's way"
            if isinstance(error, FileExistsError)
            else error.strerror
        )
        raise TexloomError(f"Cannot write {path}: {cause}. Choose another folder") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()
