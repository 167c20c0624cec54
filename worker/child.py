"""The child's side: run each order, and write down how it goes."""

import json
import os
import queue
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..engines.catalog import ENGINES, runner
from ..engines.compute.compiling import on_first_compile
from ..engines.compute.jit import thread_count
from ..engines.failures import reported
from ..engines.imaging.structure import facts_of, structure_of
from ..engines.io.encode import encode, suffix, write_frames
from ..engines.progress import part
from ..engines.recipe import Recipe
from . import protocol
from .buffers import read_input
from .environment import HOST, QUIETLY
from .events import Events
from .protocol import Input, Output


def serve(orders: "queue.Queue[bytes]") -> None:
    while True:
        order = json.loads(orders.get())
        events = Events(Path(order["folder"]))
        try:
            events.tell(protocol.DONE, **_run(order, events))
        except Exception as error:
            events.fail(reported(error, os.environ.get(HOST, "")))


def _run(order: dict[str, Any], events: Events) -> dict[str, Any]:
    recipe = Recipe.from_text(order["recipe"])
    with ExitStack() as helpers:

        def compiling() -> None:
            events.tell(protocol.COMPILING)
            for warm_up in ENGINES[recipe.engine].warm_ups if thread_count() > 1 else ():
                helpers.enter_context(_start_helper(warm_up))

        with on_first_compile(compiling):
            inputs, converted, notes = {}, {}, list[str]()
            for name, item in order["inputs"].items():
                inputs[name], converted[name] = read_input(Input(**item), notes)
            run = runner(recipe.engine, order["password"], events)
            result = run(inputs, recipe.settings, part(events.progress, 0.02, 0.88))
            del inputs

    frames = write_frames(result.frames, Path(order["folder"]))
    outputs = {}
    structure = result.facts.get("structure") or structure_of(result.maps.values())
    for number, (name, made) in enumerate(result.maps.items()):
        events.progress(0.88 + 0.12 * number / len(result.maps), "Packing")
        path = Path(order["folder"], f"out-{number}{suffix(made)}")
        path.write_bytes(encode(made))
        facts = {**facts_of(made), "structure": structure}
        outputs[name] = asdict(Output(str(path), made.role, facts))
    files = {}
    for number, (name, data) in enumerate(result.files.items()):
        files[name] = str(Path(order["folder"], f"file-{number}"))
        Path(files[name]).write_bytes(data)
    used = replace(recipe, settings=result.settings or recipe.settings)
    return {
        "outputs": outputs,
        "converted": [name for name in converted if converted[name]],
        "notes": [*notes, *result.notes],
        "facts": result.facts,
        "files": files,
        "frames": {role: list(map(str, paths)) for role, paths in frames.items()},
        "recipe": used.to_text(),
    }


def _start_helper(warm_up: str) -> "subprocess.Popen[bytes]":
    """Another compiler, which fills the same cache. It ends when its pipe is closed."""
    return subprocess.Popen(
        [sys.executable, "-P", str(Path(__file__).with_name("start.py")), "warm-up", warm_up],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=QUIETLY,
    )
