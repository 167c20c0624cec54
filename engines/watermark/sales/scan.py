"""Looking for marks in all the images below a path, and saying what could not be opened."""

import io
import os
import posixpath
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ...errors import TexloomError
from ...io.containers import kinds
from ...io.containers.rewriting import digest
from ...io.containers.walking import Failure, Other, Picture, Walk
from ...io.naming import lone_role
from ...io.textures.frames import first_only, several
from ...io.textures.reading import pixels_of
from ...maps import Inputs, Map, Result
from ...message.keys import PUBLIC, Key
from ...progress import Progress, silent
from ...wording import listed
from .. import pipeline
from ..settings import ReadSettings

SKIPPED = "Skipped: "

Decoder = Callable[[Picture, bytes], Map]


@dataclass(frozen=True)
class Reading:
    title: str
    messages: list[str]


def scan(
    inputs: Inputs, settings: ReadSettings, progress: Progress = silent, key: Key = PUBLIC
) -> Result:
    """The file `path` is an encoded path, of a file or a folder.

    The facts hold the `finds`, each a name and a message, and how many `images` were read.
    """
    path, notes = Path(os.fsdecode(inputs["path"].as_bytes())), list[str]()
    walk = Walk.of(path, notes, Path(path.name))
    walk.progress = progress
    found = list(readings(walk, settings, key))
    check_any(len(found), notes, str(path))
    finds = [[one.title, message] for one in found for message in one.messages]
    return Result({}, notes, facts={"finds": finds, "images": len(found)})


def role_of(picture: Picture) -> str:
    return picture.uses[0].role if picture.uses else lone_role(picture.title)


def _decoded(picture: Picture, data: bytes) -> Map:
    return pixels_of(data, picture.title, role_of(picture))


def readings(
    walk: Walk, settings: ReadSettings, key: Key, decoder: Decoder = _decoded
) -> Iterator[Reading]:
    """Of each image that opens. The walk's notes gain the rest."""
    known, closed = dict[str, list[str]](), dict[str, list[str]]()
    for one in walk:
        if isinstance(one, Picture):
            one.progress(0, "Reading")
            try:
                own = digest(data := one.read())
                if own not in known:
                    given = {"image": decoder(one, data)}
                    known[own] = pipeline.read(given, settings, one.progress, key).facts["messages"]
            except TexloomError as error:
                walk.notes.append(f"{SKIPPED}{error}")
                continue
            if what := several(io.BytesIO(data)):
                walk.notes.append(first_only(one.title, what))
            yield Reading(one.title, known[own])
        elif isinstance(one, Failure):
            walk.notes.append(f"{SKIPPED}{one.error}")
        elif isinstance(one, Other) and one.kind != kinds.TEXT:
            closed.setdefault(one.kind, []).append(one.title)
    unknown = closed.pop(kinds.UNKNOWN, [])
    walk.notes += [
        f"Texloom cannot look into {kind} files: {listed(titles)}. "
        + ("Open one, and read This File" if kind == "Blender" else "Export their textures as PNG")
        for kind, titles in closed.items()
    ]
    if unknown:
        endings = listed(
            (posixpath.splitext(Path(one).name)[1] or Path(one).name for one in unknown), 8
        )
        walk.notes.append(
            f"Files of no known kind were passed over, {len(unknown)} in all: {endings}"
        )


def check_any(count: int, notes: list[str], title: str) -> None:
    """Where nothing was read, to say that there is no mark would mislead."""
    if count:
        return
    if len(notes) == 1 and notes[0].startswith(SKIPPED):
        raise TexloomError(notes[0].removeprefix(SKIPPED))
    if notes:
        raise TexloomError(f"No image in {title} could be opened. {'. '.join(notes[:4])}")
    raise TexloomError(f"There are no images in {title}. Pick another")
