import os

import numpy as np
import pytest
from command import assert_refused, read_files, texloom
from PIL import Image
from samples import ground, save


def test_mark_then_read(tmp_path):
    source, out = save(tmp_path, "ground", ground(channels=4), "16"), tmp_path / "out" / "é.TIF"
    done = texloom("mark", source, "-o", out, "--message", "Grüße\t7", "--password", "hunter2")
    assert (done.returncode, done.stdout) == (0, f"{out}\n") and "hunter2" not in done.stderr
    before, after = read_files(source, out)
    assert after.dtype == np.uint16 and np.array_equal(before[..., 3], after[..., 3])
    done = texloom("read", out, env={**os.environ, "TEXLOOM_PASSWORD": "hunter2"})
    assert (done.returncode, done.stdout) == (0, "Grüße\t7\n")


def test_webp_keeps_the_colour_under_transparent_pixels(tmp_path):
    pixels = ground(256, 4)
    pixels[:100, :, 3] = 0
    texloom("mark", save(tmp_path, "in", pixels), "-o", tmp_path / "out.webp", "--message=-x")
    with Image.open(tmp_path / "out.webp") as made:
        assert np.abs(np.asarray(made) / 255 - pixels).max() < 0.1


def test_a_folder_lists_its_finds_and_a_miss_is_status_1(tmp_path):
    clean = save(tmp_path, "clean", ground(256))
    done = texloom("mark", clean, "-o", tmp_path / "in" / "m.jpg", "--message", "AB-1")
    assert "anyone with Texloom" in done.stderr
    (tmp_path / "broken.png").write_text("no image")
    done = texloom("read", tmp_path)
    assert (done.returncode, done.stdout) == (0, f"{tmp_path / 'in' / 'm.jpg'}\tAB-1\n")
    assert "broken.png" in done.stderr
    done = texloom("read", clean)
    assert (done.returncode, done.stdout) == (1, "") and "no mark found" in done.stderr


@pytest.mark.parametrize(
    ("output", "more", "word"),
    [
        ("out.jpg", [], "alpha"),
        ("out.doc", [], "no format"),
        ("ground.png", [], "is an input"),
        ("out.png", ["--pasword", "hunter2"], "--pasword"),
    ],
)
def test_refusals(tmp_path, output, more, word):
    source = save(tmp_path, "ground", ground(256, 4))
    done = texloom("mark", source, "-o", tmp_path / output, "--message", "x", *more)
    assert_refused(done, word)
    assert list(tmp_path.iterdir()) == [source] and "hunter2" not in done.stderr
