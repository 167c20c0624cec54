import hashlib
import io
import os
from pathlib import Path

import numpy as np
import pytest
from command import assert_refused, read_files, texloom
from model_files import document, glb, picture, write
from PIL import Image
from samples import ground, save

from texloom.engines.watermark.sales import ledger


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


def test_each_buyer_gets_a_folder_and_a_find_shows_the_sale(tmp_path):
    write(
        tmp_path, {"a.glb": glb(*document(picture())), "b.csv": "buyer,order\nAnn,A-1\n=Bo,B-2\n"}
    )
    more = "--ledger", "sales.db", "--password", "hunter2"
    done = texloom("mark", "a.glb", "-o", "sold", "--buyers", "b.csv", *more, cwd=tmp_path)
    assert done.stdout.split() == [str(Path("sold", name, "a.glb")) for name in ("Ann", "=Bo")]
    done = texloom("read", "sold/Ann", *more, cwd=tmp_path)
    assert done.stdout.startswith(
        f"{Path('sold/Ann/a.glb')}/Wood\tA-1\tSale 1 to Ann, order A-1, 2"
    )
    digest = hashlib.sha256((tmp_path / "sold/Ann/a.glb").read_bytes()).hexdigest()
    assert ledger.sales_in(tmp_path / "sales.db")[0].files == {"a.glb": digest}
    assert b"hunter2" not in (tmp_path / "sales.db").read_bytes()

    taken = "--message", "A-1", "--buyer", "Cy"
    assert_refused(texloom("mark", "a.glb", "-o", "c.glb", *taken, *more, cwd=tmp_path), "is taken")
    assert_refused(texloom("mark", ".", "-o", "../c", "--order", "C", *more, cwd=tmp_path), "sales")
    texloom("ledger", "sales.db", "--export", "all.csv", cwd=tmp_path)
    texloom("ledger", "copy.db", "--import", "all.csv", cwd=tmp_path)
    assert ledger.sales_in(tmp_path / "copy.db") == ledger.sales_in(tmp_path / "sales.db")
    listing = texloom("ledger", "copy.db", cwd=tmp_path).stdout.splitlines()
    assert listing[1].endswith("\t=Bo\tB-2\tB-2\t1") and not (tmp_path / "c.glb").exists()


def test_a_delivery_that_cannot_be_written_leaves_no_record(tmp_path):
    write(tmp_path, {"a.jpg": picture("JPEG"), "file": b""})
    done = texloom("mark", "a.jpg", "-o", "file/a.jpg", "--order=1", "--ledger=a.db", cwd=tmp_path)
    assert_refused(done, "Cannot write")
    assert ledger.sales_in(tmp_path / "a.db") == []


def test_an_animation_is_refused_for_marking_and_noted_elsewhere(tmp_path):
    first, second = (Image.open(io.BytesIO(picture(turns=n, side=32))) for n in (0, 1))
    first.save(path := tmp_path / "a.gif", save_all=True, append_images=[second])
    assert_refused(texloom("mark", path, "-o", tmp_path / "b.png", "--message=x"), "an animation")
    assert "only its first picture" in texloom("read", path).stderr


def test_a_shrunk_copy_is_traced_and_the_original_is_not(tmp_path):
    source, sale = save(tmp_path, "ground", ground(256)), ("--ledger", tmp_path / "sales.db")
    texloom("mark", source, "-o", tmp_path / "a.png", "--message", "AB-1", "--buyer", "Ann", *sale)
    with Image.open(tmp_path / "a.png") as sold:
        sold.reduce(4).save(tmp_path / "found.png")
    rest = ("--original", source, *sale, "--report", tmp_path / "proof.html")
    done = texloom("trace", tmp_path / "found.png", *rest)
    assert done.returncode == 0 and done.stdout.startswith("AB-1\tSale 1 to Ann")
    assert "Ann" in (tmp_path / "proof.html").read_text(encoding="utf-8")
    done = texloom("trace", source, *rest)
    assert (done.returncode, done.stdout) == (1, "") and "Not enough evidence" in done.stderr
