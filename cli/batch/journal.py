"""What has been done, a line a task, so that a batch goes on where it was stopped."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path

from ...engines.io.files import is_folder
from ...engines.message.keys import key_for
from ..wfc import tile_folders
from . import models
from .jobs import Job
from .tasks import Task
from .work import FAILED, Outcome

FORMAT = 1


class Journal:
    def __init__(self, folder: Path, base: Path) -> None:
        self._folder, self._base = folder / "journal", base
        self._path = self._folder / "tasks.jsonl"
        self._done: dict[str, Outcome] = {}
        self._made: dict[str, set[str]] = {}
        self._writers: dict[str, str] = {}
        self._folder.mkdir(parents=True, exist_ok=True)
        for line in self._path.read_bytes().splitlines() if self._path.exists() else ():
            with suppress(ValueError, LookupError, TypeError):  # a kill may have cut it short
                entry = json.loads(line)
                if entry["format"] == FORMAT:
                    self._note(entry["job"], entry["key"], Outcome(**entry["outcome"]))

    def key_of(self, task: Task) -> str:
        """It changes with any setting, and with any file that the task reads."""
        written = ("--output=", *["--ledger="] * (task.words[:1] == ("mark",)))
        values = [word.partition("=")[2] for word in task.words if not word.startswith(written)]
        paths = [self._base / name for name in (*task.inputs, *values) if name]
        if task.words[:1] == ("wfc",):
            folders = [one for path in paths for one in tile_folders(path) if os.path.isdir(one)]  # noqa: PTH112
            paths += sorted(tile for folder in folders for tile in folder.iterdir())
        for path in paths[: len(task.inputs)] if task.words[:1] in models.COMMANDS else ():
            folder = path if is_folder(path) else path.parent
            paths += [folder / name for name in models.files_with(path)]
        stamps = [_stamp(path) for path in paths]
        named = [task.words, stamps, _fingerprint(task.password) if task.password else ""]
        return hashlib.sha256(json.dumps(named).encode()).hexdigest()[:32]

    def earlier(self, key: str) -> Outcome | None:
        outcome = self._done.get(key)
        is_whole = outcome and all((self._base / name).exists() for name in outcome.outputs)
        return outcome if is_whole else None

    def made_by(self, job: Job) -> set[str]:
        return self._made.get(_name(job), set())

    def add(self, job: Job, key: str, outcome: Outcome, thumbnail: bytes) -> None:
        if outcome.status == FAILED:
            return
        if thumbnail:
            self.thumbnail(key).write_bytes(thumbnail)
        kept = {name: value for name, value in asdict(outcome).items() if name != "is_unforeseen"}
        entry = {"format": FORMAT, "job": _name(job), "key": key, "outcome": kept}
        with self._path.open("a", encoding="ascii") as file:
            file.write("\n" + json.dumps(entry))

    def thumbnail(self, key: str) -> Path:
        return self._folder / f"{key}.thumbnail"

    def _note(self, job: str, key: str, outcome: Outcome) -> None:
        """A task whose output a later one has replaced is not done any more."""
        for name in map(os.path.normpath, outcome.outputs):
            self._done.pop(self._writers.get(name, ""), None)
            self._writers[name] = key
            self._made.setdefault(job, set()).add(name)
        self._done[key] = outcome


def _name(job: Job) -> str:
    return " ".join([*job.command, str(job.settings.get("output"))])


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        found = path.stat()
    except (OSError, ValueError):
        return None
    return (found.st_size, found.st_mtime_ns) if path.is_file() else None


@cache
def _fingerprint(password: str) -> str:
    """No quicker to guess from than a marked texture is."""
    return key_for(password).branch("batch journal").stream(16).tobytes().hex()
