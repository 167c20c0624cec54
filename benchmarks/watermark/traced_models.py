"""Delivering the reference models, and tracing their screenshots and rebakes in Blender."""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import bpy
import games
import marks
import numpy as np
import studio
from measures import row
from photos import SHARED
from traces import INNOCENT

import texloom
from texloom.engines.watermark.sales import ledger
from texloom.jobs.session import state

_FIRST_VIEW = 100  # earlier seeds were seen while the pose search was written


def traced(book: Path, **arguments: Any) -> tuple[str, ...]:
    began = time.perf_counter()
    bpy.ops.texloom.trace(password=marks.PASSWORD, ledger=str(book), **arguments)
    named = [find.message for find in bpy.context.window_manager.texloom.finds]
    verdict = "right" if named == [marks.TEXT] else "WRONG" if named else "nobody"
    return verdict, state.report[0], f"{time.perf_counter() - began:.0f} s"


def main(folder: Path, views: int) -> None:
    texloom.register()
    book = folder / "sales.db"
    ledger.record(book, [ledger.Sale(message, message) for message in INNOCENT[1:]])
    sale = {"message": marks.TEXT, "password": marks.PASSWORD, "ledger": str(book), "buyer": "Ann"}
    for number, (name, file) in enumerate(games.MODELS.items()):
        original, sold = SHARED / "models" / file, folder / f"{name}.glb"
        games.opened(original)
        bpy.ops.texloom.deliver(filepath=str(sold), **sale)
        for view in range(views):
            rng, objs = np.random.default_rng([_FIRST_VIEW + view, number]), games.opened(sold)
            camera = games.screenshot(objs, folder / "screenshot.jpg", rng)
            lens, rough = camera.data.lens, games.misplaced(camera.matrix_world.copy(), objs, rng)
            games.opened(original)
            studio.camera(
                (0, 0, 1), (0, 0, 0), lens * rng.choice([0.98, 1.02])
            ).matrix_world = rough
            row(name, f"view {view}", *traced(book, image=str(folder / "screenshot.jpg")))
        games.rebake(games.opened(sold), folder / "rebaked.glb", 1024)
        games.opened(original)
        row(name, "rebaked", *traced(book, filepath=str(folder / "rebaked.glb")))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), int(sys.argv[1]) if sys.argv[1:] else 8)
    studio.leave()
