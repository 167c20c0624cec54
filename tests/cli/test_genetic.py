import signal
import subprocess
import sys

import pytest
from command import assert_refused, texloom
from PIL import Image
from samples import save, stones

_SOON = """
import os, signal, sys
from texloom.cli import main, session
session._progress = lambda done, _: done and os.kill(os.getpid(), {signal})
sys.exit(main.main(sys.argv[1:]))
"""


def test_an_evolved_program_renders_from_any_encoding(tmp_path):
    program, photo = tmp_path / "it.txt", save(tmp_path, "stones", stones())
    done = texloom("gp", "evolve", "photo", "-o", program, "--like", photo, "--generations", 2)
    assert (done.returncode, done.stdout) == (0, f"{program}\n") and "photo 0." in done.stderr
    (tmp_path / "wide.txt").write_text(program.read_text(), "utf-16", newline="\r\n")
    for number, source in enumerate((tmp_path / "wide.txt", program.read_text())):
        done = texloom("gp", "render", source, "-o", tmp_path / f"{number}.png", "--size", "40x30")
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "0.png").read_bytes() == (tmp_path / "1.png").read_bytes()
    with Image.open(tmp_path / "0.png") as made:
        assert made.size == (40, 30)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_an_interrupt_keeps_the_best(tmp_path):
    command = [sys.executable, "-c", _SOON.format(signal=int(signal.SIGINT)), "gp", "evolve"]
    more = ["colorful", "-o", tmp_path / "it.txt", "--generations", "9999"]
    done = subprocess.run([*command, *more], capture_output=True, text=True, timeout=200)
    assert "after 1 generation" in done.stderr and "(" in (tmp_path / "it.txt").read_text()


def test_refusals(tmp_path):
    (tmp_path / "bad.txt").write_text("Invert(\nNoise(1))")
    out = ["-o", tmp_path / "a.png"]
    assert_refused(texloom("gp", "render", tmp_path / "bad.txt", *out), "bad.txt, line 2, column 8")
    assert_refused(texloom("gp", "evolve", "harmony", *out), "harmonious")
    assert [path.name for path in tmp_path.iterdir()] == ["bad.txt"]
