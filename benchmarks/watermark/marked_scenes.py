"""Reading the mark from Cycles renders and from a .glb, through the operators."""

import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import bpy
import marks
import numpy as np
import stolen
import studio
from measures import row

import texloom


def is_read(**arguments: Any) -> bool:
    bpy.ops.texloom.read_mark(password=marks.PASSWORD, **arguments)
    return [find.message for find in bpy.context.window_manager.texloom.finds] == [marks.TEXT]


def main(folder: Path) -> None:
    texloom.register()
    results, rng = defaultdict[str, dict[str, bool]](dict), np.random.default_rng(0)
    for name, picture in marks.textures():
        picture.save(folder / f"{name}.png")
        for elevation in (60, 30):
            plane = stolen.plane_with(folder / f"{name}.png")
            bpy.ops.texloom.mark(message=marks.TEXT, password=marks.PASSWORD)
            render, corners = stolen.rendered(plane, folder, elevation, samples=16)
            view = f"Render from {elevation}° above"
            results[view][name] = is_read(image=str(render), corners=corners)
            clicked = corners + rng.uniform(-2, 2, 8)
            results[f"{view}, corners 2 px off"][name] = is_read(image=str(render), corners=clicked)
        results[".glb with JPEG"][name] = is_read(image=stolen.through_glb(folder).name)
    for case, by_name in results.items():
        missed = [name for name, was_read in by_name.items() if not was_read]
        row(case, f"{len(by_name) - len(missed)}/{len(by_name)}", ", ".join(missed))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
    studio.leave()
