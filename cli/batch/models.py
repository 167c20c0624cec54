"""What a batch must know of the models and folders that `mark` and `read` take."""

import sys
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from ...engines.errors import TexloomError
from ...engines.io.containers import kinds
from ...engines.io.containers.trees import Folder
from ...engines.io.containers.walking import MODELS
from ...engines.io.files import images_in, is_folder
from ...engines.io.naming import one_line
from ...engines.wording import listed

COMMANDS = (("mark",), ("read",))


def files_in(folder: Path, reads: bool) -> list[Path]:
    """Those that are a task each. A note names the others that may hold textures."""
    notes = list[str]()
    found = {name: kinds.kind_of(name, b"") for name in Folder(folder).names(notes)}
    taken = (kinds.IMAGE, *kinds.CONTAINERS * reads)
    if left := [name for name, kind in found.items() if kind not in (*taken, kinds.TEXT)]:
        way_out = "" if reads else ". To deliver the folder as a whole, write together = true"
        notes.append(f"Left out of {folder}: {listed(left)}{way_out}")
    for note in notes:
        print(one_line(note), file=sys.stderr)
    # With none, `images_in` says so.
    return [folder / name for name in found if found[name] in taken] or images_in(folder)


def files_with(path: Path) -> list[str]:
    """The files in a folder, or those that a model names, from the model's folder."""
    with suppress(TexloomError, OSError):  # the task will say why
        if is_folder(path):
            return Folder(path).names([])
        if (kind := kinds.kind_of(path.name, b"")) in MODELS:
            return _named_by(path, kind, path.stat().st_mtime_ns)
    return []


@lru_cache(1024)
def _named_by(path: Path, kind: str, stamp: int) -> list[str]:
    model = MODELS[kind](Folder(path.parent), path.name)
    return [*model.companions, *model.linked]
