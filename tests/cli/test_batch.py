import contextlib
import csv
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from command import assert_refused, texloom
from model_files import document, gltf, picture, write
from PIL import Image
from samples import save, stones

from texloom.cli.batch import tasks
from texloom.cli.batch.checking import check
from texloom.cli.batch.jobs import read_jobs
from texloom.cli.batch.journal import Journal
from texloom.engines.errors import TexloomError
from texloom.engines.watermark.sales import ledger

SEEDS = """
[[job]]
command = "gp render"
input = "Brownian(4, Vec2(0, 0))"
seeds = "1-24"
size = 600
output = "out/{seed}.png"
"""


def jobs_file(folder, text, **how):
    (folder / "jobs.toml").write_text(text, **how)
    return folder / "jobs.toml"


def table(folder):
    with (folder / "jobs.report" / "report.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def planned(folder, text, **how):
    jobs = read_jobs(jobs_file(folder, text, **how))
    for job in jobs:
        check(job)
    return [task for job in jobs for task in tasks.tasks_of(job, folder, ())]


@contextlib.contextmanager
def under_way(folder, *flags):
    """A batch of `SEEDS`, of which a few are done."""
    command = [sys.executable, "-m", "texloom.cli", "batch", jobs_file(folder, SEEDS), *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as batch:
        try:
            deadline = time.monotonic() + 150
            while len(list(folder.glob("jobs.report/journal/*.thumbnail"))) < 3:
                assert time.monotonic() < deadline and batch.poll() is None
                time.sleep(0.01)
            yield batch
        finally:
            batch.kill()


def test_buyers_get_their_own_marks_and_a_bad_file_stops_nothing(tmp_path):
    (tmp_path / "art").mkdir()
    save(tmp_path / "art", "wall é", stones(1, 256, 256))
    (tmp_path / "art" / "cut.png").write_bytes(b"\x89PNG")
    (tmp_path / "buyers.csv").write_text("name;order\n../Ann;=1+1\nBo;{stem}\n", "utf-16")
    text = r"""
        password = "open\tsesame"
        [[job]]
        command = "mark"
        input = "art"
        csv = "buyers.csv"
        message = "{order}"
        output = "sold\{name}\{stem}.png"
        [[job]]
        command = "read"
        input = "sold"
    """
    done = texloom("batch", jobs_file(tmp_path, text))
    assert done.returncode == 2 and "4 done, 2 failed" in done.stderr, done.stderr
    rows = table(tmp_path)
    assert [row["status"] for row in rows] == ["failed"] * 2 + ["done"] * 4
    assert [row["result"] for row in rows[4:]] == ["{stem}", "'=1+1"]
    assert (tmp_path / "sold" / "_Ann" / "wall é.png").exists()
    with Image.open(tmp_path / "jobs.report" / "contact.jpg") as sheet:
        assert sheet.width > 2 * 192
    written = [path for path in tmp_path.glob("jobs.report/**/*") if path.is_file()]
    assert not any(b"sesame" in path.read_bytes() for path in written)


@pytest.mark.slow
def test_it_resumes_after_a_kill_and_redoes_only_what_is_gone(tmp_path):
    with under_way(tmp_path) as batch:
        children = psutil.Process(batch.pid).children()
    _, alive = psutil.wait_procs(children, timeout=60)
    assert all(one.status() == psutil.STATUS_ZOMBIE for one in alive)
    # Tasks end in any order, and only those in the journal count as done.
    lines = (tmp_path / "jobs.report" / "journal" / "tasks.jsonl").read_text().splitlines()
    kept, gone = (tmp_path / json.loads(line)["outcome"]["outputs"][0] for line in lines[1:3])
    written = kept.stat().st_mtime_ns
    gone.unlink()
    done = texloom("batch", tmp_path / "jobs.toml")
    assert done.returncode == 0 and "24 done" in done.stderr and "earlier run" in done.stderr
    assert len(list((tmp_path / "out").iterdir())) == 24
    assert kept.stat().st_mtime_ns == written


@pytest.mark.slow
def test_a_worker_that_dies_costs_no_task(tmp_path):
    with under_way(tmp_path) as batch:
        children = psutil.Process(batch.pid).children()
        next(one for one in children if "spawn_main" in " ".join(one.cmdline())).kill()
        assert batch.communicate(timeout=150)[1].strip() == "24 done"


@pytest.mark.slow
def test_a_cluster_finishes_though_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed", reason="Dask is pinned for Python 3.11 only")
    options = {"n_workers": 2, "threads_per_worker": 2, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", **options) as cluster:
        with distributed.Client(cluster) as client:
            victim = next(iter(client.run(os.getpid).values()))
        with under_way(tmp_path, "--scheduler", cluster.scheduler_address) as batch:
            psutil.Process(victim).kill()
            assert len(list((tmp_path / "out").glob("*.png"))) < 24
            assert "24 done" in batch.communicate(timeout=150)[1]
    assert len({path.read_bytes() for path in (tmp_path / "out").glob("*.png")}) == 24


def test_no_output_replaces_another_tasks_input(tmp_path):
    for name in ("wall", "wall_normal"):
        save(tmp_path, name, stones())
    before = (tmp_path / "wall_normal.png").read_bytes()
    done = texloom("batch", jobs_file(tmp_path, 'command = "maps"\ninput = "*.png"\noutput = "."'))
    assert "is an input" in done.stderr and (tmp_path / "wall_normal.png").read_bytes() == before


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_from_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "my" / "new" / "out").mkdir(parents=True)
    for name in ("new/é [1].JPG", "new/-b.png", "new/out/old.png"):
        (tmp_path / "my" / name).touch()
    text = 'command = "tile"\ninput = "my\\new\\"\noutput = "my\\\\new\\out"\nestimate = false'
    found = planned(tmp_path, text, encoding=encoding, newline="\r\n")
    assert [one.words for one in found] == [
        ("tile", os.path.normpath(f"my/new/{name}"), "--output=my/new/out", "--no-estimate")
        for name in ("-b.png", "é [1].JPG")
    ]


def test_tasks_that_would_write_one_file_are_not_both_run(tmp_path):
    found = planned(tmp_path, 'command = "granite"\nseeds = [1, 2]\noutput = "out"')
    assert not found[0].fault and "{seed}" in found[1].fault


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no job"),
        ("command = ", "not valid TOML"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ('format = 2\ncommand = "tile"', "Update"),
        ('command = "batch"\ninput = "jobs.toml"', "invalid choice"),
        ('command = "granite"\noutput = "o"\ncolour = 1', 'no "colour". Did you mean'),
        ('command = "granite"\nouput = "o"', "Did you mean output"),
        ('command = "granite"\noutput = "o"\nwidth = 64', "Did you mean size"),
        ('command = "granite"\noutput = "o"\norm = "false"', "without quotes"),
        ('command = "granite"\noutput = "o/a.png"', "is a folder"),
        ('command = "granite"\noutput = "{sead}"\nseeds = [1]', "no value for .sead.*seed"),
        ('command = "granite"\noutput = "o"\nseeds = "1-999999999"', "seeds is not right"),
        ('command = "granite"\noutput = "o"\nhelp = true', "help"),
        ('command = "tile"\ninput = 3', "input is not right"),
    ],
    ids=range(14),
)
def test_a_fault_is_named_before_any_work(tmp_path, text, message):
    with pytest.raises(TexloomError, match=message):
        planned(tmp_path, text)


def test_a_missing_file_is_one_line(tmp_path):
    assert_refused(texloom("batch", tmp_path / "jobs.toml"), "jobs.toml")


def test_a_batch_of_format_1_goes_on_where_it_stopped(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "formats" / "batch-1", tmp_path, dirs_exist_ok=True)
    done = texloom("batch", tmp_path / "jobs.toml")
    assert "2 done, 1 of them in an earlier run" in done.stderr and (tmp_path / "2.png").exists()


def test_any_switch_can_be_turned_off(tmp_path):
    (task,) = planned(tmp_path, 'command = "granite"\noutput = "out"\norm = false')
    assert "--no-orm" in task.words


def test_a_changed_tile_makes_its_set_a_new_task(tmp_path):
    (tmp_path / "tiles").mkdir()
    (task,) = planned(tmp_path, 'command = "wfc make"\ninput = "tiles"\noutput = "out.png"')
    journal = Journal(tmp_path / "report", tmp_path)
    save(tmp_path / "tiles", "a", stones(3, 8, 8))
    before = journal.key_of(task)
    assert journal.key_of(task) == before
    save(tmp_path / "tiles", "a", stones(3, 16, 16))
    assert journal.key_of(task) != before


BUYERS = (
    'command = "mark"\ninput = "a.png"\ncsv = "b.csv"\nmessage = "{order}"\noutput = "{name}.png"'
)


def test_a_spreadsheets_table_is_read_and_a_doubtful_row_fails_alone(tmp_path):
    rows = ["sep=;", "Name;Order", "Lee; Ann;A1", " ", "Bo;1.23457E+11", ";C1", "Di", "Ed;E1;;"]
    (tmp_path / "b.csv").write_text("\r\n".join(rows))
    *bad, good = planned(tmp_path, BUYERS + '\npassword = "a{{b}"')
    for task, cause in zip(bad, ("more cells", "rounded", "empty", "empty"), strict=True):
        assert cause in task.fault
    assert good.words[2:] == ("--message=E1", "--output=Ed.png") and good.password == "a{{b}"
    assert {"jobs.toml", "b.csv"} <= {*good.spared}


@pytest.mark.parametrize(
    ("text", "cause"), [('name,order\nA,"1\nB,2', "quotes"), ("name,order,order\nA,1,2", "two col")]
)
def test_an_ambiguous_table_is_refused(tmp_path, text, cause):
    (tmp_path / "b.csv").write_text(text)
    with pytest.raises(TexloomError, match=cause):
        planned(tmp_path, BUYERS)


def test_no_output_replaces_another_tasks_estimated_map(tmp_path):
    text = 'command = "tile"\ninput = ["w_height.png", "w.png"]\noutput = "out"\nestimate = '
    assert [bool(one.fault) for one in planned(tmp_path, text + "true")] == [True, False]
    assert not any(one.fault for one in planned(tmp_path, text + "false"))


def messages(folder, more=""):
    return [word for task in planned(folder, f"{BUYERS}\n{more}") for word in task.words[2:3]]


@pytest.mark.parametrize("title", ["Buyers, March", "order", "Sales;;\n;;", '"A ""big"" month'])
@pytest.mark.parametrize("mark", ",;\t")
def test_a_title_above_the_header_is_passed_over(tmp_path, title, mark, capsys):
    (tmp_path / "b.csv").write_text(f"{title}\n\nName{mark}Order\nAnn{mark}A-1\n")
    assert messages(tmp_path) == ["--message=A-1"]
    assert "has a title" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("Shift-JIS", "田中 鈴木 林 山田太郎 ｽｽﾞｷ 髙橋 ABC商事"),
        ("GBK", "王伟 李 张三 ABC公司"),
        ("EUC-KR", "김민수 이 박지성"),
        ("Big5", "陳大文 林"),
        ("Windows-1251", "Иван Ян Петрова"),
        ("Windows-1253", "Νίκος"),
        ("Windows-1250", "Łukasz Dvořák Němec Wałęsa Győző"),
        ("Windows-1254", "Yılmaz Doğan Şahin"),  # noqa: RUF001
        ("mac-roman", "Müller José Peña"),
        ("iso-2022-jp", "田中"),
    ],
)
def test_a_table_in_another_code_page_is_never_misread(tmp_path, encoding, names):
    for name in names.split():
        codec = {"Shift-JIS": "cp932"}.get(encoding, encoding)
        (tmp_path / "b.csv").write_text(f"name,order\nAnn,{name}\n", codec)
        with pytest.raises(TexloomError, match=r"line 2 .* encoding = "):
            messages(tmp_path)
        assert messages(tmp_path, f'encoding = "{encoding}"') == [f"--message={name}"]


