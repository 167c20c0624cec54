"""One task, in whichever process it lands."""

import io
import os
import threading
import time
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass, field
from pathlib import Path

from ...engines.errors import TexloomError, Unforeseen
from ...engines.failures import reported
from ...engines.io.files import ALSO_INPUTS
from ..commands import COMMANDS, parser_of, run
from .tasks import Task

DONE, NO_MESSAGE, FAILED = "done", "no message", "failed"
THUMBNAIL = 192

_ALONE = threading.Lock()  # a task takes over its process's folder and streams


@dataclass(frozen=True)
class Outcome:
    status: str
    text: str = ""  # the message that was read, or why it failed
    outputs: list[str] = field(default_factory=list)
    notes: str = ""
    seconds: float = 0.0
    is_unforeseen: bool = False


def perform(task: Task, base: Path, threads: int = 0) -> tuple[Outcome, bytes]:
    """With a JPEG of its first picture, if it has one."""
    with _ALONE, chdir(base):
        if threads:
            os.environ["TEXLOOM_THREADS"] = str(threads)
        outcome = _outcome(task)
        return outcome, _thumbnail(outcome.outputs)


def _outcome(task: Task) -> Outcome:
    printed = io.BytesIO()
    out, notes = io.TextIOWrapper(printed, "utf-8", "surrogateescape", "\n"), io.StringIO()
    words = [*task.words, *[f"--password={task.password}"] * (task.password is not None)]
    began, before = time.monotonic(), ALSO_INPUTS.set(tuple(map(Path, task.spared)))
    try:
        with redirect_stdout(out), redirect_stderr(notes):
            status = run(parser_of(COMMANDS), words)
    except Exception as error:  # even a bug must not stop the other tasks
        failure = reported(error)
        return Outcome(FAILED, str(failure), is_unforeseen=isinstance(failure, Unforeseen))
    finally:
        ALSO_INPUTS.reset(before)
    out.flush()
    text, seconds = (
        printed.getvalue().decode(errors="surrogateescape")[:-1],
        time.monotonic() - began,
    )
    said = ". ".join(notes.getvalue().splitlines())
    if task.reads or status:
        return Outcome(NO_MESSAGE if status else DONE, text, notes=said, seconds=seconds)
    return Outcome(DONE, "", text.split("\n"), said, seconds)


def _thumbnail(outputs: list[str]) -> bytes:
    import numpy as np
    from PIL import Image

    from ...engines.imaging.colour import as_shown
    from ..io.images import read_image

    file = io.BytesIO()
    for name in outputs[:1]:
        with suppress(TexloomError, MemoryError):  # a rule or a program is no picture
            whole = read_image(Path(name))
            step = max(1, min(whole.shape) // (4 * THUMBNAIL))
            small = as_shown(whole.with_pixels(whole.pixels[::step, ::step]))
            picture = Image.fromarray((255 * small + 0.5).astype(np.uint8))
            picture.thumbnail((THUMBNAIL, THUMBNAIL))
            picture.save(file, "JPEG", quality=85)
    return file.getvalue()
