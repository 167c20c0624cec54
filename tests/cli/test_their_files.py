import os
import subprocess
import sys
from pathlib import Path

import OpenEXR
import photos
import pytest
from command import assert_refused, texloom
from samples import hills, save, stones

from texloom.engines.io.files import reachable

_CHECK = """
import sys, numpy as np, odd_files
from pathlib import Path
from texloom.cli.io.images import read_image
for name in odd_files.NAMES:
    path, clean, tolerance = odd_files.write(name, Path(sys.argv[1]))
    read = (whole := read_image(path)).values
    assert whole.focal_length == odd_files.focal_length(name), name
    if read.shape[:2] != clean.shape[:2] or not np.abs(read - clean).mean() <= tolerance:
        print(name)
paths = list(Path(sys.argv[2]).glob("pngsuite/*.png"))
assert len(paths) > 10
for path in paths:
    if not odd_files.apart_from_pillow(read_image(path), path) < 1.01 / 255:
        print(path.name)
"""


def test_every_odd_file_is_read_as_its_clean_form(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", _CHECK, tmp_path, photos.SHARED / "formats"],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        capture_output=True,
        text=True,
        timeout=100,
    )
    assert (done.returncode, done.stdout.splitlines()) == (0, []), done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="it uses /proc and a limit on files")
def test_a_full_disk_and_a_read_only_folder_leave_the_old_file(tmp_path):
    import resource

    photo, old = save(tmp_path, "a", stones()), tmp_path / "out" / "a_normal.png"
    assert texloom("maps", photo, "-o", old.parent).returncode == 0
    before = {path: path.read_bytes() for path in old.parent.iterdir()}
    done = texloom(
        *("maps", photo, "-o", old.parent, "--relief", 2),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
    )
    assert_refused(done, "Cannot write")
    assert {path: path.read_bytes() for path in old.parent.iterdir()} == before
    assert_refused(texloom("maps", photo, "-o", "/proc/sys"), "Cannot write")


def test_a_pattern_is_expanded_and_a_colour_photo_is_one_whatever_its_name(tmp_path):
    save(tmp_path, "stone [1]_rough", stones())
    pattern = tmp_path / "stone [1]*.png"
    done = texloom("wfc", "build", pattern, "-o", tmp_path / "set.png", "--tile-size", 24)
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems' names are always Unicode")
def test_a_name_that_is_no_unicode(tmp_path):
    photo = save(tmp_path, os.fsdecode(b"caf\xe9"), stones())
    assert texloom("maps", photo, "-o", tmp_path).returncode == 0
    photo.write_bytes(photo.read_bytes()[:500])
    assert_refused(texloom("maps", photo, "-o", tmp_path), "damaged")


def test_a_program_is_not_written_over_an_image(tmp_path):
    assert_refused(texloom("gp", "evolve", "colorful", "-o", save(tmp_path, "a", stones())), ".txt")


def test_an_exr_keeps_its_colour_space_and_an_untagged_one_is_rec_709(tmp_path):
    aces = (0.713, 0.293, 0.165, 0.83, 0.128, 0.044, 0.32168, 0.33767)
    cases = {
        "plain": ({}, "lin_rec709_scene"),
        "tagged": ({"colorInteropID": "lin_rec2020_scene"}, "lin_rec2020_scene"),
        "older": ({"chromaticities": aces}, "lin_ap1_scene"),
        "named_ACEScg": ({}, "lin_ap1_scene"),
    }
    for name, (header, wanted) in cases.items():
        OpenEXR.File(header, {"RGB": stones()}).write(str(tmp_path / f"{name}.exr"))
        texloom("tile", tmp_path / f"{name}.exr", "-o", tmp_path / "out", "--method", "mirror")
        made = OpenEXR.File(str(tmp_path / "out" / f"{name}.exr"))
        assert made.header()["colorInteropID"] == wanted
    assert made.header()["chromaticities"] == pytest.approx(aces)


def test_a_path_past_windows_limit_in_other_scripts(tmp_path):
    folder = tmp_path.joinpath(*["Текстуры 石 " + "x" * 60] * 4)
    reachable(folder).mkdir(parents=True)
    for role in "basecolor", "normal":
        save(reachable(folder), f"丘_{role}", hills()[role])
    done = texloom("tile", folder / "丘_normal.png", "--set", "-o", folder / "out")
    assert done.returncode == 0, done.stderr
    assert [reachable(Path(line)).is_file() for line in done.stdout.splitlines()] == [True, True]
