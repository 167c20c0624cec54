"""A CSV table, as a spreadsheet saves it."""

import csv
import io
import re
from collections.abc import Collection, Iterable
from itertools import islice
from pathlib import Path

from ..errors import TexloomError
from .encodings import decoded
from .files import read_file

MAX_FILE = 2**24

Row = dict[str, str] | str  # cells by their column in lower case, or why it cannot be used

_MARKS = ",;\t|"
_MOST_TITLE_LINES = 30
_NAME_IT = (
    'Save it as CSV UTF-8, or give its encoding, such as encoding = "shift_jis", "gbk", '
    '"euc-kr", "windows-1251" or "windows-1252"'
)


def read_rows(
    path: Path,
    notes: list[str],
    encoding: str = "",
    used: Collection[str] = (),
    limit: int = MAX_FILE,
) -> tuple[Row, ...]:
    """`used` are the columns that the caller wants. They tell the header from a title above it."""
    text, is_guess = decoded(read_file(path, limit), str(path), _NAME_IT, encoding)
    if is_guess:
        guess = "is not UTF-8, and was read as Western European"
        notes.append(f"{path} {guess}. If names look wrong, give its encoding")
    text, marks = text.lstrip("\ufeff \t\r\n"), _MARKS
    if stated := re.match(r'"?sep=(.)"?[\r\n]+', text):
        marks, text = stated[1], text[stated.end() :]
    skipped, mark = _header_of(text, marks, used)
    stream = io.StringIO(text, "")
    if title := "".join(islice(stream, skipped)).strip(_MARKS + " \r\n"):
        notes.append(f"{path} has a title, which was passed over: {title[:50]!r}")
    reader = csv.reader(stream, delimiter=mark, skipinitialspace=True, strict=True)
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
        f"It has more cells than {path.name} has names. Put quotes round a cell with a {mark!r}, "
        "or remove any title above the names"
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


def as_text(cell: str) -> str:
    """With apostrophes that keep a spreadsheet from running it, and a reader from trimming it."""
    if cell.endswith("'") or cell[-1:].isspace():
        return f"'{cell}'"
    return f"'{cell}" if cell.startswith(tuple("=+-@'")) or cell[:1].isspace() else cell


def from_text(cell: str) -> str:
    """Undoes `as_text`."""
    return cell[1:].removesuffix("'") if cell.startswith("'") else cell


def table_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """Every text stays text. Excel needs the byte-order mark."""
    text = io.StringIO()
    cells = ([as_text(one) if isinstance(one, str) else one for one in row] for row in rows)
    # Where ";" is the separator, a bare cell could start a formula after one.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(cells)
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def _header_of(text: str, marks: str, used: Collection[str]) -> tuple[int, str]:
    """How many lines come before the one with most of the used columns, and its separator."""
    lines = list(islice(io.StringIO(text, ""), _MOST_TITLE_LINES)) or [""]

    def fit(choice: tuple[int, str]) -> tuple[int, bool, int, int]:
        number, mark = choice
        cells = {cell.strip().strip('"').strip().lower() for cell in lines[number].split(mark)}
        found = len(cells & {*used})
        # A title may be a column's very name, so a line with several cells is the likelier.
        is_row = bool(found) and len(cells - {""}) > 1
        return found, is_row, -number, lines[number].count(mark)

    return max(((number, mark) for number in range(len(lines)) for mark in marks), key=fit)
