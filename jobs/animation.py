"""Delivering an animation: its frames go to a folder, and the material plays them."""

from dataclasses import replace
from itertools import count
from pathlib import Path

import bpy

from ..bridge.shader import sequences
from ..engines.errors import TexloomError
from ..engines.io.files import check_writable, frame_path, safe_name, write_files
from ..engines.roles import BASE_COLOR
from .task import Deliver, Made


def check_folder(folder: Path) -> Path:
    check_writable(folder / "frame.png", ())
    return folder


def as_sequence(folder: Path, name: str, deliver: Deliver) -> Deliver:
    def wrapped(made: Made) -> list[str]:
        # An earlier animation may still be playing in some material.
        stems = (safe_name(name) + f" {number}" * (number > 1) for number in count(1))
        stem = next(one for one in stems if not frame_path(folder, one, BASE_COLOR, 0).exists())
        try:
            write_files(
                {
                    frame_path(folder, stem, role, number): Path(file)
                    for role, files in made.frames.items()
                    for number, file in enumerate(files)
                }
            )
        except TexloomError:
            bpy.data.batch_remove(made.images.values())
            raise
        length = len(made.frames[BASE_COLOR])
        playing = {
            role: sequences.in_place_of(still, frame_path(folder, stem, role, 0), length)
            for role, still in made.images.items()
        }
        return [*deliver(replace(made, images=playing)), f"Its {length} frames are in {folder}"]

    return wrapped
