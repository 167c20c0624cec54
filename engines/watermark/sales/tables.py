"""Sales as CSV: a table of buyers, and a ledger's own export."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ...errors import TexloomError
from ...io.files import folded, safe_name
from ...io.table import check_cell, from_text, read_rows, table_bytes
from .sale import Sale, check_sale, check_same_buyer

_COLUMNS = ("number", "date", "buyer", "order", "message", "mark_format", "file", "sha256")
_HASH = r"[0-9a-fA-F]*"
_MAX_TABLE = 2**28
_MAX_NAME = 60  # letters of a folder's name, which may take four bytes each


def buyers_in(table_path: Path, notes: list[str] | None = None, encoding: str = "") -> list[Sale]:
    """The sales to make. The message is the order, unless the table has one."""
    said = [] if notes is None else notes
    rows = _sales(table_path, said, encoding, _planned)
    sales = {(sale.message, sale.buyer, sale.order): sale for sale in rows}
    if len(sales) < len(rows):
        said.append(f"{table_path} repeats {len(rows) - len(sales)} of its rows. Each counts once")
    return list(sales.values())


def sales_in_table(path: Path, notes: list[str], encoding: str = "") -> list[Sale]:
    """Sales that were made: from `table_of`, or from a seller's own list."""
    return _sales(path, notes, encoding, _made)


def table_of(sales: Iterable[Sale]) -> bytes:
    """A row for each file of each sale."""
    rows = [
        (one.number, one.date, one.buyer, one.order, one.message, one.mark_format, *file)
        for one in sales
        for file in one.files.items() or [("", "")]
    ]
    return table_bytes([_COLUMNS, *rows])


def folder_names(sales: Sequence[Sale]) -> list[str]:
    """One for each sale, after its buyer. They differ even on a disk that ignores case."""

    def name(*parts: str) -> str:
        return safe_name(" ".join(filter(None, parts))[:_MAX_NAME])

    plain = [name(sale.buyer or sale.order or sale.message) for sale in sales]
    counts, names = Counter(map(folded, plain)), dict[str, str]()
    for sale, first in zip(sales, plain, strict=True):
        own = first if counts[folded(first)] == 1 else name(sale.buyer, sale.order or sale.message)
        chosen, number = own, 1
        while folded(chosen) in names:
            chosen = f"{own} ({(number := number + 1)})"
        names[folded(chosen)] = chosen
    return list(names.values())


def _sales(
    path: Path, notes: list[str], encoding: str, sale_of: Callable[[Mapping[str, str]], Sale]
) -> list[Sale]:
    sales, owners = [], dict[str, Sale]()
    rows = read_rows(path, notes, encoding, ("buyer", "name", "order", "message"), _MAX_TABLE)
    names = next((row for row in rows if isinstance(row, dict)), None)
    if names is not None and not {"order", "message"} & {*names}:
        raise TexloomError(
            f'{path} has no column "order" or "message". Name its columns buyer, order and message'
        )
    if names is not None and not {"buyer", "name"} & {*names}:
        notes.append(f'{path} has no column "buyer", so its sales name nobody')
    for number, row in enumerate(rows, 1):
        try:
            if isinstance(row, str):
                raise TexloomError(row)
            check_sale(sale := sale_of(row))
            check_same_buyer(owners.setdefault(sale.message, sale), sale)
        except TexloomError as error:
            raise TexloomError(f"{path}, row {number} below the names: {error}") from None
        sales.append(sale)
    return sales


def _planned(row: Mapping[str, str]) -> Sale:
    column = "message" if row.get("message") or "order" not in row else "order"
    for name in {column, *["order"] * bool(row.get("order"))}:
        check_cell(name, row[name])
    return Sale(row[column], row.get("buyer", row.get("name", "")), row.get("order", ""))


def _made(row: Mapping[str, str]) -> Sale:
    if not {*_COLUMNS} <= {*row}:
        return replace(_planned(row), date=row.get("date", ""), mark_format=0)
    for name, form in (("number", r"\d{0,9}"), ("mark_format", r"\d{0,3}"), ("sha256", _HASH)):
        if not re.fullmatch(form, row[name], re.ASCII):
            raise TexloomError(f'Its cell under "{name}" is damaged. Export the ledger again')
    number, date, buyer, order, message, version, file, digest = (
        from_text(row[name]) for name in _COLUMNS
    )
    if message == row["message"]:
        check_cell("message", message)
    files = {file: digest} if file else {}
    return Sale(message, buyer, order, date, files, int(version or 0), int(number or 0))
