"""From a job to its tasks: a command line for each input, row and seed."""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from ...engines.errors import TexloomError
from ...engines.io.files import images_in, safe_name
from ...engines.io.table import Row, check_cell
from . import models
from .jobs import MAX_TASKS, Job

_BLANK = re.compile(r"\{\{|\}\}|\{([^{}]*)\}")
INTO_FOLDERS = (("tile",), ("maps",), ("granite",))
_OF_FOLDERS = (("wfc", "make"), ("wfc", "build"))  # a folder is one tile set
_BESIDE = ("height", "normal", "roughness", "ao", "metallic")  # maps that a command may add
_NOT_IMAGES: dict[tuple[str, ...], str] = {("gp", "render"): ".txt", ("nca", "grow"): ".nca"}


@dataclass(frozen=True)
class Task:
    """Paths are from the batch file's folder."""

    label: str
    words: tuple[str, ...] = ()  # without the password
    password: str | None = None
    inputs: tuple[str, ...] = ()
    target: str = ""  # the start of its outputs' names
    spared: tuple[str, ...] = ()  # other tasks' inputs that it might replace
    fault: str = ""  # why it cannot run

    @property
    def reads(self) -> bool:
        """It prints a message, and no paths."""
        return "read" in self.words[:2] and not self.target


def tasks_of(job: Job, base: Path, made: Collection[str]) -> list[Task]:
    """`made` are files that this job wrote in an earlier run, and so none of its inputs."""
    found, tasks = list[tuple[str, str]](), []
    for text in job.inputs:
        try:
            found += [one for one in _expanded(job, text, base) if one[0] not in made]
        except TexloomError as error:
            tasks.append(Task(text, fault=str(error)))
    groups = [[one] for one in dict.fromkeys(found)]
    if not job.inputs or (job.together and found and not tasks):
        groups = [found]
    elif job.together:
        groups = []
    rows, seeds = list(enumerate(job.rows or [{}], 1)), job.seeds or [None]
    if len(groups) * len(rows) * len(seeds) > MAX_TASKS:
        raise TexloomError(f"Job {job.number} has over {MAX_TASKS} tasks. Split it")
    for group, (number, row), seed in product(groups, rows, seeds):
        try:
            tasks.append(task_of(job, group, number, row, seed))
        except TexloomError as error:
            tasks.append(Task(f"row {number}", fault=str(error)))
    return [replace(one, spared=(*one.spared, *job.files)) for one in _guarded(tasks, base)]


def _expanded(job: Job, text: str, base: Path) -> Iterator[tuple[str, str]]:
    """Each file, with its folder below the one that was named."""
    named = base / text
    is_folder = os.path.isdir(named)  # noqa: PTH112 (never raises)
    if is_folder and job.command in _NOT_IMAGES:
        text, is_folder = f"{text}/**/*{_NOT_IMAGES[job.command]}", False
    takes_models = job.command in models.COMMANDS
    if is_folder and job.command not in _OF_FOLDERS and not (takes_models and job.together):
        inner = models.files_in(named, "read" in job.command) if takes_models else images_in(named)
        root, files = Path(text), [path.relative_to(named) for path in inner]
    elif re.search(r"[*?]", text) and ")" not in text[-1:]:
        root = Path(re.split(r"[^/]*[*?]", text)[0])
        pattern = Path(text).relative_to(root).as_posix().replace("[", "[[]")
        files = sorted(map(Path, glob.glob(pattern, root_dir=base / root, recursive=True)))  # noqa: PTH207
    else:
        yield text, ""
        return
    # An output folder inside the input folder holds no inputs.
    output = Path(re.split(r"[^/]*\{", str(job.settings.get("output", "")))[0])
    own = (base / output).resolve()
    is_inside = (base / root).resolve() in own.parents
    files = [
        one
        for one in files
        if not one.name.startswith(".")
        and not (is_inside and own in (base / root / one).resolve().parents)
    ]
    if not files:
        raise TexloomError(f"No file matches {text}. Check the name")
    for one in files:
        yield os.path.normpath(root / one), one.parent.as_posix()


