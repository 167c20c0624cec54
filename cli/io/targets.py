"""A set of maps, named and packed for `--target`."""

from collections.abc import Mapping
from pathlib import Path

from ...engines.io import repacking
from ...engines.io.encode import suffix
from ...engines.io.naming import parse
from ...engines.io.presets import DEFAULT, PRESETS
from ...engines.maps import Map
from ...engines.roles import ROLES
from .sets import FileSet

Planned = tuple[dict[Path, Map], list[str]]  # the files, and notes


def is_engine(target: str | None) -> bool:
    return target not in (None, DEFAULT)


def for_target(
    folder: Path,
    name: str,
    maps: Mapping[str, Map],
    target: str | None,
    directx: bool = False,
    orm: bool = False,
) -> Planned:
    """`maps` are by role."""
    preset, files = PRESETS[target or DEFAULT], {}
    sources = repacking.sources_of({role: role for role in maps})
    textures = repacking.textures(preset, sources, {}, directx, orm)
    for texture in textures:
        made = repacking.assemble(texture, lambda key, _: maps[str(key)])
        files[folder / (preset.stem(name, texture.kind, texture.directx) + suffix(made))] = made
    return files, repacking.notes_on(preset, sources, textures)


def set_for_target(folder: Path, read: FileSet, made: Mapping[str, Map], target: str) -> Planned:
    """`made` is by the names of `read`, and by role for maps that were added."""
    maps, notes = dict[str, Map](), list[str]()
    for name, one in made.items():
        role = one.role if name in read.maps else name
        if maps.setdefault(role, one) is not one:
            notes.append(f"{Path(name).name} was left out: it is a second {ROLES[role].label} map")
    stem = (len(read.parts) > 1 and parse(read.lead.name).material) or read.lead.stem
    files, said = for_target(folder, stem, maps, target)
    return files, notes + said
