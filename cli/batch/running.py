"""A batch from its file to its report. Jobs run in order, so one may use what another made."""

import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from ...engines.compute.jit import thread_count
from ...engines.errors import TexloomError
from ...engines.io.files import DRAFTS, check_writable, write_files
from ...engines.io.naming import one_line
from ..terminal import BAD_INPUT, NOT_FOUND, UNFORESEEN
from . import places, report, tasks
from .checking import check
from .jobs import Job, read_jobs
from .journal import Journal
from .report import Line
from .work import FAILED, NO_MESSAGE, Outcome

_KEYED = (("mark",), ("read",), ("wfc", "make"), ("wfc", "read"))
_HIDES = re.compile("--message|^mark ")
_MOST_WORKERS = 61  # Windows can wait for no more


def run_batch(path: Path, workers: int | None, scheduler: str | None, again: bool) -> int:
    if workers is not None and workers < 1:
        raise TexloomError(f"--workers is {workers}. Give 1 or more")
    jobs, base, folder = read_jobs(path), path.absolute().parent, path.with_suffix(".report")
    for job in jobs:
        check(job)
    check_writable(folder / "report.csv", [path])
    journal, lines, began = Journal(folder, base), list[Line](), time.time()
    count = min(workers or thread_count(), _MOST_WORKERS)
    with places.on_cluster(base, scheduler) if scheduler else places.here(base, count) as place:
        for job in jobs:
            lines += _run_job(job, base, journal, place, again)
    _sweep(lines, base, began)
    files = report.files_of(lines, folder)
    write_files(files, [path])
    for stale in set(folder.glob("contact*.jpg")) - files.keys():
        stale.unlink()
    print(*files, sep="\n")
    return _summed_up(lines)


def _run_job(
    job: Job, base: Path, journal: Journal, place: places.Place, again: bool
) -> Iterator[Line]:
    listed = tasks.tasks_of(job, base, journal.made_by(job))
    if job.command in _KEYED and "password" not in job.settings:  # a cluster lacks our variables
        listed = [replace(one, password=os.environ.get("TEXLOOM_PASSWORD", "")) for one in listed]
    if any(one.password == "" and _HIDES.search(" ".join(one.words)) for one in listed):
        print(f"Job {job.number} has no password, so anyone can read its messages", file=sys.stderr)
    keys = {one: journal.key_of(one) for one in listed}
    old = {one: found for one in listed if not again and (found := journal.earlier(keys[one]))}
    outcomes = old | {one: Outcome(FAILED, one.fault) for one in listed if one.fault}
    title = f"Job {job.number}, {' '.join(job.command)}"
    with tqdm(desc=title, total=len(keys), initial=len(outcomes), unit="task", disable=None) as bar:
        for task, outcome, thumbnail in place([one for one in keys if one not in outcomes]):
            journal.add(job, keys[task], outcome, thumbnail)
            outcomes[task] = outcome
            bar.update()
    for one in listed:
        if outcomes[one].status == FAILED:
            print(one_line(f"Failed: {one.label}: {outcomes[one].text}"), file=sys.stderr)
        shown = journal.thumbnail(keys[one] if outcomes[one].outputs else "none")
        yield Line(job.number, one.label, outcomes[one], shown, one in old)


def _sweep(lines: list[Line], base: Path, began: float) -> None:
    """A run that was killed may have left drafts."""
    for folder in {(base / name).parent for line in lines for name in line.outcome.outputs}:
        for draft in folder.glob(DRAFTS):
            with suppress(OSError):
                if draft.stat().st_mtime < began:
                    draft.unlink()


def _summed_up(lines: list[Line]) -> int:
    failed, missed = (sum(one.outcome.status == s for one in lines) for s in (FAILED, NO_MESSAGE))
    counts = {
        "done": len(lines) - failed,
        "of them in an earlier run": sum(one.is_old for one in lines),
        "with no message": missed,
        "failed": failed,
    }
    print(
        ", ".join(f"{n} {what}" for what, n in counts.items() if n or what == "done"),
        file=sys.stderr,
    )
    if any(one.outcome.is_unforeseen for one in lines):
        return UNFORESEEN
    return BAD_INPUT if failed else NOT_FOUND if missed else 0
