import os

import numpy as np
import pytest
from command import assert_refused, read_files, texloom
from measures import wrap_step
from PIL import Image, ImageOps
from samples import quantised, save, snapshot, stones


@pytest.mark.parametrize(
    ("channels", "depth", "kind"),
    [
        (1, "8", np.uint8),
        (2, "16", np.uint16),
        (4, "8", np.uint8),
        (3, "half", np.float16),
        (4, "float", np.float32),
    ],
)
def test_channels_and_depth_are_kept(tmp_path, channels, depth, kind):
    source = save(tmp_path, "stones é", quantised(stones(channels, 200, 240), depth), depth)
    done = texloom("tile", source, "-o", tmp_path / "out")
    assert done.stdout == f"{tmp_path / 'out' / source.name}\n", done.stderr
    before, after = read_files(source, tmp_path / "out" / source.name)
    assert after.dtype == kind and after.shape == before.shape
    assert np.array_equal(after[50:-50, 50:-50], before[50:-50, 50:-50])
    assert wrap_step(after, 0) <= 1.3


def test_a_size_grows_and_a_seed_repeats(tmp_path):
    source = save(tmp_path, "a", stones())
    for folder, seed in ("one", 1), ("two", 1), ("three", 2):
        words = ("-o", tmp_path / folder, "--size", "300x100", "--seed", seed)
        texloom("tile", source, *words, env=os.environ)  # each with its own seed for hashes
    one, two, three = (tmp_path / folder / "a.png" for folder in ("one", "two", "three"))
    assert Image.open(one).size == (300, 100)
    assert one.read_bytes() == two.read_bytes() != three.read_bytes()


@pytest.mark.slow
def test_found_corners_can_be_pasted_and_the_searches_turned_off(tmp_path):
    words = ("tile", save(tmp_path, "wall", snapshot()), "--method", "mirror", "-o")
    found = texloom(*words, tmp_path / "found").stderr.partition("Found: ")[2].split()
    assert found[::2] == ["--corners", "--aspect"]
    assert "Found" not in texloom(*words, tmp_path / "own", *found).stderr
    off = ("--no-find-slant", "--no-find-clutter", "--no-lattice", "--no-shadows")
    assert "Found" not in texloom(*words, tmp_path / "off", *off).stderr
    sizes = [Image.open(tmp_path / name / "wall.png").size for name in ("found", "own", "off")]
    assert sizes[0] == sizes[1] != sizes[2] == (1024, 1024)


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_phone_photo_comes_out_upright(tmp_path, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(np.uint8(stones(1)[..., 0] * 255)).save(tmp_path / "a.JPG", exif=exif)
    texloom("tile", tmp_path / "a.JPG", "-o", tmp_path, "--method", "mirror")
    upright = np.asarray(ImageOps.exif_transpose(Image.open(tmp_path / "a.JPG")), int)
    out = np.asarray(Image.open(tmp_path / "a.png"), int)
    assert np.abs(out[: len(upright), : upright.shape[1]] - upright).max() <= 1


def test_bad_input_gets_one_line_and_writes_nothing(tmp_path):
    good = save(tmp_path, "good", stones())
    Image.open(good).save(tmp_path / "whole.jpg")
    (tmp_path / "empty.png").touch()
    (tmp_path / "page.png").write_text("<html>")
    (tmp_path / "cut.png").write_bytes(good.read_bytes()[:9000])
    (tmp_path / "cut.jpg").write_bytes((tmp_path / "whole.jpg").read_bytes()[:2000])
    Image.new("L", (20000, 16)).save(tmp_path / "wide.png")
    save(tmp_path, "dot", stones(3, 1, 1))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for arguments, cause in (
        (["missing.png"], "Cannot read missing.png"),
        (["two\nlines.png"], "Cannot read"),
        (["empty.png"], "is empty"),
        (["page.png"], "not an image"),
        (["cut.png"], "damaged"),
        (["cut.jpg"], "damaged"),
        (["wide.png"], "16384"),
        (["dot.png"], "too small"),
        (["."], "not a file"),
        (["good.png", "--size", "big"], "2048x1024"),
        (["good.png", "--size", "0x0"], "not a size"),
        (["good.png", "--size", "99999x64"], "16384"),
        (["good.png", "--seed", "-1"], "Seed"),
        (["good.png", "-o", "."], "is an input"),
        (["good.png", "-o", "empty.png"], "Cannot write"),
    ):
        assert_refused(texloom("tile", "-o", "out", *arguments, cwd=tmp_path), cause)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert_refused(texloom(), "--help")
