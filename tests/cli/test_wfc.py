import pytest
from command import assert_refused, texloom
from PIL import Image
from tiles import write_roads


def test_make_then_read(tmp_path):
    xml, out = write_roads(tmp_path), tmp_path / "out.png"
    done = texloom(
        "wfc",
        "make",
        xml,
        "-o",
        out,
        "--cells",
        "40x32",
        "--subset",
        "Loops",
        "--message",
        "Grüße",
        "--password",
        "p",
    )
    assert (done.returncode, done.stdout) == (0, f"{out}\n")
    with Image.open(out) as made:
        assert made.size == (640, 512)
    reading = ("wfc", "read", out, "--tileset", xml, "--subset", "Loops")
    assert texloom(*reading, "--password", "p").stdout == "Grüße\n"
    done = texloom(*reading)
    assert (done.returncode, done.stdout) == (1, "") and "no message found" in done.stderr


def test_a_built_set_carries_a_file(tmp_path):
    write_roads(tmp_path).unlink()
    tiles, secret, out = (tmp_path / name for name in ("set.png", "secret.bin", "out.png"))
    secret.write_bytes(bytes(range(256)))
    assert texloom("wfc", "build", tmp_path / "Roads", "--turns", "-o", tiles).returncode == 0
    assert (
        texloom("wfc", "make", tiles, "-o", out, "--file", secret, "--no-correction").returncode
        == 0
    )
    texloom("wfc", "read", out, "--tileset", tiles, "-o", tmp_path / "back.bin")
    assert (tmp_path / "back.bin").read_bytes() == secret.read_bytes()


@pytest.mark.parametrize(
    ("output", "more", "word"),
    [
        ("out.png", ["--cells", "8x8", "--message", "far too long"], "hold 0 bytes"),
        ("out.png", ["--cells", "2000"], "limit"),
        ("Roads/bend.png", [], "is an input"),
    ],
)
def test_refusals(tmp_path, output, more, word):
    assert_refused(
        texloom("wfc", "make", write_roads(tmp_path), "-o", tmp_path / output, *more), word
    )
    assert not (tmp_path / "out.png").exists()
