"""A set's files as maps, with packed channels taken apart and put together again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...engines.errors import TexloomError
from ...engines.imaging.packing import channels_of, flip_green
from ...engines.io import sets
from ...engines.maps import Map
from ...engines.roles import BASE_COLOR, ROLES
from .images import read_image


@dataclass
class FileSet:
    maps: dict[str, Map] = field(default_factory=dict)
    parts: dict[Path, list[str]] = field(default_factory=dict)  # each file's maps, in its order
    notes: list[str] = field(default_factory=list)

    @property
    def lead(self) -> Path:
        """The colour map's file, or else the first."""
        colours = (path for path, own in self.parts.items() if self.maps[own[0]].role == BASE_COLOR)
        return next(colours, next(iter(self.parts)))

    def repacked(self, path: Path, made: Mapping[str, Map]) -> Map:
        """A file keeps its name, and so its channels and its normals' convention."""
        parts = [made[name] for name in self.parts[path]]
        planes = [flip_green(one.pixels) if one.was_directx else one.pixels for one in parts]
        return parts[0].with_pixels(np.dstack(planes) if len(planes) > 1 else planes[0])


def files_beside(paths: Sequence[Path], notes: list[str]) -> list[Path]:
    if len(paths) > 1:
        raise TexloomError("--set finds the other maps by itself. Name one map, or leave it out")
    found = sets.find_beside(paths[0])
    sets.check_several(found, paths[0].name)
    notes += found.notes
    return [paths[0].with_name(name) for name in dict.fromkeys(found.files.values())]


def read_set(paths: Sequence[Path]) -> FileSet:
    """One photo, or the maps of one surface. Their names say what each is."""
    read = FileSet()
    for path, keys in zip(paths, sets.keys_of([p.name for p in paths], read.notes), strict=True):
        whole = read_image(path, sets.role_of(keys[0]))
        # "stone_rough.jpg" in colour is a photo, whatever its name says.
        is_in_doubt = len(paths) == 1 and whole.role not in (BASE_COLOR, "normal")
        if is_in_doubt and (whole.values[::8, ::8].std(axis=2) > 0.01).any():
            whole = read_image(path)
        parts = _unpacked(whole, keys, read.notes) if len(keys) > 1 else {"": whole}
        read.parts[path] = [f"{path}{ending}" for ending in parts]
        read.maps |= dict(zip(read.parts[path], parts.values(), strict=True))
    return read


def _unpacked(whole: Map, keys: Sequence[str], notes: list[str]) -> dict[str, Map]:
    """Every channel, also those that hold no map of ours."""
    roles = {channels: role for role, _, channels in (key.partition(":") for key in keys)}
    colours = ["RGB"] if "RGB" in roles else list("RGB"[: whole.values.shape[2]])
    if "A" in roles and not whole.has_alpha:
        notes.append(sets.no_alpha(whole.title, ROLES[roles["A"]].label))
    return {
        f":{channels}": replace(channels_of(whole, channels), role=roles.get(channels, "other"))
        for channels in (*colours, *"A" * whole.has_alpha)
    }
