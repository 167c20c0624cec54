"""Blender's side: starting the child, sending it a job, and hearing how it goes."""

import contextlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO, Any

from ..engines.errors import TexloomError, Unforeseen
from ..engines.failures import logged, not_loaded
from ..engines.recipe import Recipe
from . import protocol
from .environment import HOST, QUIETLY, ROOT, child_environment
from .other_python import other_python
from .protocol import Input, Output, PreviewFrame


@dataclass
class Run:
    """One job, as far as the child has told of it."""

    folder: Path
    fraction: float = 0.0
    stage: str = "Starting"
    compiling: bool = False
    outputs: dict[str, Output] | None = None  # set when it is done
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # paths, by name
    frames: dict[str, list[str]] = field(default_factory=dict)  # paths, by role
    converted: list[str] = field(default_factory=list)  # the inputs that are sRGB now
    preview_frame: PreviewFrame | None = None
    recipe: Recipe | None = None  # as the engine used it
    heard: int = 0  # bytes of the events file

    @property
    def headline(self) -> str:
        is_early = self.fraction < 0.3 and self.preview_frame is None
        return "Compiling (first run only)" if self.compiling and is_early else self.stage


class Worker:
    """A child process that stays warm between jobs, and ends when this process does."""

    def __init__(self, user_folder: Path | None, python: str = "", host: str = "") -> None:
        """`python` is one that has torch, in place of Blender's. `host` is for the logs."""
        self._user_folder, self._python, self._host = user_folder, python, host
        self._child: subprocess.Popen[bytes] | None = None
        self._folder: Path | None = None
        self._log: IO[bytes] | None = None

    @property
    def pid(self) -> int | None:
        return self._child.pid if self._child else None

    def begin(self) -> Run:
        """Make sure of a child, and make a folder for the job's pixels."""
        if not (
            self._child and self._child.poll() is None and self._folder and self._folder.exists()
        ):
            self.stop()
            self._start()
        return Run(Path(tempfile.mkdtemp(prefix="job-", dir=self._folder)))

    def submit(
        self, run: Run, recipe: Recipe, inputs: Mapping[str, Input], password: str = ""
    ) -> None:
        """The order goes down a pipe, so the password is in no file and no process's arguments."""
        listed = {name: asdict(item) for name, item in inputs.items()}
        order = {
            "folder": str(run.folder),
            "recipe": recipe.to_text(),
            "inputs": listed,
            "password": password,
        }
        assert self._child and self._child.stdin
        with contextlib.suppress(OSError):  # a dead child is reported by `poll`
            self._child.stdin.write(json.dumps(order).encode() + b"\n")

    def poll(self, run: Run) -> None:
        """Bring `run` up to date, or raise why it has failed. This never waits."""
        exit_code = self._child.poll() if self._child else -1
        for event in _new_events(run):
            if event["kind"] == protocol.FAILED:
                raise (Unforeseen if event["is_unforeseen"] else TexloomError)(event["message"])
            if event["kind"] == protocol.PROGRESS:
                run.fraction, run.stage = event["fraction"], event["stage"]
            elif event["kind"] == protocol.COMPILING:
                run.compiling = True
            elif event["kind"] == protocol.PREVIEW_FRAME:
                path = Path(event["file"])
                run.preview_frame = PreviewFrame(event["width"], event["height"], path.read_bytes())
                path.unlink()
            else:
                run.outputs = {name: Output(**item) for name, item in event["outputs"].items()}
                run.notes, run.facts = event["notes"], event["facts"]
                run.files, run.frames = event["files"], event["frames"]
                run.converted = event["converted"]
                run.recipe = Recipe.from_text(event["recipe"])
        if run.outputs is None and (exit_code is not None or not run.folder.exists()):
            raise self._exit_error(exit_code)

    def finish_early(self, run: Run) -> None:
        """Ask for the best that it has by now."""
        with contextlib.suppress(OSError):  # `poll` reports a folder that has gone
            (run.folder / protocol.ENOUGH).touch()

    def end(self, run: Run) -> None:
        shutil.rmtree(run.folder, ignore_errors=True)

    def stop(self) -> None:
        """End the child at once, whatever it is doing, and remove its files."""
        if self._child:
            self._child.kill()
            with contextlib.suppress(OSError):
                assert self._child.stdin
                self._child.stdin.close()
            self._child.wait()
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
        if self._log:
            self._log.close()
        self._child = self._folder = self._log = None

    def _start(self) -> None:
        python, environment = sys.executable, child_environment(self._user_folder)
        environment[HOST] = self._host
        if self._python:
            python, environment = other_python(self._python, environment)
        self._folder = Path(tempfile.mkdtemp(prefix="texloom-"))
        # The system removes it when both processes have ended. Windows would not let either do it.
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._child = subprocess.Popen(
            [python, "-P", str(ROOT / "worker" / "start.py"), "serve", str(self._folder)],
            stdin=subprocess.PIPE,
            stdout=self._log,
            stderr=self._log,
            bufsize=0,
            env=environment,
            creationflags=QUIETLY,
        )

    def _exit_error(self, exit_code: int | None) -> Unforeseen:
        log = ""
        if self._log:
            self._log.seek(0)
            log = self._log.read().decode(errors="replace")
        if causes := re.findall(r"^(?:ImportError|ModuleNotFoundError|OSError): .*", log, re.M):
            return not_loaded(causes[-1].strip(), log, self._host)
        message = (
            f"The worker stopped unexpectedly (exit code {exit_code}), perhaps for lack of memory. "
            "Try again, or try a smaller size"
        )
        return logged(message, log, self._host)


def _new_events(run: Run) -> list[dict[str, Any]]:
    try:
        with (run.folder / protocol.EVENTS).open("rb") as file:
            file.seek(run.heard)
            whole_lines, end, _ = file.read().rpartition(b"\n")
    except FileNotFoundError:
        return []
    run.heard += len(whole_lines) + len(end)
    return [json.loads(line) for line in whole_lines.splitlines()]
