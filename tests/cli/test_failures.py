import os
from pathlib import Path

import pytest
from command import texloom
from samples import save, stones


def with_broken(folder, module, text):
    """The variables with which a library is replaced, and logs go to `folder`."""
    (folder / "broken").mkdir()
    (folder / "broken" / f"{module}.py").write_text(text)
    places = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
    return {**os.environ, **places, "PYTHONPATH": str(folder / "broken")}


@pytest.mark.parametrize(
    ("library", "cause"),
    [("", "has a bug (AttributeError"), ("raise ImportError('no DLL')", "did not load")],
)
def test_an_unforeseen_error_is_one_line_a_log_and_status_3(library, cause, tmp_path):
    photo, variables = save(tmp_path, "a", stones()), with_broken(tmp_path, "OpenImageIO", library)
    done = texloom("read", photo, "--password", "swordfish", env=variables)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 3 and cause in line
    log = Path(line.partition("The log is ")[2]).read_text("utf-8")
    assert all(part in log for part in ("Traceback", "numba 0.", "texloom 0.", "Python 3."))
    assert "swordfish" not in log


def test_a_batch_with_an_unforeseen_error_has_that_status(tmp_path):
    save(tmp_path, "a", stones())
    (tmp_path / "jobs.toml").write_text('command = "maps"\ninput = "a.png"\noutput = "out"')
    done = texloom("batch", tmp_path / "jobs.toml", env=with_broken(tmp_path, "OpenImageIO", ""))
    assert done.returncode == 3 and "The log is" in done.stderr and "Traceback" not in done.stderr
