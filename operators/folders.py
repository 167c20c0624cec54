"""Files and folders that the user names."""

from pathlib import Path
from typing import Any

import bpy

from ..bridge import images
from ..engines.errors import TexloomError
from ..engines.files import write_files

RELATIVE = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


def folder_property(description: str, *options: str) -> Any:
    return bpy.props.StringProperty(
        name="Folder", description=description, subtype="DIR_PATH", options={*RELATIVE, *options}
    )


def file_property(name: str, description: str, *options: str) -> Any:
    return bpy.props.StringProperty(
        name=name, description=description, subtype="FILE_PATH", options={*RELATIVE, *options}
    )


def folder_of(text: str) -> Path:
    return path_of(text, "folder")


def path_of(text: str, kind: str = "file") -> Path:
    if not text or (text.startswith("//") and not bpy.data.is_saved):
        raise TexloomError(f"There is no {kind}. Give a full path, or save the file first")
    return Path(bpy.path.abspath(text))


def export(path: Path, data: bytes) -> str:
    """Never over a file that an image was opened from. Returns the note that says where."""
    write_files({path: data}, images.files_in_use())
    return f"Wrote {path}"
