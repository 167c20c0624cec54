import csv
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from texloom.engines.errors import TexloomError
from texloom.engines.watermark.sales import ledger, tables
from texloom.engines.watermark.sales.ledger import Sale

SAMPLE = Path(__file__).parents[2] / "formats" / "ledger-1.db"
START = """
import sys
from pathlib import Path
from texloom.engines.errors import TexloomError
from texloom.engines.watermark.sales.ledger import Sale, record
assert not {"numba", "PIL"} & set(sys.modules)
path, me = Path(sys.argv[1]), sys.argv[2]
"""


def started(script, *words):
    command = [sys.executable, "-c", START + script, *map(str, words)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def test_version_1_opens(tmp_path):
    first, second = ledger.sales_in(shutil.copy(SAMPLE, tmp_path / "a.db"))
    assert first == Sale("A-1", "Zoë", "17", "2026-01-02T03:04:05Z", {"a.glb": "ab" * 32}, 2, 1)
    assert ledger.describe(first) == "Sale 1 to Zoë, order 17, 2026-01-02T03:04:05Z"
    assert second == Sale("B-2", mark_format=0, number=2)


def test_a_sale_gains_files_and_loses_no_hash(tmp_path):
    path = tmp_path / "new" / "what? #1.db" if sys.platform != "win32" else tmp_path / "a.db"
    for files in ({"a": "1"}, {"b": "2"}, {"a": "3"}, {"a": "1"}):
        ledger.record(path, [Sale("M", "Ann", "1", files=files)])
    ledger.record(path, [Sale("M", "Ann", "2"), Sale("N", "Bob")])
    first, second = ledger.sales_with(path, "M")
    assert first.files == {"a": "1", "b": "2", "a (2)": "3"} and first.date and second.order == "2"


@pytest.mark.parametrize("other", [Sale("M", "Bob", "1"), Sale("M"), Sale("N", order="2")])
def test_a_message_has_one_buyer(tmp_path, other):
    ledger.record(path := tmp_path / "a.db", [Sale("M", "Ann", "1"), Sale("N", order="1")])
    for attempt in (ledger.check, ledger.record):
        with pytest.raises(TexloomError, match="is taken"):
            attempt(path, [Sale("new"), other])
    assert len(ledger.sales_in(path)) == 2


def test_checking_and_reading_change_nothing(tmp_path):
    ledger.check(path := tmp_path / "a.db", [Sale("M")])
    with pytest.raises(TexloomError, match="Cannot read the ledger"):
        ledger.sales_in(path)
    assert not list(tmp_path.iterdir())
    shutil.copy(SAMPLE, path)
    ledger.check(path, [Sale("M")])
    assert path.read_bytes() == SAMPLE.read_bytes()


@pytest.mark.parametrize(
    ("change", "word"),
    [("user_version = 2", "newer"), ("application_id = 0", "not a Texloom"), ("", "damaged")],
)
def test_a_file_that_is_not_ours_is_left_alone(tmp_path, change, word):
    path = shutil.copy(SAMPLE, tmp_path / "a.db")
    if change:
        with closing(sqlite3.connect(path)) as other:
            other.execute(f"PRAGMA {change}")
    else:
        path.write_bytes(SAMPLE.read_bytes()[:700])
    before = path.read_bytes()
    for attempt in (ledger.sales_in, lambda path: ledger.record(path, [Sale("M")])):
        with pytest.raises(TexloomError, match=word):
            attempt(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("is_out", [False, True])
def test_a_failed_delivery_keeps_its_record_only_if_a_file_got_out(tmp_path, is_out):
    path, output = tmp_path / "a.db", tmp_path / "a.glb"
    with pytest.raises(OSError), ledger.recorded(path, [Sale("M", files={"a": "1"})], [output]):
        assert ledger.sales_in(path)
        if is_out:
            output.touch()
        raise OSError
    assert len(ledger.sales_in(path)) == is_out


def test_parallel_writers_lose_nothing_and_share_no_message(tmp_path):
    script = """
print(flush=True); input()
for n in range(8):
    record(path, [Sale("all", "Ann", files={f"{me}-{n}": "0"})])
    try:
        record(path, [Sale(f"M{n}", me)])
        print(f"M{n}", me)
    except TexloomError as error:
        assert "is taken" in str(error), error
"""
    writers = [started(script, tmp_path / "a.db", name) for name in "abc"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        print(file=writer.stdin, flush=True)
    won = [line for writer in writers for line in writer.communicate(timeout=100)[0].splitlines()]
    shared, *others = ledger.sales_in(tmp_path / "a.db")
    assert [writer.returncode for writer in writers] == [0] * 3 and len(shared.files) == 24
    assert len(won) == 8 and sorted(won) == sorted(f"{s.message} {s.buyer}" for s in others)


def test_a_kill_in_the_middle_of_a_write_loses_only_that_write(tmp_path):
    script = """
class Files(dict):
    def items(self):
        yield from ((f"{n:2000}", "0") for n in range(2000))  # more than SQLite's cache holds
        print(flush=True); input()
record(path, [Sale("cut", files=Files())])
"""
    path = shutil.copy(SAMPLE, tmp_path / "a.db")
    with started(script, path, "") as writer:
        writer.stdout.readline()
        writer.kill()
    assert path.stat().st_size > SAMPLE.stat().st_size
    assert [sale.message for sale in ledger.sales_in(path)] == ["A-1", "B-2"]


TEXT = st.text("=+-@'\" \t\r\n,;a1é\u2028\xa0", max_size=5)


@settings(max_examples=60)
@given(TEXT.filter(bool), TEXT, TEXT, TEXT.filter(bool))
def test_csv_keeps_text_as_text_and_gives_it_back(tmp_path, message, buyer, order, name):
    sale = Sale(message, buyer, order, "today", {name: "0f"}, 1, 7)
    (path := tmp_path / "a.csv").write_bytes(tables.table_of([sale]))
    assert tables.sales_in_table(path, []) == [sale]
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert not any(c.lstrip().startswith(tuple("=+-@")) for r in csv.reader(file) for c in r)


def test_a_table_of_buyers(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("March\nBuyer;Order;Message\n't Hooft;1;\n../ann;2;X\n../Ann;3;\n../Ann;3;\n")
    sales = ledger.buyers_in(path, notes := [])
    assert sales[:2] == [Sale("1", "'t Hooft", "1"), Sale("X", "../ann", "2")] and len(notes) == 2
    assert tables.folder_names(sales) == ["'t Hooft", "_ann 2", "_Ann 3"]
    for text, word in [
        ("buyer,order\nAnn,1\nBob,1", "row 2.*is taken"),
        ("buyer,order\nAnn,", "empty"),
        ("buyer,order\nAnn,1.2E+15", "rounded"),
        ("who,what\nAnn,1", "no column"),
    ]:
        path.write_text(text)
        with pytest.raises(TexloomError, match=word):
            ledger.buyers_in(path)
