"""Where a delivery goes, and what it may not replace there."""

import filecmp
import os
from collections.abc import Collection, Mapping
from pathlib import Path

from ...errors import TexloomError
from ...io.containers.trees import Folder
from ...io.files import DRAFTS, check_outputs, is_folder, is_within, reachable
from ...wording import listed

_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")


def is_zipped(source: Path, target: Path) -> bool:
    """Whether loose files are to be put in a new zip."""
    return target.suffix.lower() == ".zip" and (
        is_folder(source) or source.suffix.lower() != ".zip"
    )


def places_of(source: Path, target: Path, names: Collection[str]) -> dict[str, Path]:
    """By their names in the source, or the one zip by its own. Raises if any is not free."""
    is_whole = is_folder(source)
    root = source if is_whole else source.parent
    if is_whole and is_within(target, source):
        raise TexloomError(f"{target} is within {source}. Choose a place outside it")
    if is_zipped(source, target):
        places = {target.name: target}
    elif is_whole:
        _check_holds_only(target, names)
        places = {name: target / name for name in names}
    elif target.suffix.lower() != source.suffix.lower():
        endings = " or ".join(dict.fromkeys([source.suffix.lower(), ".zip"]))
        raise TexloomError(f"{target} is not of the kind of {source}. End it in {endings}")
    else:
        places = {name: target.parent / name for name in names} | {source.name: target}
    if len({*places.values()}) < len(places):
        raise TexloomError(f"{target} is the name of another of its files. Choose another name")
    # No file of a folder can be an input by now, and comparing each with each would take long.
    check_outputs(places.values(), [] if is_whole else [root / name for name in names])
    return places


def check_beside(source: Path, target: Path, files: Mapping[Path, Path]) -> None:
    """Another buyer's model in that folder would end up with this buyer's textures."""
    if is_folder(source):
        return
    taken = [
        path.name
        for path, staged in files.items()
        if path != target
        and os.path.exists(reachable(path))  # noqa: PTH110
        and not filecmp.cmp(reachable(path), staged, shallow=False)
    ]
    if taken and not os.path.exists(reachable(target)):  # noqa: PTH110
        raise TexloomError(
            f"{target.parent} has another {listed(taken)}, which may be another buyer's. Give "
            "each delivery its own folder"
        )


def _check_holds_only(target: Path, names: Collection[str]) -> None:
    """What is left there from before would go out too, unchecked."""
    if not is_folder(target):
        if os.path.lexists(reachable(target)):
            raise TexloomError(f"{target} is a file. Name a folder or a .zip")
        return
    links = list[str]()
    others = sorted({*Folder(target).names(links)} - {*names})
    others = [
        name for name in others if not (Path(name).name in _LITTER or Path(name).match(DRAFTS))
    ]
    if others or links:
        raise TexloomError(
            f"{target} holds {listed(others) or 'links'}, which would go out unchecked. Choose an "
            "empty folder"
        )
