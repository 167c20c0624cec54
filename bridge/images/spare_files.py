"""Files for our packed images, in a temporary folder that lasts until Blender quits.

The FBX and OBJ exporters know an image only by its file. The .blend keeps a relative path instead.
"""

import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import bpy
from bpy.types import Image

from ...engines.io.files import safe_name
from ..datablocks import is_own
from ..storage import results
from .image_io import suffix_of

_FOLDER, _SAVED = "texloom_maps_", "//textures/"
_LONGEST, _MOST_UNUSED = 80, 2**28  # letters of a name, and bytes


@cache
def _top() -> Path:
    """Not in Blender's own, which is emptied whenever a file is opened."""
    return Path(tempfile.mkdtemp(prefix=_FOLDER))


def provide() -> None:
    """Write those that are missing."""
    kept = set()
    for image in _ours():
        with suppress(OSError):  # a full disk costs the export its maps, and nothing else
            folder = _top() / f"{image.session_uid}-{image.packed_file.size}"
            kept.add(folder)
            path = next(folder.glob("*"), None)
            if path is None:
                data = bytes(image.packed_file.data)
                folder.mkdir(parents=True, exist_ok=True)
                path = folder / (safe_name(image.name)[:_LONGEST].replace(" ", "_") + suffix_of(data))
                path.write_bytes(data)
            if image.filepath_raw != str(path):
                image.filepath_raw = str(path)
    # An export may still name the files of images that are gone, so the latest stay.
    with suppress(OSError):
        gone = [path for path in _top().glob("*/*") if path.parent not in kept] if kept else []
        room = _MOST_UNUSED
        for path in sorted(gone, key=lambda path: -path.stat().st_mtime):
            if (room := room - path.stat().st_size) < 0:
                shutil.rmtree(path.parent)


def _ours() -> list[Image]:
    packed = [one for one in bpy.data.images if is_own(one) and one.source == "FILE" and one.packed_file]
    return [one for one in packed if results.is_result(one) and _has_no_file(one)]


def _has_no_file(image: Image) -> bool:
    path = image.filepath_raw.replace("\\", "/")
    is_absent = path.startswith(_SAVED) and not Path(bpy.path.abspath(path)).exists()
    return not path or is_absent or f"/{_FOLDER}" in path


@bpy.app.handlers.persistent  # type: ignore[untyped-decorator]
def _before_saving(*_: object) -> None:
    for image in _ours():
        if image.filepath_raw:
            image.filepath_raw = _SAVED + image.filepath_raw.replace("\\", "/").rpartition("/")[2]


@bpy.app.handlers.persistent  # type: ignore[untyped-decorator]
def _afterwards(*_: object) -> None:
    provide()


def _handlers() -> list[tuple[list[Callable[..., None]], Callable[..., None]]]:
    lists = bpy.app.handlers
    after = (lists.save_post, lists.save_post_fail, lists.load_post, lists.undo_post, lists.redo_post)
    return [(lists.save_pre, _before_saving), *((one, _afterwards) for one in after)]


def register() -> None:
    for handlers, handler in _handlers():
        handlers.append(handler)


def unregister() -> None:
    for handlers, handler in _handlers():
        handlers.remove(handler)
    if _top.cache_info().currsize:
        shutil.rmtree(_top(), ignore_errors=True)
        _top.cache_clear()
