"""The ledger of sales, in SQLite. Blender's own process uses it, so it loads no numba or Pillow."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from ...errors import Newer, TexloomError, Unreadable
from ...io.files import check_writable, reachable
from .sale import Sale, check_sale, check_same_buyer, describe
from .tables import buyers_in

__all__ = [
    "Sale",
    "buyers_in",
    "check",
    "describe",
    "is_ledger",
    "record",
    "recorded",
    "sales_in",
    "sales_with",
]

VERSION = 1
_APPLICATION = int.from_bytes(b"TxLg")
_PATIENCE = 60  # seconds, for other writers
_SCHEMA = (
    """CREATE TABLE sales (
        number INTEGER PRIMARY KEY,
        message TEXT NOT NULL,
        buyer TEXT NOT NULL,
        "order" TEXT NOT NULL,
        date TEXT NOT NULL,
        mark_format INTEGER NOT NULL,
        UNIQUE (message, buyer, "order")
    )""",
    """CREATE TABLE files (
        sale INTEGER NOT NULL REFERENCES sales,
        name TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        UNIQUE (sale, name)
    )""",
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {VERSION}",
)

_Undo = list[tuple[str, tuple[object, ...]]]  # statements, to be run from the last


def sales_in(path: Path) -> list[Sale]:
    with _opened(path) as ledger:
        return _select(ledger) if _has_schema(ledger, path) else []


def sales_with(path: Path, message: str) -> list[Sale]:
    """All are one buyer's."""
    with _opened(path) as ledger:
        return _select(ledger, message) if _has_schema(ledger, path) else []


def is_ledger(head: bytes) -> bool:
    """By a file's first bytes."""
    return head.startswith(b"SQLite format 3\0") and int.from_bytes(head[68:72]) == _APPLICATION


def check(path: Path, sales: Sequence[Sale]) -> None:
    """Raise what `record` would, before long work. Nothing is recorded, and no file is made."""
    _check_together(sales)
    if not os.path.lexists(reachable(path)):
        check_writable(path, [])
        return
    with _opened(path, writes=True) as ledger:
        _add(ledger, path, sales)
        ledger.execute(_SCHEMA[-1])  # a write, even if the sales are there already


def record(path: Path, sales: Sequence[Sale]) -> None:
    """All or none. A sale that is there gains the files, and a new one with no date gets now."""
    _record(path, sales)


@contextmanager
def recorded(path: Path, sales: Sequence[Sale], outputs: Iterable[Path]) -> Iterator[None]:
    """Record first, for a block that puts `outputs` in place.

    If it fails before it has touched any, the record is taken back.
    """
    before = {output: _stamp(output) for output in outputs}
    undo = _record(path, sales)
    try:
        yield
    except BaseException:
        if all(_stamp(output) == stamp for output, stamp in before.items()):
            with suppress(TexloomError), _opened(path, writes=True) as ledger:
                for statement in reversed(undo):
                    ledger.execute(*statement)
                ledger.execute("COMMIT")
        raise


def _record(path: Path, sales: Sequence[Sale]) -> _Undo:
    _check_together(sales)
    with _opened(path, writes=True) as ledger:
        undo = _add(ledger, path, sales)
        ledger.execute("COMMIT")
    return undo


def _check_together(sales: Sequence[Sale]) -> None:
    owners = dict[str, Sale]()
    for sale in sales:
        check_sale(sale)
        check_same_buyer(owners.setdefault(sale.message, sale), sale)


def _add(ledger: sqlite3.Connection, path: Path, sales: Sequence[Sale]) -> _Undo:
    for statement in () if _has_schema(ledger, path) else _SCHEMA:
        ledger.execute(statement)
    undo: _Undo = []
    for sale in sales:
        number = _number_of(ledger, sale, undo)
        for name, digest in sale.files.items():
            _add_file(ledger, number, name.encode(errors="backslashreplace").decode(), digest, undo)
    return undo


