"""Files and folders that the user names."""

from pathlib import Path

import bpy

from ...bridge.images import image_io
from ...engines.errors import TexloomError
from ...engines.io.files import write_files


def folder_of(text: str) -> Path:
    return path_of(text, "folder")


def path_of(text: str, kind: str = "file") -> Path:
    if not text or (text.startswith("//") and not bpy.data.is_saved):
        raise TexloomError(f"There is no {kind}. Give a full path, or save the file first")
    return Path(bpy.path.abspath(text))


def ledger_of(text: str) -> Path | None:
    return path_of(text, "ledger") if text else None


def export(path: Path, data: bytes) -> str:
    """Never over a file that an image was opened from. Returns the note that says where."""
    write_files({path: data}, image_io.files_in_use())
    return f"Wrote {path}"