def test_a_western_table_is_read_with_a_note_and_a_wrong_encoding_is_named(tmp_path, capsys):
    names = "Müller Zoë José Sá Gonçalves Simões Søren Niccolò O’Brien Väinö ÉMILE 12€ Peña".split()  # noqa: RUF001, SIM905
    rows = "".join(f"{number},{name}\n" for number, name in enumerate(names))
    (tmp_path / "b.csv").write_text(f"name,order\n{rows}", "cp1252")
    assert messages(tmp_path) == [f"--message={name}" for name in names]
    assert "Western European" in capsys.readouterr().err
    for encoding, cause in ("utf-8", "is not in utf-8"), ("klingon", "no enc"), ("hex", "no enc"):
        with pytest.raises(TexloomError, match=cause):
            messages(tmp_path, f'encoding = "{encoding}"')


SALES = """
command = "mark"
csv = "b.csv"
buyer = "{name}"
order = "{order}"
ledger = "sales.db"
"""


def test_no_buyers_model_gets_anothers_textures(tmp_path):
    files = {"b.csv": "name,order\nAnn,1\nBo,2\n", "in/a.gltf": gltf(*document("a.png"))}
    write(tmp_path, files | {"in/a.png": b""})
    ann, bo = planned(tmp_path, SALES + 'input = "in/a.gltf"\noutput = "sold/{name}.gltf"')
    assert "a.png would replace" in ann.fault + bo.fault
    whole = planned(tmp_path, SALES + 'input = "in"\ntogether = true\noutput = "sold/{name}"')
    assert [(task.inputs, task.fault) for task in whole] == [(("in",), "")] * 2
    journal = Journal(tmp_path / "report", tmp_path)
    before = [journal.key_of(task) for task in (bo, whole[0])]
    write(tmp_path, {"sales.db": b"x"})
    assert before == [journal.key_of(task) for task in (bo, whole[0])]
    write(tmp_path, {"in/a.png": b"new"})
    assert not {*before} & {journal.key_of(task) for task in (bo, whole[0])}


@pytest.mark.slow
def test_parallel_tasks_share_a_ledger(tmp_path):
    files = {"in/a.png": picture(), "in/b.png": picture(turns=1)}
    write(tmp_path, files | {"b.csv": "name,order\nAnn,1\nBo,2\n"})
    jobs = jobs_file(tmp_path, SALES + 'input = "in"\noutput = "sold/{name}/{stem}.png"')
    assert "4 done" in texloom("batch", jobs, "--workers", "2").stderr
    sales = {sale.buyer: sorted(sale.files) for sale in ledger.sales_in(tmp_path / "sales.db")}
    assert sales == {"Ann": ["a.png", "b.png"], "Bo": ["a.png", "b.png"]}
    assert "4 of them in an earlier run" in texloom("batch", jobs).stderr