def _number_of(ledger: sqlite3.Connection, sale: Sale, undo: _Undo) -> int:
    for known in _select(ledger, sale.message, with_files=False):
        check_same_buyer(known, sale)
        if known.order == sale.order:
            if sale.mark_format not in (0, known.mark_format):  # its files may be of either
                ledger.execute("UPDATE sales SET mark_format = 0 WHERE number = ?", [known.number])
            return known.number
    # An imported sale keeps its number where it can, and is given no date that it never had.
    is_taken = ledger.execute("SELECT 1 FROM sales WHERE number = ?", [sale.number]).fetchone()
    wanted = None if is_taken else sale.number or None
    date = sale.date or (f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}" if sale.mark_format else "")
    row = wanted, sale.message, sale.buyer, sale.order, date, sale.mark_format
    number = ledger.execute("INSERT INTO sales VALUES (?, ?, ?, ?, ?, ?)", row).lastrowid or 0
    # Another task of a batch may have added its files by then.
    removal = "DELETE FROM sales WHERE number = ? AND number NOT IN (SELECT sale FROM files)"
    undo.append((removal, (number,)))
    return number


def _add_file(ledger: sqlite3.Connection, sale: int, name: str, digest: str, undo: _Undo) -> None:
    """A file that is delivered again with other bytes keeps its first hash too."""
    own, number, where = name, 1, "FROM files WHERE sale = ? AND name = ?"
    while known := ledger.execute(f"SELECT sha256 {where}", (sale, own)).fetchone():
        if known[0] == digest:
            return
        own = f"{name} ({(number := number + 1)})"
    ledger.execute("INSERT INTO files VALUES (?, ?, ?)", (sale, own, digest))
    undo.append((f"DELETE {where}", (sale, own)))


def _select(
    ledger: sqlite3.Connection, message: str | None = None, with_files: bool = True
) -> list[Sale]:
    where, values = ("", []) if message is None else ("WHERE message = ?", [message])
    columns = 'number, message, buyer, "order", date, mark_format'
    rows = ledger.execute(f"SELECT {columns} FROM sales {where} ORDER BY number", values)
    sales = {n: Sale(text, who, order, date, {}, v, n) for n, text, who, order, date, v in rows}
    files = f"SELECT sale, name, sha256 FROM files JOIN sales ON sale = number {where}"
    if with_files:
        for number, name, digest in ledger.execute(f"{files} ORDER BY files.rowid", values):
            sales[number].files[name] = digest
    return list(sales.values())


@contextmanager
def _opened(path: Path, writes: bool = False) -> Iterator[sqlite3.Connection]:
    """Within one transaction, which is rolled back unless it is committed."""
    file = reachable(path.absolute(), len("-journal"))
    _check_header(file, path, writes)
    try:
        # A reader too may write: it rolls back what a kill has left half done.
        with closing(sqlite3.connect(file, timeout=_PATIENCE, isolation_level=None)) as ledger:
            ledger.execute("PRAGMA trusted_schema = OFF")
            ledger.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
            yield ledger
    except (sqlite3.Error, UnicodeDecodeError) as error:
        kind = getattr(error, "sqlite_errorname", "_").split("_")[1]
        if kind in ("BUSY", "LOCKED"):
            raise TexloomError(f"The ledger {path} is in use. Close the other program") from None
        if kind in ("READONLY", "CANTOPEN", "PERM", "FULL", "IOERR"):
            raise TexloomError(
                f"Cannot use the ledger {path}: {error}. Check the disk, and that the file and "
                "its folder may be written"
            ) from None
        raise TexloomError(f"The ledger {path} is damaged. Restore it from a backup") from None


def _check_header(file: Path, path: Path, creates: bool) -> None:
    """Without SQLite, which may change another program's file merely by opening it."""
    try:
        if creates and not os.path.lexists(file):
            file.parent.mkdir(parents=True, exist_ok=True)
            return
        if file.exists() and not file.is_file():
            raise TexloomError(f"{path} is not a file. Name a ledger, such as sales.db")
        with file.open("rb") as stream:
            head = stream.read(72)
    except (OSError, ValueError) as error:
        raise Unreadable(f"the ledger {path}", error) from None
    if head:
        _check_version(path, is_ledger(head), int.from_bytes(head[60:64]))


def _has_schema(ledger: sqlite3.Connection, path: Path) -> bool:
    application, version = (
        ledger.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version")
    )
    if application:
        _check_version(path, application == _APPLICATION, version)
    return bool(application)


def _check_version(path: Path, is_ours: bool, version: int) -> None:
    if not is_ours:
        raise TexloomError(
            f"{path} is not a Texloom ledger. Name another file. The command `texloom ledger` "
            "makes one of a CSV table"
        )
    if version > VERSION:
        raise Newer(f"The ledger {path}")


def _stamp(path: Path) -> tuple[int, int, int] | None:
    with suppress(OSError, ValueError):
        found = reachable(path).stat()
        return found.st_ino, found.st_size, found.st_mtime_ns
    return None
