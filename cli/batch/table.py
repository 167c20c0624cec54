"""A job's table, as a spreadsheet saves it."""

import csv
import io
import json
import re
import sys
from pathlib import Path

from ...engines.errors import TexloomError
from ...engines.files import read_file, read_text

MAX_FILE = 2**24

Row = dict[str, str] | str  # cells by their column in lower case, or why it cannot be used


def read_rows(path: Path) -> tuple[Row, ...]:
    text = read_text(path, MAX_FILE).lstrip()
    _note_any_guess(path)
    mark = max(",;\t", key=text.partition("\n")[0].count)
    if stated := re.match(r"sep=(.)\r?\n", text):
        mark, text = stated[1], text[stated.end() :]
    reader = csv.reader(io.StringIO(text, ""), delimiter=mark, skipinitialspace=True, strict=True)
    try:
        lines = [cells for line in reader if any(cells := [cell.strip() for cell in line])]
    except csv.Error as error:
        raise TexloomError(f"{path} is not a table ({error}). Check its quotes") from None
    if len(lines) < 2:
        raise TexloomError(f"{path} has no rows. Put the columns' names first, and the rows below")
    names = [name.lower() for name in lines[0]]
    for name in filter(None, names[:1000]):
        if names.count(name) > 1:
            raise TexloomError(f'{path} has two columns "{name[:50]}". Rename one')
    return tuple(
        f"It has more cells than {path.name} has names. Put quotes round a cell with a {mark!r}"
        if any(line[len(names) :])
        else {
            name: cell for name, cell in zip(names, line + [""] * len(names), strict=False) if name
        }
        for line in lines[1:]
    )


def check_cell(column: str, cell: str) -> None:
    """For one that is used."""
    if not cell:
        raise TexloomError(f'Its cell under "{column}" is empty. Fill it in')
    if re.fullmatch(r"\d[.,]\d+E\+\d\d", cell):
        raise TexloomError(f"A spreadsheet has rounded {cell}. Format that column as text")


def _note_any_guess(path: Path) -> None:
    data = read_file(path, MAX_FILE)
    try:
        data.decode(json.detect_encoding(data))
    except UnicodeError:
        guess = "is not UTF-8, and was read as Western European"
        print(f"{path} {guess}. If names look wrong, save it as CSV UTF-8", file=sys.stderr)
