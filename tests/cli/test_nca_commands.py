from pathlib import Path

from command import assert_refused, texloom
from PIL import Image

RULE = Path(__file__).parents[1] / "formats" / "rule-1.nca"


def test_grow_writes_the_texture_and_its_maps(tmp_path):
    done = texloom(
        "nca",
        "grow",
        RULE,
        "-o",
        tmp_path / "a.png",
        "--size",
        "64x48",
        "--steps",
        30,
        "--estimate",
    )
    assert done.returncode == 0 and str(tmp_path / "a_normal.png") in done.stdout
    with Image.open(tmp_path / "a.png") as made:
        assert made.size == (64, 48)


def test_a_graft_needs_its_mask(tmp_path):
    assert_refused(texloom("nca", "grow", RULE, "-o", tmp_path / "a.png", "--graft", RULE), "mask")
