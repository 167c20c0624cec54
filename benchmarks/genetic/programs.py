"""The kernel beside numpy, the times of evolution, and nodes beside the engine."""

import time
from functools import partial
from random import Random

import bpy
import numpy as np
import photos
import plain_programs
import studio
from cycles_bake import levels_apart
from measures import row, seconds

import texloom
from texloom.engines.genetic import pipeline, rendering, survey
from texloom.engines.genetic.breeding import DRAFT_TAPS, Breeder
from texloom.engines.genetic.language.notation import parse, to_line
from texloom.engines.genetic.settings import EvolveSettings, RenderSettings
from texloom.engines.genetic.tape import tape_of
from texloom.jobs import session
from texloom.operators.genetic import by_eye


def _new_grid() -> None:
    """From the click to the thumbnails."""
    bpy.context.scene.texloom.by_eye.picked[:2] = True, True
    bpy.ops.texloom.gp_breed()
    while by_eye.preview.step():
        time.sleep(0.02)


def main() -> None:
    breeder, points = Breeder(Random(0), 30), (survey.X, survey.Y)
    programs = [breeder.founder() for _ in range(200)]
    ours = seconds(lambda: [tape_of(one, DRAFT_TAPS).run(*points) for one in programs])
    theirs = seconds(
        lambda: [plain_programs.evaluate(one, *points, DRAFT_TAPS) for one in programs]
    )
    row(
        "200 programs at 10,000 points", f"{ours:.2f} s", f"{theirs:.2f} s", f"{theirs / ours:.1f}×"
    )
    for goal in ("colorful", "gray-accent", "busy-top", "harmonious"):
        began = time.perf_counter()
        pipeline.evolve({}, EvolveSettings(goal=goal))
        row(f"The talk's run, {goal}", f"{time.perf_counter() - began:.1f} s")
    talks = {path.stem: path.read_text() for path in sorted(photos.SHARED.glob("gp/*.txt"))}
    if talks:
        large = RenderSettings(width=2048, height=2048)
        taken = seconds(partial(rendering.render, parse(talks["oak-bark"]), large))
        row("Oak bark at 2048²", f"{taken:.2f} s")
    texloom.register()
    row("A new grid", f"{seconds(_new_grid, 7):.2f} s")
    for name, text in talks.items():
        row(f"Nodes, {name}", f"{levels_apart(text, 256, 256):.2f}", session.state.report[1:])
    found = [(levels_apart(to_line(one)), len(session.state.report) > 1) for one in programs[:100]]
    apart, baked = np.array(found).T
    row(
        "Nodes, 100 random", f"{np.median(apart):.2f}", f"{apart.max():.2f}", f"{baked.sum()} baked"
    )
    studio.leave()


if __name__ == "__main__":
    main()