def task_of(
    job: Job, group: list[tuple[str, str]], number: int, row: Row, seed: int | None
) -> Task:
    if isinstance(row, str):
        raise TexloomError(row)
    blanks = {"row": str(number), **row} if job.rows else {}
    blanks |= {} if seed is None else {"seed": str(seed)}
    inputs = tuple(_filled(text, blanks) if text in job.inputs else text for text, _ in group)
    if inputs:
        blanks = {"stem": Path(inputs[0]).stem, "folder": group[0][1] or ".", **blanks}
    in_paths = {name: text and safe_name(text) for name, text in blanks.items()}
    in_paths |= {"folder": group[0][1] or "."} if inputs and "folder" not in row else {}
    settings = {**job.settings, **({} if seed is None else {"seed": seed})}
    words, texts = [*job.command, *(f"./{one}" if one[:1] == "-" else one for one in inputs)], {}
    for name, value in settings.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
            continue
        if name == "password" and str(value).lower() not in (f"{{{column}}}" for column in row):
            texts[name] = str(value)  # its braces are its own
            continue
        parts = value if isinstance(value, list) else [value]
        for one in parts if name == "regrow" else [",".join(map(str, parts))]:
            texts[name] = _filled(str(one), in_paths if name == "output" else blanks)
            words += [f"--{flag}={texts[name]}"] * (name != "password")
    target = Path(texts.get("output", ""))
    if job.command in INTO_FOLDERS:
        target /= (
            Path(inputs[0]).stem if inputs else texts.get("name", texts.get("preset", "granite"))
        )
    label = [
        *inputs[:1],
        *[f"row {number}"] * bool(job.rows),
        *[f"seed {seed}"] * (seed is not None),
    ]
    return Task(
        ", ".join(label) or " ".join(job.command),
        tuple(words),
        texts.get("password"),
        inputs,
        os.path.normpath(target) if "output" in texts else "",
    )


def _filled(template: str, blanks: Mapping[str, str]) -> str:
    def fill(found: re.Match[str]) -> str:
        if found[1] is None:
            return found[0][0]
        name = found[1].lower()
        if name not in blanks:
            known = ", ".join(f"{{{name}}}" for name in blanks) or "{{ for a brace"
            raise TexloomError(f"There is no value for {found[0][:50]}. Use {known[:300]}")
        check_cell(name, blanks[name])
        return blanks[name]

    return _BLANK.sub(fill, template)


def _beside(task: Task, base: Path) -> list[str]:
    """The files that go beside a marked model."""
    if task.words[:1] != ("mark",) or not task.inputs:
        return []
    source, target = base / task.inputs[0], base / task.target
    if source.suffix.lower() != target.suffix.lower() or os.path.isdir(source):  # noqa: PTH112
        return []
    return [os.path.abspath(target.parent / name).lower() for name in models.files_with(source)]  # noqa: PTH100


def _guarded(tasks: list[Task], base: Path) -> list[Task]:
    """No task may replace what another writes or reads. Some disks ignore case."""
    by_start, taken, guarded = defaultdict(list), dict[str, str](), {}
    for name in {name for task in tasks for name in task.inputs}:
        path = Path(os.path.abspath(base / name))  # noqa: PTH100 (it must not touch the disk)
        for stem in {path.stem, path.stem.rpartition("_")[0]}:
            by_start[str(path.parent / stem).lower()].append(name)
    for task in sorted(tasks, key=lambda one: len(one.target)):  # "wall" before "wall_height"
        target = os.path.abspath(base / task.target).lower()  # noqa: PTH100
        if task in guarded:
            continue
        if task.target and target in taken:
            hint = "Rename one, or put {stem}, {folder}, {seed} or {row} in output"
            guarded[task] = replace(
                task, fault=f"Its output is also that of {taken[target]}. {hint}"
            )
            continue
        beside = _beside(task, base)
        if shared := next((name for name in beside if name in taken), ""):
            fault = f"Its {Path(shared).name} would replace that of {taken[shared]}"
            guarded[task] = replace(task, fault=f"{fault}. Give each its own folder")
            continue
        taken |= dict.fromkeys([target, *beside], task.label)
        if {"--estimate", "--maps"} & {*task.words} or task.words[:2] == ("nca", "grow"):
            is_file = task.words[:1] not in INTO_FOLDERS
            start = os.path.splitext(target)[0] if is_file else target  # noqa: PTH122
            taken |= {f"{start}_{role}{'.png' * is_file}": task.label for role in _BESIDE}
        starts = {target, os.path.splitext(target)[0]}  # noqa: PTH122
        spared = tuple(name for one in starts for name in by_start.get(one, ()))
        guarded[task] = replace(task, spared=spared)
    return [guarded[task] for task in tasks]
