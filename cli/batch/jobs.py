"""Reading a batch file."""

import re
import sys
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...engines.errors import TexloomError
from ...engines.io.files import read_text
from ...engines.io.table import MAX_FILE, Row, read_rows

FORMAT = 1
MAX_TASKS = 200_000
TEXTS = (
    "message",
    "password",
    "buyer",
    "order",
)  # the settings in which a backslash is no folder's


@dataclass(frozen=True)
class Job:
    number: int
    command: tuple[str, ...]
    inputs: tuple[str, ...]
    together: bool  # the inputs are one set
    seeds: tuple[int, ...]
    rows: tuple[Row, ...]
    settings: dict[str, Any]
    files: tuple[str, ...]  # that it was read from


def read_jobs(path: Path) -> list[Job]:
    try:
        tables = tomllib.loads("".join(_with_slashes(read_text(path, MAX_FILE))))
    except (ValueError, RecursionError) as error:
        raise TexloomError(f"{path} is not valid TOML ({error}). Mend that") from None
    if tables.pop("format", FORMAT) != FORMAT:
        raise TexloomError(f"{path} is not of format {FORMAT}. Update Texloom")
    listed = tables.pop("job", tables.pop("jobs", [{}] if "command" in tables else []))
    listed = listed if isinstance(listed, list) else [listed]
    if not listed or not all(isinstance(one, dict) for one in listed):
        raise TexloomError(f'{path} has no job. Write [[job]], and under it command = "tile"')
    # What stands above the first job holds for all.
    return [_job(number, tables | one, path) for number, one in enumerate(listed, 1)]


def _with_slashes(text: str) -> Iterator[str]:
    """TOML would take the backslashes of a Windows path for escapes."""
    is_long_text = False
    for line in re.split(r"(?<=\n)", text):
        is_text = is_long_text or re.search(rf"\b({'|'.join(TEXTS)})\s*=", line)
        is_long_text ^= bool(is_text and len(re.findall("\"\"\"|'''", line)) % 2)
        on_server = re.sub(r"""(["'])\\{2,}""", r"\1//", line)
        yield line if is_text else re.sub(r"\\+", "/", on_server)


def _job(number: int, table: dict[str, Any], path: Path) -> Job:
    command, inputs = table.pop("command", None), table.pop("input", table.pop("inputs", []))
    inputs = inputs if isinstance(inputs, list) else [inputs]
    together, rows = table.pop("together", False), table.pop("csv", "")
    encoding = table.get("encoding", "") if "buyers" in table else table.pop("encoding", "")
    for name, is_right, example in (
        ("command", isinstance(command, str) and re.fullmatch(r"\w+( \w+)?", command), '"tile"'),
        ("input", all(isinstance(one, str) and one for one in inputs), '"photos"'),
        ("together", isinstance(together, bool), "true"),
        ("csv", isinstance(rows, str), '"buyers.csv"'),
        ("encoding", isinstance(encoding, str), '"shift_jis"'),
    ):
        if not is_right:
            raise TexloomError(
                f"Job {number}: {name} is not right. Write it like {name} = {example}"
            )
    if "help" in table:  # the command would print its help, and end the batch
        raise TexloomError(f"Job {number}: help is no setting. Remove it")
    seeds = _seeds(number, table.pop("seeds", []))
    used = re.findall(r"\{([^{}]+)\}", " ".join(map(str, [*inputs, *table.values()])).lower())
    notes = list[str]()
    table_rows = read_rows(path.parent / rows, notes, encoding, used) if rows else ()
    for note in notes:
        print(note, file=sys.stderr)
    files = (path.name, rows) if rows else (path.name,)
    words = tuple(command.split())
    return Job(number, words, tuple(inputs), together, seeds, table_rows, table, files)


def _seeds(number: int, given: object) -> tuple[int, ...]:
    if isinstance(given, str) and (ends := re.fullmatch(r"([0-9]{1,10}) *- *([0-9]{1,10})", given)):
        span = range(int(ends[1]), int(ends[2]) + 1)
        given = list(span) if 0 < len(span) <= MAX_TASKS else None
    if not (isinstance(given, list) and all(type(one) is int for one in given)):
        raise TexloomError(
            f'Job {number}: seeds is not right. Write [1, 5] or "1-20", with {MAX_TASKS} at most'
        )
    return tuple(given)
