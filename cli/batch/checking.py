"""Finding a job's faults before any work, though its inputs may come from an earlier job."""

import argparse
import os
import re
from difflib import get_close_matches

from ...engines.errors import TexloomError
from ...engines.io.naming import IMAGE_SUFFIXES
from ..commands import COMMANDS, parser_of
from .jobs import Job
from .tasks import INTO_FOLDERS, task_of

_OWN_KEYS = ("input", "together", "seeds", "csv", "encoding")
_ROWS_TRIED = 20


def check(job: Job) -> None:
    """A bad row fails alone, so one that works is enough."""
    try:
        _check_keys(job)
        _check_output(job)
        faults = []
        for row in job.rows[:_ROWS_TRIED] or [{}]:
            try:
                inputs, seed = [("file", "")] * bool(job.inputs), next(iter(job.seeds), None)
                task = task_of(job, inputs, 1, row, seed)
                password = ["--password="] * (task.password is not None)
                parser_of(COMMANDS).parse_args([*task.words, *password])
                return
            except TexloomError as error:
                faults.append(error)
        raise faults[0]
    except TexloomError as error:
        raise TexloomError(f"Job {job.number}: {error}") from None


def _check_keys(job: Job) -> None:
    actions = parser_of(COMMANDS)._actions
    for word in job.command:
        verbs = next((one.choices for one in actions if isinstance(one.choices, dict)), {})
        if word not in verbs:
            return  # the parser says so
        actions = verbs[word]._actions
    known = {flag[2:].replace("-", "_"): one for one in actions for flag in one.option_strings[-2:]}
    for key, value in job.settings.items() if "output" in known or "password" in known else ():
        action = known.get(key.replace("-", "_"))
        if action is None:
            names = [*filter(None, known), *_OWN_KEYS]
            is_side = key in ("width", "height") and "size" in known
            near = "size" if is_side else get_close_matches(key[:50], names, 1, 0)[0]
            raise TexloomError(f'{" ".join(job.command)} has no "{key[:50]}". Did you mean {near}?')
        if isinstance(action, argparse.BooleanOptionalAction) and not isinstance(value, bool):
            raise TexloomError(f"{key} is a switch. Write true or false, without quotes")


def _check_output(job: Job) -> None:
    output = str(job.settings.get("output", ""))
    if os.name != "nt" and re.match(r"[A-Za-z]:/", output):
        raise TexloomError(f"There is no drive {output[:2]} on this system. Change the output")
    if job.command in INTO_FOLDERS and output.lower().endswith(IMAGE_SUFFIXES):
        raise TexloomError(f"The output of {job.command[0]} is a folder. Leave the file's name out")
